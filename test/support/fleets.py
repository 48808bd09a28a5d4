"""A simulated fleet that a test can watch and disturb."""

from dataclasses import replace

from damped_consensus_ros.control import Command
from damped_consensus_ros.core.signals import SECOND, nanoseconds
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.scenario import parse_scenario
from damped_consensus_ros.simulation.fleet import SimulatedFleet
from support.flight import vary

TRIO = parse_scenario("""
robot: {mass: 2, drag: 0.5, fuel: 12, radius: 0.1}
arrival: rest
rate: 20
graph: line
arena: {min: [-4, -4], max: [4, 4]}
agents:
  - {name: a, position: [-3, -1], offset: [-0.5, 0]}
  - {name: b, position: [0.3, 2], offset: [0, 0]}
  - {name: c, position: [3, -1.5], offset: [0.5, 0]}
""")


class Rig(SimulatedFleet):
    """Keeps each robot's last command, and lets a test stand between sensors and agents."""

    def __init__(self, mode="central", scenario=TRIO, **changes):
        super().__init__(vary(scenario, **changes) if changes else scenario, 0, mode)
        self.period = 1 / self.scenario.rate
        self.commands = dict.fromkeys(self.scenario.names, Command.ZERO)
        self.sensors, self.actuators = {}, {}
        measure, apply, names = self.world.measure, self.world.apply, self.scenario.names

        def disturbed_measure():
            pairs = zip(names, measure(), strict=True)
            return [self.sensors.get(name, lambda same: same)(seen) for name, seen in pairs]

        def watched_apply(index, command):
            self.commands[names[index]] = command
            apply(index, self.actuators.get(names[index], lambda same: same)(command))

        self.world.measure, self.world.apply = disturbed_measure, watched_apply

    def thrusting(self):
        return {name for name, command in self.commands.items() if any(command.linear)}

    def in_phase(self, phase):
        return all(agent.phase == phase for agent in self.agents.values())

    def until(self, condition, patience=60):
        """Step until the condition holds, and return the seconds that this took."""
        began = self.now
        while not condition():
            assert self.now - began < patience * SECOND, self.lead.fault or self.lead.blocker
            self.step()
        return (self.now - began) / SECOND

    def run(self, seconds):
        end = self.now + nanoseconds(seconds)
        self.until(lambda: self.now >= end, patience=seconds + 1)
        return self

    def mid_burn(self):
        self.until(lambda: self.in_phase(Phase.FLYING))
        self.run(3 * self.period)
        assert self.thrusting() == set(self.agents)
        return self

    def misreport(self, name, **fields):
        self.sensors[name] = lambda seen: replace(seen, **fields)

    def drive(self, name, force):
        """Push a robot with a force (N), whatever it commands."""
        self.actuators[name] = lambda _: Command((*force, 0.0), 0.0)
