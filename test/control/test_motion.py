"""The scalar dynamics, frames and reference, against SciPy and the planner's own evaluation."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

from damped_consensus_ros.control.frames import heading_of, lean_of, rotate
from damped_consensus_ros.control.motion import advance
from support.flight import dash, solo


@pytest.mark.parametrize("b", [0, 1e-12, 1e-3, 0.3, 40, 1e4])
def test_a_step_is_the_matrix_exponential_at_any_drag(b):
    expected = expm(np.array([[0, 1, 0], [0, -b, 1], [0, 0, 0.0]])) @ [0.2, -0.7, 1.3]
    (position,), (velocity,) = advance([0.2], [-0.7], [1.3], b, 1.0)
    assert (position, velocity) == pytest.approx(expected[:2], abs=1e-12)


def test_rotations_agree_with_scipy_for_quaternions_of_any_length():
    for quaternion in np.random.default_rng(1).normal(size=(50, 4)):
        rotation = Rotation.from_quat(quaternion)
        assert rotate((1, -2, 3), quaternion) == pytest.approx(rotation.apply([1, -2, 3]))
        assert heading_of(quaternion) == pytest.approx(rotation.as_euler("ZYX")[0])
        assert lean_of(quaternion) == pytest.approx(np.arccos(rotation.apply([0, 0, 1])[2]))


@pytest.mark.parametrize(
    ("t0", "t1", "expected"),
    [
        (-0.01, 0.03, [0.75, -0.75]),
        (1.101, 1.121, [0.5, 0.0]),
        (0.0, 3.333, [(1.111 - 0.756) / 3.333, (0.392 - 0.503) / 3.333]),
        (3.328, 3.348, [-0.25, 0.25]),
        (4.0, 4.02, [0.0, 0.0]),
    ],
)
def test_the_mean_counts_only_the_part_of_a_period_that_burns(t0, t1, expected):
    mean = dash(solo()).trajectory.mean_thrust(t0, t1) / 2.0
    assert mean == pytest.approx([0.375 * u for u in expected])
