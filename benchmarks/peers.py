"""Two general-purpose optimisers for the planner's problem, as a user would write them.

Both take any `Fleet` that is not turned, and share no formula with the planner. `Ipopt` needs
`pip install casadi`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from damped_consensus_ros.core.dynamics import Array
from damped_consensus_ros.planning import Fleet


class Ipopt:
    """CasADi's IPOPT over burn durations, with exact derivatives and the model built beforehand.

    Each robot and axis has four durations: a forward and a backward burn from the start, and two
    more up to the end. That covers every bang-off-bang profile without an integer choice.
    """

    def __init__(self, fleet: Fleet) -> None:
        """Build the model for this fleet's size and parameters, and for any start states."""
        import casadi

        shape = fleet.position.shape
        time, meeting = casadi.SX.sym("T"), casadi.SX.sym("meeting", 2, fleet.axes)
        start = [casadi.SX.sym(name, *shape) for name in ("p", "v")]
        burns = [casadi.SX.sym(name, *shape) for name in ("e+", "e-", "l+", "l-")]

        position, velocity = _end_state(casadi, fleet, start, burns, time)
        equal = [
            position - casadi.repmat(meeting[0, :], len(fleet), 1),
            velocity - casadi.repmat(meeting[1, :], len(fleet), 1) * (fleet.arrival == "free"),
        ]
        spent = casadi.sum2(sum(burns)) if fleet.tank == "shared" else sum(burns)
        at_most_zero = [
            burns[0] + burns[2] - time,
            burns[1] + burns[3] - time,
            spent - np.repeat(fleet.fuel[:, None], spent.shape[1], axis=1),
        ]
        problem = {
            "x": casadi.veccat(time, meeting, *burns),
            "p": casadi.veccat(*start),
            "f": time,
            "g": casadi.veccat(*equal, *at_most_zero),
        }
        options = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
        self._solver = casadi.nlpsol("meeting", "ipopt", problem, options)
        self._lower = np.full(problem["g"].numel(), -np.inf)
        self._lower[: 2 * fleet.position.size] = 0.0

    def solve(self, fleet: Fleet) -> tuple[float, Array, Array]:
        """Return the minimum time (s), and the meeting's (D,) position (m) and velocity (m/s)."""
        position, states = fleet.position - fleet.offset, 2 * fleet.axes
        burns = np.full(4 * position.size, fleet.fuel.min() / (8 * fleet.axes))
        centre = np.column_stack([position.mean(axis=0), np.zeros(fleet.axes)]).ravel()
        result = self._solver(
            x0=np.concatenate([[fleet.fuel.mean()], centre, burns]),
            p=np.concatenate([position.ravel("F"), fleet.velocity.ravel("F")]),
            lbx=np.concatenate([[0.0], np.full(states, -np.inf), np.zeros(burns.size)]),
            lbg=self._lower,
            ubg=0.0,
        )
        if not self._solver.stats()["success"]:
            raise RuntimeError(f"IPOPT: {self._solver.stats()['return_status']}")
        x = np.asarray(result["x"]).ravel()
        velocity = x[2 : 1 + states : 2] * (fleet.arrival == "free")
        return float(x[0]), x[1 : 1 + states : 2], velocity


def _end_state(casadi: Any, fleet: Fleet, start: Any, burns: Any, time: Any) -> tuple[Any, Any]:
    """Add up the responses to the steps of thrust that make the four burns."""
    b, a = (casadi.DM(np.repeat(x[:, None], fleet.axes, axis=1)) for x in (fleet.b, fleet.a))
    damped = b > 0
    rate = b + (1 - damped)

    def speed(t: Any) -> Any:
        return damped * -casadi.expm1(-rate * t) / rate + (1 - damped) * t

    def distance(t: Any) -> Any:
        return damped * (t - speed(t)) / rate + (1 - damped) * t * t / 2

    def thrust(response: Any) -> Any:
        early = response(time - burns[1]) - response(time - burns[0])
        return a * (early + response(burns[2]) - response(burns[3]))

    return (
        start[0] + start[1] * speed(time) + thrust(distance),
        start[1] * casadi.exp(-b * time) + thrust(speed),
    )


def grid_time(fleet: Fleet, steps: int = 100, tolerance: float = 1e-4) -> float | None:
    """Bisect on `grid_feasible` to a relative `tolerance`; None if the fleet never meets.

    The result, in s, is an upper bound on the minimum time.
    """
    low, high = 0.0, float(fleet.fuel.max())
    while not grid_feasible(fleet, high, steps):
        low, high = high, 2.0 * high
        if high > 1e3 * fleet.fuel.max():
            return None
    while high - low > tolerance * high:
        middle = 0.5 * (low + high)
        low, high = (low, middle) if grid_feasible(fleet, middle, steps) else (middle, high)
    return high


def grid_feasible(fleet: Fleet, time: float, steps: int = 100) -> bool:
    """Ask HiGHS whether the fleet can meet at `time` s with thrust constant on each of `steps`."""
    size, axes = fleet.position.shape
    left = np.linspace(time, 0.0, steps + 1)
    blocks, coasts = [], []
    for robot in range(size):
        b = fleet.b[robot]
        speed = -np.expm1(-b * left) / b if b * time > 1e-7 else left
        distance = (left - speed) / b if b * time > 1e-7 else left**2 / 2
        effect = -fleet.a[robot] * np.diff([distance, speed])
        blocks += [np.hstack([effect, -effect])] * axes
        position, velocity = fleet.position[robot] - fleet.offset[robot], fleet.velocity[robot]
        coasts.append(
            np.column_stack([position + velocity * speed[0], velocity * np.exp(-b * time)])
        )

    meeting = sparse.vstack([sparse.identity(2 * axes)] * size)
    per_tank = 2 * steps * (axes if fleet.tank == "shared" else 1)
    tanks = 2 * steps * size * axes // per_tank
    spent = sparse.kron(sparse.identity(tanks), np.full((1, per_tank), time / steps))
    velocity_bounds = (None, None) if fleet.arrival == "free" else (0, 0)
    result = linprog(
        np.zeros(tanks * per_tank + 2 * axes),
        A_ub=sparse.hstack([spent, sparse.csr_matrix((tanks, 2 * axes))]),
        b_ub=np.repeat(fleet.fuel, tanks // size),
        A_eq=sparse.hstack([sparse.block_diag(blocks), -meeting]),
        b_eq=-np.ravel(coasts),
        bounds=[(0, 1)] * (tanks * per_tank) + [(None, None), velocity_bounds] * axes,
        method="highs",
    )
    return bool(result.status == 0)
