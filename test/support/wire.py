"""The two ends of a command topic, as programs. They publish no odometry.

python -m support.wire listen TOPIC   # prints `ready`, then each command's force along x
python -m support.wire send TOPIC FORCE
"""

import sys

from geometry_msgs.msg import WrenchStamped

from support.ros import Probe


def main(verb, topic, force=0):
    probe = Probe(verb)
    if verb == "listen":
        probe.node.create_subscription(
            WrenchStamped, topic, lambda heard: print(heard.wrench.force.x, flush=True), 100
        )
        print("ready", flush=True)
    else:
        command = WrenchStamped()
        command.wrench.force.x = float(force)
        publisher = probe.node.create_publisher(WrenchStamped, topic, 10)
        probe.node.create_timer(0.1, lambda: publisher.publish(command))
    probe.executor.spin()


if __name__ == "__main__":
    main(*sys.argv[1:])
