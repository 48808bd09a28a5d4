"""Fly a scenario without ROS, and plot what the robots really did: flight.png and error.png."""

import matplotlib.pyplot as plt
import numpy as np

from damped_consensus_ros.analysis.figures import flight_figure
from damped_consensus_ros.manoeuvre import plan_of
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.simulation import simulate

scenario = load_scenario("hovercraft")
result = simulate(scenario, seed=1)
flight = result.flight  # time is (ticks,), and position and velocity are (ticks, robots, axes)

# The package's own plots are Matplotlib figures, which you may change before you save them.
figure = flight_figure(scenario, flight)
figure.suptitle(f"Four hovercraft have {result.outcome}")
figure.savefig("flight.png")

# For any other plot, use the arrays. This plan has no detour, so it is the exact one.
planned, _ = plan_of(scenario).states(flight.time)
error = 1000 * np.linalg.norm(flight.position - planned, axis=-1)
plt.plot(flight.time, error, label=scenario.names)
plt.xlabel("time (s)")
plt.ylabel("distance from the plan (mm)")
plt.legend()
plt.savefig("error.png")
print(f"No robot strayed more than {error.max():.1f} mm from its plan.")
