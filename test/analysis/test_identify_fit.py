"""The fit, on flights whose parameters are known."""

from dataclasses import replace

import numpy as np
import pytest

from damped_consensus_ros.analysis.identify.fit import UndeterminedError, fit
from damped_consensus_ros.analysis.identify.record import Signal
from support.records import (
    DRAG,
    DRAG_PER_MASS,
    MASS,
    MAX_THRUST,
    THERE_AND_BACK,
    THRUST_PER_MASS,
    fly,
    observe,
)

TRUTH = DRAG_PER_MASS, THRUST_PER_MASS


def values(result):
    return result.drag_per_mass.value, result.thrust_per_mass.value


def holds_the_truth(result):
    estimates = result.drag_per_mass, result.thrust_per_mass
    return all(abs(e.value - t) <= e.uncertainty for e, t in zip(estimates, TRUTH, strict=True))


def test_exact_positions_give_the_exact_robot():
    result = fit(observe(fly(speed=0.3), noise=0))
    assert (result.mass, result.drag) == pytest.approx((MASS, DRAG), rel=1e-4)


def test_the_intervals_hold_the_truth_and_are_not_far_wider_than_the_errors():
    flight = fly()
    results = [fit(observe(flight, 0.005, seed)) for seed in range(12)]
    assert sum(map(holds_the_truth, results)) >= 11
    scatter = np.std([result.drag_per_mass.value for result in results])
    assert np.median([result.drag_per_mass.uncertainty for result in results]) < 6 * scatter
    assert results[0].residual == pytest.approx(0.005, rel=0.1)


def test_a_slope_and_a_lag_are_found_and_leave_the_parameters_alone():
    result = fit(observe(fly(lag=0.07, outside=lambda t, v: 0.05)))
    assert values(result) == pytest.approx(TRUTH, rel=0.01)
    assert (result.lag, result.drift[0].value) == pytest.approx((0.07, 0.05), rel=0.05)


def test_velocities_do_in_place_of_positions():
    times, thrust, _, velocity = fly()
    record = replace(observe((times, thrust, velocity, None), 0.01), is_velocity=True)
    assert values(fit(record)) == pytest.approx(TRUTH, rel=0.02)


def test_motion_may_be_sampled_unevenly_and_thrust_only_when_it_changes():
    record = observe(fly((*THERE_AND_BACK, (1.0, 0.0))))
    kept = np.random.default_rng(1).random(len(record.motion.times)) < 0.4
    changes = np.diff(record.thrust.values[:, 0], prepend=np.inf) != 0
    record = replace(
        record,
        thrust=Signal(*(part[changes] for part in record.thrust)),
        motion=Signal(*(part[kept] for part in record.motion)),
    )
    assert values(fit(record)) == pytest.approx(TRUTH, rel=0.01)


def test_a_collision_spoils_only_its_own_window():
    flight = fly(THERE_AND_BACK * 2, outside=lambda t, v: -3.0 * (7.0 < t < 7.2))
    assert values(fit(observe(flight))) == pytest.approx(TRUTH, rel=0.01)


def test_a_robot_that_is_carried_about_long_after_its_last_thrust_does_not_count():
    flight = fly((*THERE_AND_BACK, (40.0, 0.0)), outside=lambda t, v: np.sin(t) * (t > 16), rate=20)
    result = fit(observe(flight))
    assert values(result) == pytest.approx(TRUTH, rel=0.01)
    assert result.residual < 0.0011


def test_gusts_widen_the_intervals():
    calm = fit(observe(fly(THERE_AND_BACK * 2)))
    gusty = fit(observe(fly(THERE_AND_BACK * 2, outside=lambda t, v: 0.03 * np.sin(3.1 * t))))
    assert gusty.drag_per_mass.uncertainty > 4 * calm.drag_per_mass.uncertainty
    assert holds_the_truth(gusty)


@pytest.mark.parametrize("drag", [0.0, 20.0])
def test_no_drag_and_heavy_drag_are_both_found(drag):
    result = fit(observe(fly(drag=drag), noise=0.0002))
    assert values(result) == pytest.approx((drag / MASS, THRUST_PER_MASS), rel=0.03, abs=1e-3)


def test_a_long_calm_coast_reveals_a_slight_drag():
    stages = (2.0, 0.2), (24.0, 0.0), (4.0, -0.2), (10.0, 0.0)
    result = fit(observe(fly(stages, drag=0.004, rate=20)))
    assert result.drag == pytest.approx(0.004, rel=0.03)


@pytest.mark.parametrize("noise", [0, 0.001])
def test_one_step_of_thrust_is_enough_if_the_floor_is_level(noise):
    result = fit(observe(fly([(5.0, 1.0)]), noise))
    assert values(result) == pytest.approx(TRUTH, rel=0.01)
    assert result.drift == ()


@pytest.mark.parametrize("noise", [0, 1e-4, 0.001, 0.01])
def test_a_steady_speed_cannot_tell_drag_from_thrust(noise):
    with pytest.raises(UndeterminedError, match="cannot tell drag from thrust"):
        fit(observe(fly([(8.0, 1.0)], speed=MAX_THRUST / DRAG), noise))


@pytest.mark.parametrize(
    ("spoil", "noise", "words"),
    [
        (lambda t, f, p, v: (t, 0 * f, p, v), 0.001, "thrust is zero throughout"),
        (lambda t, f, p, v: (t, -f, p, v), 0.001, "against its thrust"),
        (lambda t, f, p, v: (t, f, 0 * p, v), 0, "does not move"),
        (lambda t, f, p, v: (t, f, 0 * p, v), 0.001, "cannot tell"),
        (lambda t, f, p, v: (t[:5], f[:5], p[:5], v), 0.001, "only 5 samples"),
        (lambda *flight: flight, 0.5, "cannot tell"),
    ],
    ids=["coasting", "wrong-sign", "frozen", "stuck", "short", "noisy"],
)
def test_a_record_that_determines_nothing_says_why(spoil, noise, words):
    with pytest.raises(UndeterminedError, match=words):
        fit(observe(spoil(*fly()), noise))
