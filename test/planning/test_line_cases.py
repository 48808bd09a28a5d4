import numpy as np
import pytest

from damped_consensus_ros.planning import NoConsensusError, solve
from support.cases import arguments, load_cases
from support.integrator import assert_arrives

CASES = load_cases("line")


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name]["time"] is not None])
def test_time_matches_and_plan_arrives_for_reference_fleet(name):
    plan = solve(**arguments(CASES[name]))
    assert plan.time == pytest.approx(CASES[name]["time"], rel=1e-9, abs=0)
    assert_arrives(plan, tolerance=1e-10)


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name]["time"] is None])
def test_error_names_a_hopeless_pair_and_enough_fuel_for_impossible_fleet(name):
    fleet = arguments(CASES[name])
    with pytest.raises(NoConsensusError) as caught:
        solve(**fleet)
    pair, needed = list(caught.value.robots), caught.value.fuel_needed

    assert len(pair) == 2
    with pytest.raises(NoConsensusError):
        solve(**{key: value[pair] for key, value in fleet.items()})
    with pytest.raises(NoConsensusError):
        solve(**fleet | {"fuel": needed * (1 - 1e-9)})
    assert_arrives(solve(**fleet | {"fuel": needed * (1 + 1e-9)}))


def test_paper_example_gives_the_published_table():
    plan = solve(**arguments(CASES["paper"]))
    profiles = plan.profiles

    assert plan.binding == (0, 1, 2)
    assert plan.position == pytest.approx([0.3721701306], abs=1e-10)
    assert plan.velocity == pytest.approx([-0.0941059976], abs=1e-10)
    assert profiles.first[:, 0].tolist() == [1, -1, 1, 1, 1, 1]
    assert np.array_equal(profiles.last, -profiles.first)
    digit = 1.5e-4
    t1 = [0.4690, 0.4060, 0.3390, 0.0234, 0.3395, 0.4382]
    t2 = [1.2609, 1.1978, 1.1309, 1.2465, 1.2304, 1.2317]
    assert profiles.t1[:, 0] == pytest.approx(t1, abs=digit)
    assert profiles.t2[:, 0] == pytest.approx(t2, abs=digit)
    assert plan.fuel == pytest.approx([0.7, 0.7, 0.7, 0.2687, 0.6009, 0.6983], abs=digit)
