"""The package's nodes as real processes, flying the testbed's robots."""

import os
import time
from contextlib import ExitStack

from diagnostic_msgs.msg import DiagnosticArray

from damped_consensus_ros import msg
from damped_consensus_ros.nodes import processes, qos
from damped_consensus_ros.nodes.supervisor import Supervisor
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario import load_scenario
from support.testbed import Craft

Status = msg.AgentStatus

PATIENT = {"odometry_timeout": 1.5, "peer_timeout": 3, "guard_timeout": 1, "clock_bound": 0.2}
"""Safety settings that a busy machine does not trip."""


def save(scenario, folder):
    """Return the scenario as read from a file, where the nodes can find it."""
    path = folder / "scenario.yaml"
    path.write_text(scenario.text)
    return load_scenario(path)


def _flies(beacons):
    return sum(beacon.phase == Status.FLYING for beacon in beacons) > 1


class Lab(ExitStack):
    """A context manager. The robots are the probe's; `launch` starts the nodes."""

    def __init__(self, probe, scenario, folder, mode="central", **craft):
        super().__init__()
        self.probe, self.folder = probe, folder
        self.scenario = save(scenario, folder)
        self.setup = processes.Setup(self.scenario, mode, probe.node.get_namespace(), viewer=False)
        self.crafts, self.statuses, self.plans = {}, {}, {}
        for robot in scenario.robots:
            name = robot.name
            self.crafts[name] = Craft(
                probe.node, name, robot.position, robot.mass, robot.drag, **craft
            )
            self.statuses[name] = probe.collect(Status, f"{name}/status", qos.LATCHED)
            self.plans[name] = probe.collect(msg.Plan, f"{name}/plan", qos.LATCHED)
        members = Roster.of(scenario, mode).neighbours
        self.beacons = [probe.collect(msg.Beacon, f"{name}/beacon") for name in members]
        self.diagnostics = probe.collect(DiagnosticArray, "diagnostics")
        self.running = {}
        self.reset()

    def launch(self, nodes=None):
        for node in nodes or processes.external(self.setup):
            self.running[node.name] = node, self.enter_context(Supervisor([node], logs=self.folder))
        return self

    def signal(self, name, number):
        os.kill(self.running[name][1].pids[name], number)

    def revive(self, name):
        """Wait for a process to end, start it again, and return its exit status."""
        node, supervisor = self.running[name]
        (ended,) = self.probe.until(supervisor.exits, f"{name} to end")
        self.launch([node])
        if name.startswith("guard_"):
            self._await_relay(self.crafts[name.removeprefix("guard_")].commands)
        return ended.status

    def _await_relay(self, commands):
        """A new guard sends its own zeros, more slowly, before it hears its agent."""
        commands.clear()
        span = 20 / self.scenario.rate

        def flowing():
            return len(commands) > 10 and commands[-1][0] - commands[-11][0] < span

        self.probe.until(flowing, "the agent's commands to pass its new guard")

    def reset(self):
        for robot in self.scenario.robots:
            self.crafts[robot.name].reset(robot.velocity)

    def await_status(self, condition, what, names=None):
        """Wait until each robot's newest status meets a condition, and return those statuses."""
        lists = [self.statuses[name] for name in names or self.statuses]
        try:
            self.probe.until(lambda: all(each and condition(each[-1]) for each in lists), what)
        except AssertionError as error:
            raise AssertionError(f"{error}: {[each[-1:] for each in lists]}") from None
        return [each[-1] for each in lists]

    def start(self):
        """Ask until the start is granted, and return when that request was made."""
        while True:
            for statuses in self.statuses.values():
                statuses.clear()
            self.await_status(lambda status: not status.obstacle, "the fleet to be ready")
            asked = time.time()
            if self.probe.start():
                return asked

    def mid_burn(self):
        """Start, and wait until all thrust and have told each other so."""
        asked = self.start()
        self.await_status(lambda status: status.phase == Status.FLYING, "the take-off")
        for beacons in self.beacons:
            beacons.clear()
        self.probe.until(lambda: all(map(_flies, self.beacons)), "every member's beacon")
        self.probe.until(lambda: all(c.thrusting for c in self.crafts.values()), "thrust")
        return asked

    def await_abort(self, names=None):
        """Wait until nobody thrusts and the robots say that they aborted. Return their faults."""
        self.probe.until(lambda: not any(c.thrusting for c in self.crafts.values()), "zero thrust")
        aborted = self.await_status(lambda s: s.phase == Status.ABORTED, "the abort", names)
        return [status.fault for status in aborted]
