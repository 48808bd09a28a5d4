"""Seeded fleets for the general solver: ordinary ones across all options, and hard ones."""

from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

from damped_consensus_ros.planning import Fleet
from damped_consensus_ros.planning.coupled import useful_fuel

OPTIONS = tuple(
    product((1, 2, 3), ("free", "rest"), ("shared", "per_axis"), (False, True), (1.0, 1e-9, 0.0))
)
"""Axes, arrival, tank, whether the robots differ, and a factor on their drag."""
STRIDE = 29
"""Shares no factor with len(OPTIONS), so that a few seeds in a row differ in every option."""


def random_arguments(seed, size=None):
    """Return `solve`'s arguments for a fleet that can meet. 72 seeds in a row cover OPTIONS."""
    rng = np.random.default_rng(seed)
    axes, arrival, tank, mixed, damping = OPTIONS[seed * STRIDE % len(OPTIONS)]
    size = size or int(rng.integers(2, 8))

    def parameter(low, high, differs=mixed):
        return rng.uniform(low, high, size if differs else 1) * np.ones(size)

    mass = parameter(1.0, 3.0)
    arguments = {
        "position": rng.uniform(-1.5, 1.5, (size, axes)),
        "velocity": rng.uniform(-0.3, 0.3, (size, axes)) * (rng.random() < 0.8),
        "offset": rng.uniform(-0.5, 0.5, (size, axes)) * (rng.random() < 0.5),
        "mass": mass,
        "drag": mass * damping * parameter(0.1, 1.0, mixed and arrival == "rest"),
        "max_thrust": parameter(0.7, 1.5),
        "arrival": arrival,
        "tank": tank,
    }
    return _refuelled(arguments, rng.uniform(0.1, 1.2) * parameter(1.0, 1.5))


def random_fleet(seed, size=None):
    return Fleet(**random_arguments(seed, size))


HEADINGS = {
    "alike": lambda rng, size: np.full(size, rng.uniform(-4, 4)),
    "square": lambda rng, size: rng.uniform(-4, 4) + np.pi / 2 * rng.integers(-4, 4, size),
    "any": lambda rng, size: rng.uniform(-4, 4, size),
    "two kinds": lambda rng, size: rng.choice([0.0, np.pi / 4], size),
    "aligned by hand": lambda rng, size: rng.normal(0.0, 0.03, size),
    "a hair apart": lambda rng, size: rng.normal(0.0, 10 ** rng.uniform(-14, -3), size),
}
"""The ways in which a fleet is turned."""


def turned_arguments(kind, seed, size=None):
    """Return `solve`'s arguments for a fleet on two or three axes, with one of the `HEADINGS`."""
    rng = np.random.default_rng([seed, 2])
    planar = [each for each in range(len(OPTIONS)) if OPTIONS[each * STRIDE % len(OPTIONS)][0] > 1]
    laps, index = divmod(seed, len(planar))
    arguments = random_arguments(laps * len(OPTIONS) + planar[index], size)
    count = len(arguments["mass"])
    arguments["heading"] = HEADINGS[kind](rng, count)
    return _refuelled(
        arguments, rng.uniform(0.1, 1.5) * rng.uniform(1.0, 1.5, rng.choice([1, count]))
    )


def rotated(arguments, angle):
    """Return `solve`'s arguments for the same fleet in a room that is turned by `angle` rad."""
    axes = arguments["position"].shape[1]
    turn = Rotation.from_rotvec([0.0, 0.0, angle]).as_matrix()[:axes, :axes]
    states = {key: arguments[key] @ turn.T for key in ("position", "velocity", "offset")}
    return arguments | states | {"heading": arguments["heading"] + angle}


def bound_arguments(seed, size=None):
    """Return `solve`'s arguments and a destination that the fleet may be unable to reach."""
    rng = np.random.default_rng([seed, 3])
    arguments = (
        turned_arguments("any", seed, size) if seed % 4 == 3 else random_arguments(seed, size)
    )
    destination = rng.uniform(-1.0, 1.0, arguments["position"].shape[1])
    return arguments | {"fuel": arguments["fuel"] * rng.uniform(1.0, 3.0)}, destination


def hard_fleet(kind, seed):
    """Return a fleet of one of the `HARD` kinds. It may be unable to meet."""
    rng = np.random.default_rng([seed, 1])
    arguments = random_arguments(seed, size=int(rng.integers(2, 20))) | {"offset": None}
    return Fleet(**arguments | HARD[kind](arguments, rng))


def _refuelled(arguments, share):
    """Give a share of the way from the least fuel to the most that is of any use."""
    drag = arguments["drag"] * (arguments["drag"].max() > 1e-7)  # tiny drag saves fuel, in decades
    least, most = useful_fuel(Fleet(**arguments | {"fuel": 1.0, "drag": drag}))
    fuel = least + share * max(most - least, 0.1 * most)
    return arguments | {"fuel": fuel * np.ones(len(drag))}


def _rows(arguments, rows):
    return {key: value[rows] for key, value in arguments.items() if isinstance(value, np.ndarray)}


def _twins(arguments, rng):
    twins = _rows(arguments, rng.integers(2, size=len(arguments["mass"])))
    apart = rng.choice([0.0, 1e-15, 1e-12, 1e-9, 1e-6])
    return twins | {"position": rng.normal(twins["position"], apart)}


def _alone(arguments, _):
    return _rows(arguments, [0])


def _lattice(arguments, rng):
    position = rng.normal(arguments["position"].round(), rng.choice([0.0, 0.0, 1e-12, 1e-6]))
    velocity = (3 * arguments["velocity"]).round() / 4
    return _refuelled(arguments | {"position": position, "velocity": velocity}, rng.uniform(0.1, 2))


def _met(arguments, rng):
    apart = rng.choice([0.0, 1e-15, 1e-9, 1e-4])
    return {key: arguments[key][0] + apart * arguments[key] for key in ("position", "velocity")}


def _idle_axis(arguments, rng):
    scale = np.ones(arguments["position"].shape[1])
    scale[-1] = rng.choice([0.0, 1e-12, 1e-6, 1e-2])
    return {
        "position": 0.3 + scale * arguments["position"],
        "velocity": scale * arguments["velocity"],
    }


def _far(arguments, rng):
    return {"position": arguments["position"] + rng.uniform(-5e6, 5e6)}


def _wide(arguments, rng):
    decades = {"position": 3, "velocity": 2, "drag": 1, "max_thrust": 3}
    wide = {key: arguments[key] * 10 ** rng.uniform(-n, n) for key, n in decades.items()}
    wide["max_thrust"] *= 10 ** rng.uniform(-1, 1, len(arguments["mass"]))
    return _refuelled(arguments | wide, rng.uniform(0.02, 1.3))


def _heavy_drag(arguments, rng):
    drag = (arguments["drag"] + 0.1 * arguments["mass"]) * 10 ** rng.uniform(0.5, 2.5)
    return _refuelled(arguments | {"drag": drag}, rng.uniform(0.02, 1.3))


def _just_enough_fuel(arguments, rng):
    return _refuelled(arguments, 10 ** rng.uniform(-5, -2))


def _ample_fuel(arguments, rng):
    return {"fuel": arguments["fuel"] * 10 ** rng.uniform(1, 12)}


def _empty_tank(arguments, rng):
    fuel, velocity = 3 * arguments["fuel"], arguments["velocity"].copy()
    fuel[0] = rng.choice([0.0, 0.0, 1e-15, 1e-10, 1e-5])
    velocity[0] *= arguments["arrival"] == "free"
    return {"fuel": fuel, "velocity": velocity}


HARD = {
    "twins": _twins,
    "alone": _alone,
    "lattice": _lattice,
    "met": _met,
    "idle-axis": _idle_axis,
    "far": _far,
    "wide": _wide,
    "heavy-drag": _heavy_drag,
    "just-enough-fuel": _just_enough_fuel,
    "ample-fuel": _ample_fuel,
    "empty-tank": _empty_tank,
}
