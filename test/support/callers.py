"""Callers of `consensus/meet`: rclpy's own action client, and the command as a process."""

import subprocess
import sys

from rclpy.action import ActionClient

from damped_consensus_ros.action import Meet


class Caller:
    def __init__(self, probe, name="consensus/meet"):
        self.probe, self.client = probe, ActionClient(probe.node, Meet, name)
        probe.until(self.client.server_is_ready, f"the action {name}")

    def send(self, **fields):
        return Call(self, Meet.Goal(**fields))


class Call:
    """One goal. Nothing is waited for until a method is called."""

    def __init__(self, caller, goal):
        self.probe, self.feedback, self._result = caller.probe, [], None
        self._handle = caller.client.send_goal_async(
            goal, lambda m: self.feedback.append(m.feedback)
        )
        self._handle.add_done_callback(self._ask_for_the_result)

    @property
    def done(self):
        return self._result is not None and self._result.done()

    def in_flight(self):
        def flying():
            assert not self.done, self.result()
            return sum(each.phase == Meet.Feedback.FLYING for each in self.feedback) > 3

        self.probe.until(flying, "the take-off")
        return self

    def cancel(self):
        self._handle.result().cancel_goal_async()
        return self

    def result(self):
        """Return the goal's status and its result."""
        self.probe.until(lambda: self.done, "the result")
        return self._result.result().status, self._result.result().result

    def _ask_for_the_result(self, future):
        self._result = future.result().get_result_async()


def meet_command(*words):
    command = [sys.executable, "-m", "damped_consensus_ros.cli", "meet", *words]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
