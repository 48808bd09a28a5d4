"""A node through which a test talks to the processes that it has started."""

import copy
import time

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

PATIENCE = 60.0
"""s. Only a failing test waits this long."""
ASK_AGAIN = 1.0
SPIN_PERIOD = 0.02


class Probe:
    """One node in a context of its own. Its callbacks run only inside `until` and `call`."""

    def __init__(self, name="probe", namespace="/"):
        self.context = rclpy.Context()
        rclpy.init(args=[], context=self.context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node(name, namespace=namespace, context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)

    def twin(self, namespace):
        """Return a probe in another namespace, which spins and closes with this one."""
        twin = copy.copy(self)
        twin.node = rclpy.create_node("probe", namespace=namespace, context=self.context)
        self.executor.add_node(twin.node)
        return twin

    def close(self):
        nodes = self.executor.get_nodes()
        self.executor.shutdown()
        for node in nodes:
            node.destroy_node()
        rclpy.shutdown(context=self.context)

    def collect(self, kind, topic, qos=1000):
        """Return a list that grows with the messages on a topic."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def publisher(self, kind, topic, qos=10):
        """Return a publisher, once somebody listens to it."""
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(publisher.get_subscription_count, f"a subscriber to {topic}")
        return publisher

    def until(self, condition, what="the condition", patience=PATIENCE):
        """Spin until `condition()` is true, and return its value."""
        deadline = time.monotonic() + patience
        while not (value := condition()):
            assert time.monotonic() < deadline, f"waited {patience:g} s in vain for {what}"
            self.executor.spin_once(timeout_sec=SPIN_PERIOD)
        return value

    def call(self, service):
        """Call a Trigger service, and return its response.

        Fast DDS drops the answer to a client that the server has not matched yet, so ask again.
        """
        client = self.node.create_client(Trigger, service)
        self.until(client.service_is_ready, f"the service {service}")
        futures = [client.call_async(Trigger.Request())]
        timer = self.node.create_timer(
            ASK_AGAIN, lambda: futures.append(client.call_async(Trigger.Request()))
        )
        done = self.until(lambda: [f for f in futures if f.done()], f"an answer from {service}")
        self.node.destroy_timer(timer)
        self.node.destroy_client(client)
        return done[0].result()

    def start(self, namespace=""):
        """Ask for a start, and return whether the fleet is then under way."""
        answer = self.call(f"{namespace}consensus/start")
        return answer.success or answer.message == "a manoeuvre is under way"
