"""A simulated fleet that waits for goals, and a judge of formations that plans nothing."""

import itertools
import math

import numpy as np

from damped_consensus_ros.core.goal import Goal
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.scenario import parse_scenario
from support.fleets import Rig

QUARTET = parse_scenario("""
version: 2
robot: {mass: 2, drag: 0.5, fuel: 20, radius: 0.1}
arrival: rest
rate: 20
graph: ring
formation: {shape: circle, spacing: 0.7}
agents:
  - {name: a, position: [-0.8, -0.5]}
  - {name: b, position: [0.6, -0.7]}
  - {name: c, position: [0.9, 0.6]}
  - {name: d, position: [-0.5, 0.8]}
""")


def distances(positions):
    """Return the distances between all pairs, sorted. They tell a shape however it is turned."""
    return sorted(math.dist(a, b) for a, b in itertools.combinations(positions, 2))


class Waiting(Rig):
    """A rig that is ready, and has not been asked for anything."""

    def __init__(self, mode="central", scenario=QUARTET, **changes):
        super().__init__(mode, scenario, **changes)
        self.wait = True
        self.until(lambda: self.in_phase(Phase.READY))

    def send(self, preview=False, **fields):
        return self.dispatcher.send(Goal(**fields), self.now, preview)

    def finish(self, ticket):
        self.until(lambda: ticket.done)
        return ticket.result

    def meet(self, **fields):
        return self.finish(self.send(**fields))

    def in_mid_burn(self, **fields):
        ticket = self.send(**fields)
        self.until(lambda: self.lead.phase == Phase.FLYING)
        self.run(0.6)
        assert min(self.speeds(*fields.get("robots", ()))) > 0.1
        return ticket

    def positions(self, *names):
        return self._truth("position", names)

    def speeds(self, *names):
        return np.linalg.norm(self._truth("velocity", names), axis=1)

    def _truth(self, quantity, names):
        truth = dict(zip(self.scenario.names, self.world.truth(), strict=True))
        rows = [getattr(truth[name], quantity) for name in names or truth]
        return np.array(rows)[:, : self.scenario.axes]
