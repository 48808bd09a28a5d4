"""Take a scenario's `Fleet` and `Plan`, and ask the exact planner more about them."""

from damped_consensus_ros.manoeuvre import fleet_of, plan_of
from damped_consensus_ros.planning import solve_fleet
from damped_consensus_ros.scenario import load_scenario

scenario = load_scenario("hovercraft")  # a shipped name, or the path of a file
fleet, plan = fleet_of(scenario), plan_of(scenario)

binding = ", ".join(scenario.names[robot] for robot in plan.binding)
print(f"The fleet can meet after {plan.time:.3f} s, and no sooner because of {binding}.")

positions, velocities = plan.states(plan.time / 2)  # each (robots, axes)
for name, (x, y) in zip(scenario.names, positions, strict=True):
    print(f"Half-way, {name} is at ({x:+.2f}, {y:+.2f}) m.")

for deadline in (6.0, 8.0, 12.0):
    share = solve_fleet(fleet, deadline=deadline).fuel.sum() / plan.fuel.sum()
    print(f"Meeting after {deadline:g} s instead takes {share:.0%} of the fuel.")
