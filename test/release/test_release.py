"""Whatever the last release offered is still there. The files beside this one record it."""

import json

import numpy as np
import pytest

from damped_consensus_ros import planning
from damped_consensus_ros.analysis import read_bag
from damped_consensus_ros.planning import clearance, tradeoff
from damped_consensus_ros.scenario import load_scenario
from damped_consensus_ros.scenario.plans import plan_manoeuvre
from support import surface
from support.imports import ROOT

SURFACE = json.loads((surface.RELEASE / "surface.json").read_text())
PLANS = json.loads((surface.RELEASE / "plans.json").read_text())


@pytest.mark.parametrize("part", surface.PARTS, ids=lambda part: part.__name__)
def test_nothing_that_was_released_is_gone(part):
    assert set(SURFACE[part.__name__]) - set(part()) == set()


def test_results_keep_their_attributes():
    plan = planning.solve([0.0, 1.0], 0.0, drag=1.0, fuel=0.9)
    recording = read_bag(ROOT / "test/bags/paper")
    with pytest.raises(planning.NoConsensusError) as apart:
        planning.solve([0.0, 3.0], 0.0, drag=1.0, fuel=1.0)
    with pytest.raises(clearance.UnsafePlanError) as unsafe:
        clearance.check_plan(plan, radius=0.1)
    for found, names in [
        (plan, "time position velocity binding support fuel fleet profiles"),
        (plan.profiles, "first t1 t2 last fuel"),
        (plan.fleet, "position velocity drag fuel mass max_thrust offset arrival tank axes"),
        (planning.LimitRegion(plan.fleet), "empty"),
        (tradeoff.tradeoff(plan.fleet, points=2), "time fuel least_fuel"),
        (clearance.closest_approach(plan), "gap distance time robots"),
        (clearance.extent(plan), "low high"),
        (load_scenario("paper"), "names"),
        (recording, "results cut_short"),
        (recording.results[0], "outcome agents to_json"),
        (recording.results[0].agents[0], "name position_error velocity_error fuel"),
        (apart.value, "robots fuel_needed"),
        (unsafe.value, "robots time"),
    ]:
        assert [name for name in names.split() if not hasattr(found, name)] == []


def assert_holds(now, then, path="plan"):
    """Keys may have been added. Every number is the same to 1e-9, but for the burns.

    At the edge of a robot's reach they move with the square root of the meeting's rounding, so the
    release itself gives burns that differ by 1e-7 s from one processor to another.
    """
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value, f"{path}.{key}")
    elif isinstance(then, list):
        for index, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{path}[{index}]")
    else:
        tolerance = 1e-6 if path.endswith((".fuel", ".t1", ".t2")) else 1e-9
        assert now == then or np.isclose(now, then, rtol=0, atol=tolerance), path


@pytest.mark.parametrize("name", PLANS)
def test_a_released_file_keeps_its_plan(name):
    scenario = load_scenario(surface.RELEASE / f"scenarios/{name}.yaml")
    assert_holds(plan_manoeuvre(scenario).to_json(), PLANS[name])


@pytest.mark.parametrize("name", PLANS)
def test_a_shipped_name_keeps_its_plan(name):
    assert_holds(surface.printed("solve", name), PLANS[name])
