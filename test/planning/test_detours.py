"""Detours, judged by an integrator that shares no code with the planner."""

import json
import math

import numpy as np
import pytest

from damped_consensus_ros.cli import main
from damped_consensus_ros.cli import progress as shown
from damped_consensus_ros.core.errors import UnsafePlanError
from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.planning import Fleet
from damped_consensus_ros.planning.detour import (
    ImpossiblePlanError,
    NoDetourFoundError,
    Obstacle,
    search,
    solve_around,
)
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.simulation import simulate
from support.cases import load_cases
from support.detours import (
    assert_safe,
    cube,
    fleet,
    parse,
    ring,
    table,
    through_a_gap,
    wall,
)

CASES = load_cases("detours")
PAIR = [[-1.5, 0], [1.5, 0]], [[1.5, 0], [-1.5, 0]]
DRIFTING = [{"velocity": v} for v in ([0.2, 0.1], [0.1, -0.2], [0, 0.1], [-0.2, 0], [0.1, 0.1])]


def planned(document):
    plan = plan_manoeuvre(parse(document))
    assert_safe(document, plan.to_json())
    return plan


def exact(document):
    """Return the plan of the same fleet, with nothing in its way."""
    robot = document["robot"] | {"radius": 0}
    return plan_manoeuvre(parse(document | {"robot": robot, "obstacles": []})).meeting


@pytest.mark.parametrize("name", CASES)
def test_a_reference_case_is_clear_and_nearly_as_fast_as_ipopt(name):
    case = CASES[name]
    assert planned(case["scenario"]).meeting.time <= case["allowed"] * case["time"]


def test_random_fleets_lose_little_time():
    gaps = [planned(table(seed)).meeting.gap for seed in range(20, 30)]
    assert np.median(gaps) < 0.02
    assert max(gaps) < 0.1


KINDS = {
    "mixed robots": table(
        1,
        5,
        each=[
            {"mass": 1 + i, "drag": drag, "radius": 0.1 + 0.03 * i, "fuel": 30} | DRIFTING[i]
            for i, drag in enumerate([0, 2, 0.3, 0, 1])
        ],
    ),
    "a moving arrival": table(1, 5, arrival="free", each=DRIFTING),
    "no drag in an arena": table(1, 5, arrival="free", each=DRIFTING, robot={"drag": 0}),
    "turned, with a tank for each axis": table(
        3,
        5,
        version=2,
        margin=0.04,
        tank="per_axis",
        robot={"fuel": 4},
        each=[{"heading": 0.7 * i} for i in range(5)],
    ),
    "a deadline": table(1, 5, deadline=8.0),
    "a distant deadline": table(1, 5, deadline=120.0, destination=[0.3, 0.2]),
    "a low speed limit": ring(2, robot={"max_speed": 0.08}),
    "places that touch": fleet([[1, 0], [0, 0.1], [-1, 0]], [[-0.3, 0], [0, 0], [0.3, 0]]),
    "a meeting inside a pillar": fleet(
        PAIR[0], [[-0.2, 0], [0.2, 0]], obstacles=[{"center": [0, 0], "radius": 0.6}]
    ),
    "both ways through a narrow gap": through_a_gap(4, 0.34, at=1.03),
    "points through a slit": fleet(
        [[-1.2, 0.3], [-1.0, -1.0]],
        np.zeros((2, 2)),
        {"radius": 0, "fuel": 20},
        obstacles=wall(0.1, 1.0, thickness=0.02),
        destination=[1.5, -1],
    ),
    "a corridor with one niche": ring(
        2,
        robot={"fuel": 20},
        arena={"min": [-2, -0.2], "max": [2, 0.6]},
        obstacles=[{"center": [x, 0.7], "size": [width, 1]} for x, width in ((-1, 3), (2, 2))],
        destination=[0, 0],
    ),
    "one axis": fleet(
        [[-2.0], [-1.6], [1.0]],
        [[-0.4], [0], [0.4]],
        {"max_speed": 0.4},
        each=[{"velocity": [v]} for v in (0.35, 0, 0)],
        arena={"min": [-3], "max": [3]},
    ),
    "far from the origin": fleet(
        np.add(PAIR[0], [5e5, 4e6]), PAIR[1], arena=None, destination=[5e5, 4e6]
    ),
    "space": cube(0, 8, 1.5),
    "a crowd that moves in groups": cube(0, 40, 20),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_fleet_that_would_be_refused_gets_a_safe_plan(kind):
    with pytest.raises(UnsafePlanError):
        plan_manoeuvre(parse(KINDS[kind] | {"on_conflict": "refuse"}))
    planned(KINDS[kind])


def test_a_safe_exact_plan_is_handed_out_unchanged():
    document = table(0)
    plan = planned(document)
    assert plan == plan_manoeuvre(parse(document | {"on_conflict": "refuse"}))
    assert plan.meeting.lower_bound == plan.meeting.time


@pytest.mark.parametrize("keys", [{}, {"deadline": 9.0}, {"destination": [0.2, 0.3]}])
def test_the_lower_bound_is_the_least_time_in_empty_space(keys):
    document = fleet(*PAIR, **keys)
    meeting = planned(document).meeting
    document.pop("deadline", None)
    assert meeting.lower_bound == exact(document).time < meeting.time


def test_a_robot_that_is_in_nobodys_way_keeps_its_bang_off_bang_leg():
    plan = planned(fleet([*PAIR[0], [-1, 1.5]], [*PAIR[1], [1, 1.5]]))
    assert plan.legs[2].axes
    assert not all(leg.axes for leg in plan.legs[:2])


def test_the_same_fleet_gets_the_same_plan():
    assert planned(ring(5)) == planned(ring(5))


def test_a_start_within_the_margin_keeps_half_its_room():
    document = fleet([[-0.17, 0], [0.17, 0]], PAIR[1], margin=0.1)
    assert_safe(document, plan_manoeuvre(parse(document)).to_json(), margin=0.02)


BALL = [{"center": [1.5, 0.3], "radius": 0.2}]
IMPOSSIBLE = {
    "the places of r0 and r1 overlap": fleet(PAIR[0], [[0, 0], [0.2, 0]]),
    "or lower the `margin`": fleet(PAIR[0], [[0, 0], [0.35, 0]], margin=0.1),
    "the starts of r0 and r1 overlap": fleet([[0, 0], [0.2, 0]], PAIR[1]),
    "at its start, r1 is 0.05 m inside obstacles[0]": fleet(*PAIR, obstacles=BALL),
    "at its place, r0 is 0.15 m inside obstacles[0]": fleet(
        [[-1, 0], [-1, 1]], PAIR[1], obstacles=BALL, destination=[0, 0.1]
    ),
    "at its place, r0 is 0.15 m outside the arena": fleet(*PAIR, destination=[1, 0]),
    "need 0.3 m more along x": fleet(PAIR[0], [[-2.5, 0], [2.5, 0]]),
    "r0 starts at 0.5 m/s": fleet(*PAIR, {"max_speed": 0.4}, [{"velocity": [0.5, 0]}, {}]),
    "to stop along x": fleet(*PAIR, {"fuel": 30}, [{"velocity": [-1.2, 0]}, {}]),
    "pass each other on one axis": fleet([[0], [1]], [[1], [0]], arena=None),
    "s of fuel each would be enough": fleet(*PAIR, {"fuel": 1}),
}


@pytest.mark.parametrize("reason", IMPOSSIBLE)
def test_an_impossible_plan_is_called_so_with_its_reason(reason, tmp_path, capsys):
    (file := tmp_path / "fleet.yaml").write_text(json.dumps(IMPOSSIBLE[reason]))
    assert main(["solve", str(file)]) == 3
    said = capsys.readouterr().err
    assert "is impossible: " in said
    assert reason in said


@pytest.mark.parametrize(
    ("document", "advice"),
    [
        (ring(2, arena={"min": [-2, -0.25], "max": [2, 0.25]}), "more room"),
        (through_a_gap(2, 0.28), "no way past the obstacles"),
        (ring(2, robot={"max_speed": 0.5}, deadline=6.0), "allow a later deadline"),
    ],
)
def test_a_search_that_fails_ends_and_does_not_claim_a_proof(document, advice):
    with pytest.raises(NoDetourFoundError, match=f"not found .* may exist; .*{advice}") as caught:
        plan_manoeuvre(parse(document))
    assert "impossible" not in str(caught.value)


def test_a_search_counts_its_steps_and_stops_at_its_budget(monkeypatch):
    monkeypatch.setattr(search, "STEPS", 5)
    monkeypatch.setattr(search, "STEPS_PER_ROBOT", 0)
    seen = []
    with pytest.raises(NoDetourFoundError, match="in 5 steps"):
        plan_manoeuvre(parse(through_a_gap(4, 0.34)), progress=lambda *done: seen.append(done))
    assert seen == [(step, 5) for step in range(1, 6)]


def test_solve_shows_the_progress_of_a_long_search_and_the_gap(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(shown, "_LONG_SEARCH", 0.0)
    (file := tmp_path / "fleet.yaml").write_text(json.dumps(ring(2)))
    assert main(["solve", str(file)]) == 0
    out, err = capsys.readouterr()
    assert "Searching for a detour: step 1 of" in err
    assert f"0.25 % above the lower bound of {exact(ring(2)).time:.6f} s" in out
    assert "Minimum time" not in out


def test_the_python_entry_gives_the_plan_of_the_scenario():
    document = fleet(*PAIR, obstacles=[{"center": [0, 0.1], "radius": 0.3}], reserve=0, arena=None)
    robots = Fleet(PAIR[0], 0.0, offset=PAIR[1], mass=2, drag=0.5, fuel=10, arrival="rest")
    keys = {"radius": 0.15, "names": ["r0", "r1"]}
    assert solve_around(robots, obstacles=[Obstacle((0, 0.1), 0.3)], **keys) == planned(document)
    with pytest.raises(ImpossiblePlanError) as caught:
        solve_around(robots, obstacles=[Obstacle((1.5, 0), size=(1, 1))], **keys)
    assert caught.value.robots == (1,)


def test_the_shipped_swap_arrives_in_closed_loop():
    result = simulate(load_scenario("swap"))
    assert (result.outcome, result.replans) == ("arrived", 0)
    assert 0 < result.plan.meeting.gap < math.inf
