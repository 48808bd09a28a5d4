"""Teach the package an actuator of your own: fans that stall below a fifth of their thrust.

A scenario names the class by its import path, so its module must be installed or on PYTHONPATH.
Python puts a script's own folder there, which is enough here.
"""

from damped_consensus_ros.control.mappings import Wrench
from damped_consensus_ros.scenario import parse_scenario
from damped_consensus_ros.simulation import simulate

STALL = 0.2

SCENARIO = """
version: 2
robot: {mass: 2, drag: 0.5, fuel: 10, command: {mapping: "own_mapping:StallingFans"}}
arrival: rest
rate: 50
plant: {mismatch: 0.1}
agents: [{name: left, position: [-1, 0]}, {name: right, position: [1, 0.5]}]
"""


class StallingFans(Wrench):
    """Asks for no thrust that a fan cannot give, so that the estimator and the tank stay right."""

    def drive(self, demand):
        # The demand is in fractions of full thrust, on the three axes of the body.
        thrust = tuple(share if abs(share) >= STALL else 0.0 for share in demand.thrust)
        return super().drive(demand._replace(thrust=thrust))


if __name__ == "__main__":
    result = simulate(parse_scenario(SCENARIO))
    for robot in result.agents:
        print(f"{robot.name} has {result.outcome}, {1000 * robot.position_error:.1f} mm off.")
