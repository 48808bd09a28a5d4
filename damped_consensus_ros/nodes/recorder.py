"""The recorder node: writes the fleet's topics to a new rosbag2 folder."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rosgraph_msgs.msg import Clock

from damped_consensus_ros.nodes import parameters
from damped_consensus_ros.nodes.inbox import Inbox
from damped_consensus_ros.nodes.runtime import FleetNode, run_node
from damped_consensus_ros.transport import decode, topics
from damped_consensus_ros.transport.errors import BagError, refuse_existing

if TYPE_CHECKING:
    from damped_consensus_ros.transport.bag.writer import BagWriter

DEPTH = 4000
"""Messages that may wait on one topic: 40 s of them at 100 Hz."""
PERIOD = 0.25
"""s between writes. A message waits for two at most, so a kill loses less than a second."""


class _Received(NamedTuple):
    time: int
    inbox: Inbox
    data: bytes


class RecorderNode(FleetNode):
    """Takes messages as bytes, and writes them in the order in which they came."""

    polling = True

    def __init__(self) -> None:
        super().__init__("recorder")
        out = self.declare(parameters.OUT)
        mode = self.declare(parameters.MODE)
        plant = self.declare(parameters.PLANT)
        if not out:
            raise BagError("no folder for the bag: add -p out:=FOLDER")
        refuse_existing(Path(out))
        self._sim_time = bool(self.get_parameter("use_sim_time").value)
        self._log_time: int | None = None
        self._waiting: list[_Received] = []
        self._failure: BagError | None = None
        self._bag: BagWriter | None = None
        with self._surviving():
            from damped_consensus_ros.transport.bag import writer  # its library is optional

            self._bag = writer.BagWriter(Path(out))
            self.get_logger().info(f"Recording to {out}")
        self._inboxes = list(self._subscribe(mode, simulated=plant == "simulated"))
        self.steady_timer(PERIOD, self._on_timer)

    def close(self) -> None:
        self._record()
        self._record()  # what came during the round before
        with self._surviving():
            if self._bag is not None:
                self._bag.close()
        if self._failure is not None:
            raise self._failure

    def _subscribe(self, mode: str, simulated: bool) -> Iterator[Inbox]:
        wanted = [topics.CLOCK] if self._sim_time else []
        foreign = set() if simulated else {topics.CLOCK}
        wanted += [topics.FLEET, topics.STATUS, topics.MARKERS, topics.DIAGNOSTICS]
        wanted += [topics.PLAN] if mode == "central" else []
        for robot in self.scenario.robots:
            own = topics.robot_topics(robot, stamped=simulated and self._sim_time)
            wanted += [*own, *topics.plain_thrusts(robot)]
            foreign |= set() if simulated else {own.odometry}
        for topic in wanted:
            profile = QoSProfile(depth=DEPTH)
            if topic.latched:
                profile.durability = DurabilityPolicy.TRANSIENT_LOCAL
            if topic in foreign:
                profile.reliability = ReliabilityPolicy.BEST_EFFORT
            yield Inbox(self, topic, profile, raw=True)

    def _on_timer(self) -> None:
        """On simulated time, leave all in the queues until the first tick gives it a log time."""
        if self._sim_time and self._log_time is None:
            self._waiting = self._take(self._inboxes[0])
            if not self._waiting:
                return
            self._log_time = _tick(self._waiting[0].data)
        self._record()

    def _take(self, inbox: Inbox) -> list[_Received]:
        # On simulated time the order of sending decides which tick of /clock a message belongs to.
        return [
            _Received((stamps["source_timestamp"] if self._sim_time else 0) or arrival, inbox, data)
            for data, stamps, arrival in inbox.take_with_arrivals()
        ]

    def _record(self) -> None:
        """Write all that came before this round. Later ones may have company on other topics."""
        due = max([time.time_ns(), *(received.time for received in self._waiting)])
        for inbox in self._inboxes:
            self._waiting += self._take(inbox)
        batch = sorted((r for r in self._waiting if r.time <= due), key=lambda r: r.time)
        self._waiting = [received for received in self._waiting if received.time > due]
        with self._surviving():
            if self._bag is not None:
                for received in batch:
                    self._write(self._bag, received)
                self._bag.flush()

    def _write(self, bag: BagWriter, received: _Received) -> None:
        inbox, now = received.inbox, 0 if self._sim_time else received.time
        if inbox.topic == topics.CLOCK:
            now = _tick(received.data)
        self._log_time = max(self._log_time or 0, now)
        if inbox.full_name not in bag:
            offers = self.get_publishers_info_by_topic(inbox.full_name)
            reliable = all(o.qos_profile.reliability == ReliabilityPolicy.RELIABLE for o in offers)
            bag.add_topic(
                inbox.full_name, inbox.topic.type, reliable=reliable, latched=inbox.topic.latched
            )
        bag.write(inbox.full_name, self._log_time, received.data)

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        """Give up the bag on an error, but go on listening: the other nodes wait for a recorder."""
        try:
            yield
        except BagError as error:
            self._bag, self._failure = None, error
            self.get_logger().error(f"{error}; the recording ends here, and the flight goes on")


def _tick(data: bytes) -> int:
    return decode.instant(deserialize_message(data, Clock).clock)


def main() -> int:
    """Run the node."""
    return run_node(RecorderNode)


if __name__ == "__main__":
    sys.exit(main())
