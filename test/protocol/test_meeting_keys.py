"""A destination, a deadline, turned robots and the fastest places, from the file to the arrival."""

import math

import numpy as np
import pytest
import yaml

from damped_consensus_ros.core.errors import InvalidInputError, UnsafePlanError
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario import parse_scenario
from damped_consensus_ros.simulation import simulate

STARTS = np.array([[-2.0, -0.8], [0.8, -1.5], [2.0, 0.9], [-0.9, 1.4]])
ROBOT = {"mass": 2.0, "drag": 0.5, "fuel": 7.0, "radius": 0.15, "max_torque": 0.05}


def room(angle=0.0, headings=(0.0,) * 4, starts=STARTS, **keys):
    """Return four hovercraft that form a square, in a room that is turned by `angle`."""
    agents = [
        {"name": f"h{i}", "position": position, "heading": angle + headings[i]}
        for i, position in enumerate(turned(starts, angle).tolist())
    ]
    formation = {"shape": "circle", "spacing": 0.7, "rotation": angle}
    document = {"version": 2, "arrival": "rest", "rate": 25, "robot": ROBOT, "graph": "ring"}
    return parse_scenario(yaml.dump(document | {"formation": formation, "agents": agents} | keys))


@pytest.mark.parametrize("fuel", [7.0, 3.0])
@pytest.mark.parametrize("headings", [(0.0,) * 4, (0.02, -0.01, 0.7, 2.0)])
def test_turning_the_room_keeps_the_time_and_the_fuel(fuel, headings):
    plans = [
        plan_manoeuvre(room(angle, headings, robot=ROBOT | {"fuel": fuel}))
        for angle in (0.0, math.pi / 4, -2.0)
    ]
    for plan in plans[1:]:
        assert plan.meeting.time == pytest.approx(plans[0].meeting.time, rel=1e-9)
        assert max(leg.fuel for leg in plan.legs) <= fuel * (1 + 1e-12)


def test_format_1_still_derates_a_turned_robot():
    plan = plan_manoeuvre(room(math.pi / 4, version=1)).to_json()
    assert all(agent["axes"] for agent in plan["agents"])
    assert plan["agents"][0]["max_thrust"] == pytest.approx(math.sqrt(0.5))


def test_only_thrust_on_the_common_axes_is_listed_by_axis():
    plan = plan_manoeuvre(room(headings=(0.0, math.pi / 2, -math.pi, 0.3))).to_json()
    assert [agent["axes"] is None for agent in plan["agents"]] == [False, False, False, True]
    thrust = [segment["thrust"] for segment in plan["agents"][3]["segments"]]
    assert np.abs(turned(thrust, -0.3)).max() == pytest.approx(0.75)


def test_format_2_deals_the_places_for_the_earliest_meeting():
    starts = np.random.default_rng(0).uniform(-2, 2, (4, 2))
    times = [
        plan_manoeuvre(room(starts=starts, **keys)).meeting.time
        for keys in ({}, {"assignment": "nearest"})
    ]
    assert times[0] < 0.97 * times[1]


def test_the_nearest_places_are_flown_if_a_detour_to_the_fastest_takes_longer():
    starts = [[-0.6, -0.2], [1.7, 1.8], [-1.6, -2.0], [-0.2, 1.6]]
    keys = {"starts": starts, "robot": ROBOT | {"radius": 0.3}}
    with pytest.raises(UnsafePlanError):
        plan_manoeuvre(room(**keys, on_conflict="refuse"))
    plan, nearest = (plan_manoeuvre(room(**keys, assignment=x)) for x in ("fastest", "nearest"))
    assert plan.legs == nearest.legs
    assert plan.meeting.lower_bound < nearest.meeting.time


@pytest.mark.parametrize("keys", [{"destination": 0.3}, {"deadline": 4.0}])
def test_the_triplet_mode_refuses_a_given_meeting_before_the_start(keys):
    agents = [{"name": "a", "position": 0}, {"name": "b", "position": 1}]
    scenario = parse_scenario(yaml.dump({"robot": {"drag": 1, "fuel": 2}, "agents": agents} | keys))
    with pytest.raises(InvalidInputError, match=f"takes no {next(iter(keys))}.*--mode neighbours"):
        Roster.of(scenario, "triplets")


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_turned_robots_meet_at_the_destination_on_the_deadline(mode):
    headings, plant = (0.02, -0.01, 0.7, 2.0), {"mismatch": 0.05, "noise": 0.001}
    scenario = room(0.3, headings, destination=[0.4, -0.2], deadline=6.5, plant=plant)
    result = simulate(scenario, mode=mode)
    assert result.outcome == "arrived"
    assert (result.plan.meeting.time, *result.plan.meeting.position) == (6.5, 0.4, -0.2)


def test_neighbours_agree_on_turned_robots_without_hearing_of_them_all():
    offsets = 0.5 * STARTS[::-1]
    agents = [
        {"name": f"h{i}", "position": STARTS[i].tolist(), "offset": offset, "heading": 0.01 * i}
        for i, offset in enumerate(offsets.tolist())
    ]
    scenario = room(agents=agents, formation=None, robot=ROBOT | {"radius": 0.0})
    result = simulate(scenario, mode="neighbours")
    assert result.outcome == "arrived"
    assert result.plan.meeting.time == pytest.approx(plan_manoeuvre(scenario).meeting.time, 1e-9)
