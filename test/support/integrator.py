"""Fly a plan with a numerical ODE solver that shares no formula with the planner."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation


def own_axes(fleet):
    """Return (N, D, D): each robot's axes, as rows."""
    turns = Rotation.from_rotvec(np.outer(fleet.heading, [0.0, 0.0, 1.0])).as_matrix()
    return turns.transpose(0, 2, 1)[:, : fleet.axes, : fleet.axes]


def integrate(plan):
    """Return the (N, D) position − offset − plan.position and velocity − plan.velocity at the end.

    Each of the three phases is stretched to unit length, so that all robots switch at the same
    instants of the solver's clock and it never steps across a switch.
    """
    fleet, profiles = plan.fleet, plan.profiles
    shape = fleet.position.shape
    b = np.broadcast_to((fleet.drag / fleet.mass)[:, None], shape).ravel()
    a = np.broadcast_to((fleet.max_thrust / fleet.mass)[:, None], shape).ravel()
    own = own_axes(fleet)
    start = fleet.position - fleet.offset - plan.position
    state = (own @ np.stack([start, fleet.velocity], axis=2)).ravel()
    for u, length in (
        (profiles.first, profiles.t1),
        (0.0 * profiles.first, profiles.t2 - profiles.t1),
        (profiles.last, plan.time - profiles.t2),
    ):
        state = _phase(state, a * u.ravel(), b, length.ravel())
    end = own.transpose(0, 2, 1) @ state.reshape(*shape, 2)
    return end[..., 0], end[..., 1] - plan.velocity


def assert_arrives(plan, tolerance=1e-8):
    """Check order, budget and arrival; `tolerance` is a share of the distances and speeds."""
    fleet, profiles = plan.fleet, plan.profiles
    assert np.all((profiles.t1 >= 0) & (profiles.t1 <= profiles.t2) & (profiles.t2 <= plan.time))
    assert np.all((np.abs(profiles.first) <= 1) & (np.abs(profiles.last) <= 1))
    burnt = profiles.t1 + (plan.time - profiles.t2)
    spent = burnt.sum(axis=1) if fleet.tank == "shared" else burnt.max(axis=1)
    assert np.all(spent <= fleet.fuel)

    off_position, off_velocity = integrate(plan)
    speed = np.abs(fleet.velocity).max() + (fleet.max_thrust / fleet.mass * spent).max()
    length = np.abs(fleet.position - fleet.offset - plan.position).max() + speed * plan.time
    rounding = 4 * np.spacing(np.abs(fleet.position).max() + np.abs(fleet.offset).max())
    assert np.abs(off_position).max() <= tolerance * length + rounding + 1e-60
    assert np.abs(off_velocity).max() <= tolerance * speed + 1e-60


def _phase(state, acceleration, b, length):
    def slope(_, y):
        speed = y[1::2]
        return np.column_stack([length * speed, length * (acceleration - b * speed)]).ravel()

    speed = np.abs(state[1::2]).max() + np.abs(acceleration * length).max()
    if speed == 0 or length.max() == 0:
        return state
    floor = np.tile([speed * length.max(), speed], len(b)) * 1e-14 + 1e-100
    stiff = (b * length).max() > 50
    options = {"method": "LSODA", "lband": 1, "uband": 1} if stiff else {"method": "DOP853"}
    result = solve_ivp(slope, (0.0, 1.0), state, rtol=1e-12, atol=floor, **options)
    assert result.success, result.message
    return result.y[:, -1]
