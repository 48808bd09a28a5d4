"""A program that starts a fleet the moment that it is ready, and a fleet that misses."""

from std_srvs.srv import Trigger

from damped_consensus_ros import msg
from damped_consensus_ros.nodes import qos
from damped_consensus_ros.scenario import parse_scenario

MISS = parse_scenario("""
robot: {mass: 2.0, drag: 0.5, fuel: 7.0}
arrival: rest
rate: 50
plant: {mismatch: 0.3}
agents: [{name: h1, position: [-2, 0]}, {name: h2, position: [2, 1]}]
""")


class Starter:
    """Create it before the fleet, so that its clients are matched by the time that is ready."""

    def __init__(self, probe):
        self._probe = probe
        self._statuses = probe.collect(msg.FleetStatus, "consensus/status", qos.LATCHED)
        self._start = probe.node.create_client(Trigger, "consensus/start")
        self._abort = probe.node.create_client(Trigger, "consensus/abort")

    def start_when_ready(self):
        """Return the lead's answer."""
        self.until(lambda status: status.ready and self._start.service_is_ready(), "readiness")
        return self._call(self._start)

    def abort(self):
        self.until(lambda status: status.AGREEING <= status.phase <= status.FLYING, "the start")
        self._call(self._abort)
        self.until(lambda status: status.phase == status.ABORTED, "the abort")

    def until(self, condition, what):
        try:
            self._probe.until(lambda: self._statuses and condition(self._statuses[-1]), what)
        except AssertionError as error:
            raise AssertionError(f"{error}: {self._statuses[-1:]}") from None

    def _call(self, client):
        answer = client.call_async(Trigger.Request())
        self._probe.until(answer.done, f"an answer from {client.srv_name}")
        return answer.result().message
