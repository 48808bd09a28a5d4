"""Linear programmes over piecewise constant thrust, which share no formula with the planner.

The steps are an even grid, cut once more at each of a plan's switches and just beside it. So the
programme can fly the plan itself, and it finds an improvement far smaller than a step.
"""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.linalg import expm
from scipy.optimize import linprog

from support.integrator import own_axes

STEPS = 100
BESIDE = np.array([-1e-3, 0.0, 1e-3])
"""The cuts around a switch, as shares of the time."""


def largest_spread(plan, destination=None):
    """Return the largest factor on the start states with which the fleet meets at the plan's time.

    It grows with the time, so above 1 the grid is faster than the plan.
    """
    return spread_at(plan.fleet, plan.time, destination, plan.profiles)


def spread_at(fleet, time, destination=None, profiles=None):
    """Return that factor for any time in s. From 1 on, the fleet can meet then."""
    thrust, coast, meeting, drawn, tanks = _model(fleet, time, destination, profiles)
    return -_least(-1.0, [thrust, meeting, coast], 0.0 * coast, drawn, 0.0 * tanks, tanks)


def least_thirst(plan, destination=None):
    """Return the least fuel in s that the thirstiest tank must give to meet at the plan's time."""
    thrust, coast, meeting, drawn, tanks = _model(plan.fleet, plan.time, destination, plan.profiles)
    cap = np.vstack([0.0 * tanks, -np.ones(tanks.shape)])
    limit = np.vstack([tanks, 0.0 * tanks])
    return _least(
        1.0, [thrust, meeting, 0.0 * coast], -coast, sparse.vstack([drawn] * 2), cap, limit
    )


def _least(cost, equal, target, drawn, goal, limit):
    """Minimise cost·goal. The unknowns are the thrusts, the meeting and the goal."""
    thrusts, free = equal[0].shape[1], equal[1].shape[1]
    solve = partial(
        linprog,
        np.append(np.zeros(thrusts + free), cost),
        A_eq=sparse.hstack([sparse.csr_matrix(block) for block in equal]),
        b_eq=target.ravel(),
        A_ub=sparse.hstack([drawn, sparse.csr_matrix((len(goal), free)), sparse.csr_matrix(goal)]),
        b_ub=limit.ravel(),
        bounds=[(0, 1)] * thrusts + [(None, None)] * (free + 1),
    )
    if (result := solve(method="highs")).status:  # the simplex of Humble's SciPy can give up
        result = solve(method="highs-ipm")
    assert result.status == 0, result.message
    return result.fun


def _model(fleet, time, destination, profiles):
    """Return the end states' parts due to thrust, start and meeting; then fuel drawn, and held."""
    effects, lengths, coast = [], [], []
    own = own_axes(fleet)
    position = fleet.position - fleet.offset - (0.0 if destination is None else destination)
    for robot, axis in np.ndindex(fleet.position.shape):
        system = np.array([[0, 1, 0], [0, -fleet.drag[robot], fleet.max_thrust[robot]], [0, 0, 0]])
        system[1] /= fleet.mass[robot]
        cuts = np.linspace(0, time, STEPS + 1)
        if profiles:
            switches = np.array([[profiles.t1[robot, axis]], [profiles.t2[robot, axis]]])
            cuts = np.union1d(cuts, (switches + time * BESIDE).clip(0, time))
        flows = np.array([expm(system * left) for left in time - cuts])
        effect = -np.diff(flows[:, :2, 2], axis=0).T
        effects.append(np.hstack([effect, -effect]))
        lengths.append(np.tile(np.diff(cuts), 2)[None])
        start = own[robot, axis] @ position[robot], own[robot, axis] @ fleet.velocity[robot]
        coast.extend(flows[0, :2, :2] @ start)

    agreed = np.diag([destination is None, fleet.arrival == "free"])
    meeting = -np.kron(own.reshape(-1, fleet.axes), agreed)
    sharing = fleet.axes if fleet.tank == "shared" else 1
    tanks = fleet.fuel.repeat(fleet.axes // sharing)[:, None]
    drawn = sparse.kron(sparse.identity(len(tanks)), np.ones((1, sharing))) @ sparse.block_diag(
        lengths
    )
    return sparse.block_diag(effects), np.array(coast)[:, None], meeting, drawn, tanks
