"""The filter's model of a stop must not make a swerve look cheaper or safer than it is."""

import numpy as np
import pytest

from damped_consensus_ros.control.estimator import Estimate
from damped_consensus_ros.control.prediction import Predictor, Situation
from support.flight import solo

A, B = 0.5, 0.2
"""Of `solo`: m/s² at full thrust, and the drag rate in 1/s."""
STEP, STEPS = 0.25, 24


def stop(tank, fuel, velocity, thrust, durations):
    scenario = solo(tank=tank)
    own = Situation(0, Estimate([0.0, 0.0], velocity, [0.0, 0.0], 1.0), 0.0, fuel, False)
    thrusts = np.tile(thrust, (len(durations), 1))
    predictor = Predictor(scenario, scenario.robots[0])
    return predictor.stop(own, thrusts, np.array(durations), STEP, STEPS)


def test_speeding_up_before_braking_takes_more_fuel_however_briefly():
    fuel = stop("shared", 20.0, [1.0, -0.6], [1.0, -1.0], np.linspace(0, 2 * STEP, 9)).fuel
    assert (fuel[1:] > fuel[0]).all()


@pytest.mark.parametrize(("tank", "share"), [("shared", 0.5), ("per_axis", 1.0)])
@pytest.mark.parametrize("fuel", [0.0, 0.1, 0.6, 1.0])
def test_a_stop_burns_all_of_a_short_tank_and_glides_on(tank, share, fuel):
    _, (burnt,), (end,) = stop(tank, fuel, [1.0, 1.0], [0.0, 0.0], [0.0])
    assert burnt == pytest.approx(2 * share * fuel)
    rest = (1.0 - A * share * fuel) / B  # as a burn takes A times its length from v + B·p
    assert end == pytest.approx([rest, rest], rel=0.01)


def test_a_stop_with_fuel_to_spare_ends_where_its_path_does():
    paths, _, ends = stop("shared", 20.0, [1.0, -0.6], [1.0, -1.0], [0.0, 0.5, 2.0])
    assert ends == pytest.approx(paths[:, -1])
