"""Other axes and units, judged by rotation matrices; and the survey of a sensor."""

import itertools
import random

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from damped_consensus_ros.control.conventions import from_sensor, to_sensor
from damped_consensus_ros.control.frames import to_common
from damped_consensus_ros.control.survey import SensorSurvey
from damped_consensus_ros.core.signals import Measurement
from damped_consensus_ros.scenario import ScenarioError
from support.flight import EPOCH, SECOND, Flight, solo

ALL_AXES = [
    [sign + name for sign, name in zip(signs, names, strict=True)]
    for names in itertools.permutations("xyz")
    for signs in itertools.product(("", "-"), repeat=3)
]


def matrix(axes):
    return np.array([np.eye(3)["xyz".index(a[-1])] * (-1 if a[0] == "-" else 1) for a in axes])


@pytest.mark.parametrize("twist", ["body", "world"])
def test_every_convention_leads_back_to_the_true_state(twist):
    rng, position, velocity = random.Random(0), np.array([1, 2, 3.0]), np.array([0.4, -0.5, 0.6])
    for axes in ALL_AXES:
        frame = matrix(axes)
        alike = [b for b in ALL_AXES if np.linalg.det(matrix(b) @ frame) > 0]
        keys = {"axes": axes, "body_axes": rng.choice(alike), "body_heading": 0.3, "scale": 0.01}
        robot = solo(robot={"odometry": {**keys, "twist": twist}}).robots[0]
        tracked = (
            frame.T @ Rotation.from_rotvec([0, 0, 0.8]).as_matrix() @ matrix(keys["body_axes"])
        )
        speed = frame.T @ velocity * 100
        sent = Measurement(
            1,
            "map",
            tuple(frame.T @ position * 100),
            tuple(Rotation.from_matrix(tracked).as_quat()),
            tuple(tracked.T @ speed if twist == "body" else speed),
        )
        seen = from_sensor(sent, robot.odometry)
        fix = to_common(seen, robot)
        assert (*fix.position, *fix.velocity, fix.heading) == pytest.approx(
            (*position, *velocity, 1.1)
        )
        back = to_sensor(seen, robot.odometry)
        for name in ("position", "orientation", "velocity"):
            assert getattr(back, name) == pytest.approx(getattr(sent, name), abs=1e-9)


def test_a_simulated_robot_in_other_conventions_flies_as_any_other():
    odometry = {"axes": ["x", "-y", "-z"], "scale": 0.001, "body_heading": 1.0}
    robot = {"odometry": odometry, "command": {"axes": ["y", "x", "-z"]}, "max_torque": 0.05}
    assert Flight(solo(robot=robot)).run().miss() < 1e-4


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"odometry": {"axes": ["x", "x", "z"]}}, "each axis"),
        ({"odometry": {"axes": "y_up"}}, r"such as \[x, -z, y\]"),
        ({"odometry": {"body_axes": ["x", "-y", "z"]}}, "mirrors"),
        ({"command": {"axes": ["x", "-z", "y"]}}, "with z last"),
    ],
)
def test_axes_that_cannot_be_are_refused(keys, words):
    with pytest.raises(ScenarioError, match=words):
        solo(robot=keys)


def test_the_survey_measures_a_sensor_on_a_robot_that_accelerates():
    survey, rng = SensorSurvey(), random.Random(1)
    for tick in (tick for tick in range(110) if not 60 < tick < 70):
        t, stamp = tick / 50, EPOCH + tick * SECOND // 50
        position = 2 * t * t + rng.gauss(0, 0.002), t + rng.gauss(0, 0.002)
        survey.note(stamp, stamp + SECOND // 100, position, rng.gauss(3 * t, 0.01))
    quality = survey.quality()
    assert (quality.period, quality.gaps[0], quality.delay) == pytest.approx((0.02, 0.2, 0.01))
    assert (quality.noise, quality.heading_noise) == pytest.approx((0.002, 0.01), rel=0.3)


def test_a_backlog_that_comes_at_once_does_not_pass_for_the_sensors_rate():
    survey = SensorSurvey()
    for stamp in range(EPOCH, EPOCH + 40_000, 1000):
        survey.note(stamp, stamp, (0.0,), 0.0)
        assert survey.quality() is None
    for stamp in range(EPOCH + SECOND // 50, EPOCH + 2 * SECOND, SECOND // 50):
        survey.note(stamp, stamp, (0.0,), 0.0)
        quality = survey.quality()
    assert quality.period == pytest.approx(0.02)
