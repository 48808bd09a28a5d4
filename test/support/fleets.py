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

    def __init__(self, mode="central", scenario=TRIO, seed=0, **changes):
        super().__init__(vary(scenario, **changes) if changes else scenario, seed, mode)
        self.period = 1 / self.scenario.rate
        self.commands = dict.fromkeys(self.scenario.names, Command.ZERO)
        self.sensors, self.actuators = {}, {}
        self._pushes = []
        self._measure, self._apply = self.world.measure, self.world.apply
        self.world.measure, self.world.apply = self._disturbed_measure, self._watched_apply

    def _disturbed_measure(self):
        pairs = zip(self.scenario.names, self._measure(), strict=True)
        return [self.sensors.get(name, lambda same: same)(seen) for name, seen in pairs]

    def _watched_apply(self, index, command):
        name = self.scenario.names[index]
        self.commands[name] = command
        self._apply(index, self.actuators.get(name, lambda same: same)(command))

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

    def step(self):
        """Run one control period, and add the impulse of each push."""
        began = self.now
        super().step()
        motions = self.world._backend._motions if self._pushes else ()
        for index, force, end in self._pushes:
            if (time := (min(self.now, end) - began) / SECOND) > 0:
                mass, motion = self.world.bodies[index].mass, motions[index]
                velocity = [
                    v + f / mass * time for v, f in zip(motion.velocity, force, strict=True)
                ]
                motions[index] = motion._replace(velocity=velocity)

    def push(self, name, force, duration):
        """Add a force (N) from outside to the robot's own, for so many seconds."""
        end = self.now + nanoseconds(duration)
        self._pushes.append((self.scenario.names.index(name), (*force, 0.0), end))

    def drive(self, name, force):
        """Push a robot with a force (N), whatever it commands."""
        self.actuators[name] = lambda _: Command((*force, 0.0), 0.0)
