"""Which of several earliest meetings is chosen, and by how few robots."""

from itertools import permutations, product

import numpy as np
import pytest

from damped_consensus_ros.manoeuvre import plans
from damped_consensus_ros.planning import Fleet, plan_to, solve, solve_fleet
from damped_consensus_ros.planning.coupled import suffices
from damped_consensus_ros.scenario import load_scenario
from support.coupled_fleets import random_fleet
from support.meetings import difference, gossip, parts_difference

OPTIONS = list(product(["free", "rest"], ["shared", "per_axis"]))
WIDE = [[-3.0, 0.0], [3.0, 0.1], [0.2, 0.5], [-0.1, -0.3]]
"""The first two robots set the time on x, and leave y open."""


@pytest.mark.parametrize(("arrival", "tank"), OPTIONS)
@pytest.mark.parametrize("deadline", [None, 9.0])
def test_idle_axis_gets_no_thrust(arrival, tank, deadline):
    position = np.c_[[0.0, 2.0, 0.7], [0.4] * 3]
    velocity = np.c_[[0.1, 0.0, -0.2], [0.3 * (arrival == "free")] * 3]
    options = {"arrival": arrival, "tank": tank, "deadline": deadline}
    plan = solve(position, velocity, drag=0.5, fuel=9.0, max_thrust=[1, 2, 3], **options)
    assert plan.profiles.fuel[:, 0].any()
    assert plan.profiles.fuel[:, 1].max() <= 1e-14


@pytest.mark.parametrize(("arrival", "tank"), OPTIONS)
def test_order_of_the_robots_changes_no_digit(arrival, tank):
    fleet = Fleet(WIDE[:3], 0.0, drag=0.5, fuel=9.0, arrival=arrival, tank=tank)
    found = [solve_fleet(fleet.subset(order)) for order in permutations(range(3))]
    assert len({(plan.time, *plan.position, *plan.velocity) for plan in found}) == 1


@pytest.mark.parametrize(("tank", "y"), [("shared", 0.05), ("per_axis", 0.1)])
def test_open_axis_spares_the_thirstiest_tank(tank, y):
    """A shared tank is lowest in the robots that set the time; else y is left to its outermost."""
    plan = solve(WIDE, 0.0, drag=0.5, fuel=9.0, arrival="rest", tank=tank)
    assert plan.binding == (0, 1)
    assert plan.position == pytest.approx([0.0, y], abs=1e-10)

    def thirst(shift):
        fuel = plan_to(
            plan.fleet, plan.time, np.add(plan.position, [0, shift]), [0, 0]
        ).profiles.fuel
        return fuel.sum(axis=1).max() if tank == "shared" else fuel[:, 1].max()

    assert thirst(0.0) < min(thirst(-1e-4), thirst(1e-4))


def test_effort_decides_where_fuel_cannot():
    """Without drag, stopping costs the same wherever on its way a robot does it."""
    plan = solve([[0, 0]], [[4, 1]], drag=0.0, fuel=9.0, arrival="rest")
    assert plan.time == pytest.approx(4.0)
    assert plan.position == pytest.approx([8.0, 2.0], abs=1e-9)
    assert plan.profiles.t1[0, 1] == pytest.approx(plan.time - plan.profiles.t2[0, 1], abs=1e-9)


@pytest.mark.parametrize("noise", [0.0, 1e-14, 1e-13, 1e-12, 1e-11])
def test_third_axis_is_still_chosen_by_the_rule_when_rounding_breaks_a_tie(noise):
    corners = [[-1, -1, 0.0], [1, 1, 0.0], [0, 0, 0.3], [1, -1, 0.0]]
    position = np.random.default_rng(0).normal(corners, noise)
    plan = solve(position, 0.0, drag=0.01, fuel=12.0, arrival="rest")
    assert plan.position == pytest.approx([0, 0, 0], abs=1e-9)


@pytest.mark.parametrize("name", ["hovercraft", "boats", "free_flyers", "rovers", "swarm"])
def test_gossip_reaches_the_central_plan_of_a_shipped_scenario(name):
    scenario = load_scenario(name)
    fleet = plans.make_fleet(scenario, plans.assign_places(scenario, plans.start_offers(scenario)))
    plan = solve_fleet(fleet)
    assert parts_difference(plan, np.random.default_rng(0)) <= 1e-11
    assert max(difference(plan, found) for found in gossip(fleet, 1 + len(fleet) // 3)) <= 1e-11


@pytest.mark.parametrize("seed", range(12, 24))
def test_gossip_on_a_ring_reaches_the_central_plan(seed):
    fleet = random_fleet(seed)
    plan = solve_fleet(fleet)
    assert max(difference(plan, found) for found in gossip(fleet)) <= 1e-10


@pytest.mark.parametrize("seed", range(6))
def test_support_of_a_thousand_robots_is_small_and_fixes_the_meeting(seed):
    plan = solve_fleet(random_fleet(seed, size=1000))
    assert set(plan.binding) <= set(plan.support)
    assert len(plan.support) <= 3 * plan.fleet.axes + 1
    assert parts_difference(plan, np.random.default_rng(seed)) <= 1e-10


@pytest.mark.parametrize(("arrival", "tank"), OPTIONS)
@pytest.mark.parametrize("side", [4, 40])
def test_support_stays_small_when_whole_rows_of_a_grid_tie(arrival, tank, side):
    grid = list(product(np.linspace(-2, 2, side), np.linspace(-1, 1, side)))
    plan = solve(grid, 0.0, drag=0.5, fuel=9.0, arrival=arrival, tank=tank)
    assert plan.position == pytest.approx([0, 0], abs=1e-10)
    assert len(plan.support) <= 8


def test_robots_that_choose_the_same_meeting_by_symmetry_do_not_suffice():
    position = [[-3, 0], [3, 0], [0, 1], [0, -1], [0, -1]]
    fleet = Fleet(position, 0.0, drag=0.5, fuel=9.0, arrival="rest", tank="per_axis")
    assert difference(solve_fleet(fleet), solve_fleet(fleet.subset([0, 1]))) <= 1e-11
    assert not suffices(fleet, [0, 1])
    assert suffices(fleet, [0, 1, 2, 3])
    assert suffices(fleet, [0, 1, 2, 4])
