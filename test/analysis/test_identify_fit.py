"""The fit, on flights whose parameters are known."""

from dataclasses import replace

import numpy as np
import pytest

from damped_consensus_ros.analysis.identify.fit import UndeterminedError, fit
from damped_consensus_ros.analysis.identify.record import Signal, full_thrust
from support.logs import Craft, draw, log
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
CALM = Craft(THRUST_PER_MASS, DRAG_PER_MASS, duration=12, reach=1.5, noise=0.001)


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
    assert (result.lag.value, result.drift[0].value) == pytest.approx((0.07, 0.05), rel=0.05)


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
        (lambda t, f, p, v: (t, f, 0 * p, v), 0, "does not move"),
        (lambda t, f, p, v: (t[:5], f[:5], p[:5], v), 0.001, "only 5 samples"),
    ],
    ids=["coasting", "frozen", "short"],
)
def test_a_record_that_determines_nothing_says_why(spoil, noise, words):
    with pytest.raises(UndeterminedError, match=words):
        fit(observe(spoil(*fly()), noise))


def test_weak_data_give_an_estimate_whose_interval_holds_the_truth_and_a_warning():
    result = fit(observe(fly(), noise=0.2))
    assert "cannot tell" in result.warning
    assert holds_the_truth(result)


def test_a_robot_that_is_stuck_is_not_said_to_have_thrust():
    times, thrust, position, _ = fly()
    result = fit(observe((times, thrust, 0 * position, None)))
    assert "cannot tell" in result.warning
    assert result.thrust_per_mass.value < result.thrust_per_mass.uncertainty


def test_flights_that_are_weak_alone_determine_the_robot_together():
    flights = [observe(fly(), 0.05, seed) for seed in range(8)]
    assert all(fit(flight).warning for flight in flights[:3])
    assert (together := fit(*flights)).warning is None
    assert holds_the_truth(together)


def test_a_steady_speed_and_a_coast_need_each_other():
    steady = observe(fly([(8.0, 1.0)], speed=MAX_THRUST / DRAG))
    coast = observe(fly([(0.02, 0.01), (6.0, 0.0)], speed=2.0), seed=1)
    assert values(fit(steady, coast)) == pytest.approx(TRUTH, rel=0.02)


def test_flights_that_disagree_widen_the_interval_to_hold_them_all():
    gains = 0.85, 1.0, 1.15
    result = fit(*(log(replace(CALM, a=g * CALM.a), seed) for seed, g in enumerate(gains)))
    value, uncertainty = result.thrust_per_mass
    assert all(abs(gain * CALM.a - value) < uncertainty for gain in gains)
    assert result.warning


@pytest.mark.parametrize("drive", ["force", "valves", "fans"])
@pytest.mark.parametrize(("time_constant", "delay"), [(0.0, 0.0), (0.3, 0.0), (0.15, 0.1)])
def test_the_lag_is_the_time_constant_plus_the_delay(drive, time_constant, delay):
    result = fit(log(replace(CALM, drive=drive, time_constant=time_constant, delay=delay)))
    assert result.lag.value == pytest.approx(time_constant + delay, abs=0.01)
    assert values(result) == pytest.approx(TRUTH, rel=0.01)


@pytest.mark.parametrize(
    ("turn", "sign", "words"),
    [
        (0.2, 1, ""),
        (-np.pi / 2, 1, "90° to the right of its thrust"),
        (np.pi, 1, "against its thrust"),
        (0.0, -1, "mirror image"),
    ],
)
def test_a_wrong_frame_is_named_and_leaves_the_parameters_alone(turn, sign, words):
    record = log(replace(CALM, turn=turn))
    times, seen = record.motion
    result = fit(replace(record, motion=Signal(times, seen * (1, sign))))
    assert values(result) == pytest.approx(TRUTH, rel=0.01)
    assert words in result.warning if words else result.warning is None
    assert abs(np.exp(1j * result.turn.value) - np.exp(1j * turn)) < 0.01


def test_a_wrong_sign_on_one_axis_is_named():
    times, thrust, *motion = fly()
    assert "against its thrust" in fit(observe((times, -thrust, *motion))).warning


def test_lost_frozen_and_wild_poses_and_a_marker_off_the_centre_leave_only_noise():
    result = fit(log(replace(CALM, drive="fans", dropouts=0.7, marker=0.1 - 0.05j)))
    assert values(result) == pytest.approx(TRUTH, rel=0.01)
    assert result.residual < 1.2 * CALM.noise


@pytest.mark.parametrize("kind", ["air bearing", "hovercraft", "twin fan"])
def test_the_intervals_hold_the_truth_with_every_fault_at_once(kind):
    held = []
    for seed in range(100, 108):
        result = fit(log(craft := draw(kind, seed), seed))
        truths = craft.a, craft.b, craft.delay + craft.time_constant
        found = result.thrust_per_mass, result.drag_per_mass, result.lag
        held += [
            abs(value - true) <= error for (value, error), true in zip(found, truths, strict=True)
        ]
        assert result.thrust_per_mass.value == pytest.approx(craft.a, rel=0.15)
    assert np.mean(held) > 0.8


def test_full_thrust_is_that_of_the_bodys_axes_when_a_robot_turns():
    def largest(thrust):
        signal = Signal(np.arange(len(thrust)) / 50, np.column_stack([thrust.real, thrust.imag]))
        return full_thrust([replace(observe(fly()), thrust=signal, max_thrust=None)])

    valves = 0.3 * np.resize([1, 0, 1j, -1, 1 + 1j, 0, -1j], 700)
    assert largest(valves) == 0.3
    assert largest(valves * np.exp(1j * np.linspace(0, 5, 700))) == pytest.approx(0.3, rel=1e-3)
    assert largest(np.resize([1.0, 0.707, 0], 90) + 0j) == 1.0
    assert largest(np.exp(-np.linspace(0, 9, 700)) + 0j) == 1.0
