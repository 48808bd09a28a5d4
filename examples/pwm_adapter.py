"""Stand between a thruster's topic and a driver that takes something else: here, a servo pulse.

Start one for each thruster, with the topic that the scenario gives it:

    python pwm_adapter.py --ros-args -r __ns:=/otter1/left -p ahead:=120.0 -p astern:=67.0
"""

import math
from contextlib import suppress

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from std_msgs.msg import Float64, UInt16

NEUTRAL, SPAN = 1500, 400  # µs
TIMEOUT = 0.5  # s


class PwmAdapter(Node):
    """Takes newtons on `thrust`, and gives microseconds on `pulse`."""

    def __init__(self) -> None:
        super().__init__("pwm_adapter")
        self._ahead = self.declare_parameter("ahead", 1.0).value
        self._astern = self.declare_parameter("astern", 1.0).value
        self._pulse = self.create_publisher(UInt16, "pulse", 1)
        self.create_subscription(Float64, "thrust", self._on_thrust, 1)
        # The guard cannot reach past this node, so it needs a time-out of its own.
        self._silence = self.create_timer(TIMEOUT, lambda: self._send(0.0))

    def _on_thrust(self, message: Float64) -> None:
        self._silence.reset()
        self._send(message.data if math.isfinite(message.data) else 0.0)

    def _send(self, thrust: float) -> None:
        """A propeller's thrust grows with the square of its speed."""
        speed = math.sqrt(min(abs(thrust) / (self._ahead if thrust > 0 else self._astern), 1.0))
        self._pulse.publish(UInt16(data=round(NEUTRAL + SPAN * math.copysign(speed, thrust))))


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(PwmAdapter())
