"""A collision-free meeting as one nonlinear programme on IPOPT. It needs `pip install casadi`."""

from __future__ import annotations

import time
from itertools import combinations

import numpy as np

from damped_consensus_ros.manoeuvre.plans import start_offers
from damped_consensus_ros.scenario import Scenario

STEPS = 30
BEND = 0.3
"""m by which the first guess bends each straight line to the right."""


def solve_jointly(scenario: Scenario) -> tuple[float, float]:
    """Return the meeting time (nan on failure) and the CPU time of the solver alone, both in s.

    It takes identical robots with drag on a table, which meet at rest and share one tank. Thrust
    is constant on equal steps, and distances are kept at their ends and middles.
    """
    import casadi

    offers, robot, arena = start_offers(scenario), scenario.robots[0], scenario.arena
    assert arena is not None
    a, b = offers[0].max_thrust / robot.mass, robot.drag / robot.mass
    centre = np.mean([np.subtract(offer.position, offer.offset) for offer in offers], axis=0)
    variables, constraints = [], []

    def variable(guess: np.ndarray, low: object, high: object) -> casadi.SX:
        symbol = casadi.SX.sym("x", *guess.shape)
        limits = (np.broadcast_to(each, guess.shape).ravel("F") for each in (guess, low, high))
        variables.append((casadi.vec(symbol), *limits))
        return symbol

    def require(value: casadi.SX, low: float = 0.0, high: float = 0.0) -> None:
        limits = (np.full(value.numel(), each) for each in (low, high))
        constraints.append((casadi.vec(value), *limits))

    guessed = 5.0
    duration = variable(np.full((1, 1), guessed), 0.1, np.inf)
    fixed = scenario.destination
    meeting = variable(centre[None], fixed or -np.inf, fixed or np.inf)
    share, paths = np.linspace(0, 1, STEPS + 1)[:, None], []
    for offer in offers:
        way = np.add(fixed or centre, offer.offset) - offer.position
        right = np.array([way[1], -way[0]]) / np.linalg.norm(way)
        line = offer.position + share * way + BEND * np.sin(np.pi * share) * right
        p = variable(line, np.add(arena.min, robot.radius), np.subtract(arena.max, robot.radius))
        v = variable(np.gradient(line, guessed / STEPS, axis=0), -np.inf, np.inf)
        forward, backward = (variable(np.zeros((STEPS, 2)), 0, 1) for _ in range(2))
        cruise = a / b * (forward - backward)
        middle, end = (
            (p[:-1, :] + cruise * h + (v[:-1, :] - cruise) * (1 - casadi.exp(-b * h)) / b)
            for h in (duration / STEPS / 2, duration / STEPS)
        )
        require(p[1:, :] - end)
        require(v[1:, :] - cruise - (v[:-1, :] - cruise) * casadi.exp(-b * duration / STEPS))
        require(casadi.horzcat(p[0, :], v[0, :]) - np.array([offer.position + offer.velocity]))
        require(casadi.horzcat(p[-1, :] - meeting - np.array([offer.offset]), v[-1, :]))
        require(
            casadi.sum1(casadi.sum2(forward + backward)) * duration / STEPS, -np.inf, offer.fuel
        )
        paths.append(casadi.vertcat(middle, p[1:, :]))
    for one, other in combinations(paths, 2):
        require(casadi.sum2((one - other) ** 2), (2 * robot.radius) ** 2, np.inf)

    x, *bounds = zip(*variables, strict=True)
    g, *limits = zip(*constraints, strict=True)
    problem = {"x": casadi.vertcat(*x), "f": duration, "g": casadi.vertcat(*g)}
    options = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "max_iter": 1000}}
    solver = casadi.nlpsol("joint", "ipopt", problem, options)
    names = ("x0", "lbx", "ubx", "lbg", "ubg")
    arguments = dict(zip(names, map(np.concatenate, bounds + limits), strict=True))
    began = time.process_time()
    found = solver(**arguments)
    taken = time.process_time() - began
    return float(found["f"]) if solver.stats()["success"] else np.nan, taken
