"""Fleets that need a detour, as scenario documents, and a judge that shares no code with it."""

import json
import math

import numpy as np

from damped_consensus_ros.scenario import parse_scenario

HOVERCRAFT = {"mass": 2.0, "drag": 0.5, "max_thrust": 1.0, "fuel": 10.0, "radius": 0.15}
TABLE = {
    "arrival": "rest",
    "reserve": 0.25,
    "on_conflict": "detour",
    "arena": {"min": [-2.5, -2.0], "max": [2.5, 2.0]},
}
SAMPLES = 500
SLACK = 1e-6


def fleet(starts, places, robot=(), each=(), **keys):
    """Return hovercraft on their table. `each` has a dict for each agent; None drops a key."""
    agents = [
        {"name": f"r{i}", "position": start, "offset": place} | (each[i] if each else {})
        for i, (start, place) in enumerate(np.round([starts, places], 6).swapaxes(0, 1).tolist())
    ]
    document = TABLE | keys | {"robot": HOVERCRAFT | dict(robot), "agents": agents}
    return {key: value for key, value in document.items() if value is not None}


def parse(document):
    return parse_scenario(json.dumps(document))


def scatter(random, count, low, high, apart):
    points = []
    while len(points) < count:
        point = random.uniform(low, high)
        if all(math.dist(point, other) >= apart for other in points):
            points.append(point)
    return np.array(points)


def shuffled_grid(random, count, spacing=0.6):
    width = math.ceil(math.sqrt(count))
    places = spacing * np.array([(i % width, i // width) for i in range(count)])
    return random.permutation(places - places.mean(axis=0))


def table(seed, count=None, **keys):
    """Return 3 to 12 hovercraft at random, each with a random place in a grid."""
    random, count = np.random.default_rng(seed), count or 3 + seed % 10
    starts = scatter(random, count, [-2.1, -1.6], [2.1, 1.6], 0.45)
    return fleet(starts, shuffled_grid(random, count), **keys)


def ring(count, radius=1.5, phase=0.0, **keys):
    """Return hovercraft on a circle, each bound for the opposite point."""
    angles = phase + np.linspace(0, 2 * np.pi, count, endpoint=False)
    starts = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return fleet(starts, -starts, **keys)


def wall(gap, at=0.0, thickness=0.2):
    """Return a wall along y with one gap."""
    return [{"center": [0, at + side * (gap / 2 + 2)], "size": [thickness, 4]} for side in (1, -1)]


def through_a_gap(count, gap, at=0.0):
    """Return two rows of hovercraft that change ends through a gap in a wall."""
    rows = 0.6 * (np.arange(count // 2) - (count // 2 - 1) / 2)
    starts = np.array([(x, y) for x in (-1.5, 1.5) for y in rows])
    keys = {"obstacles": wall(gap, at), "destination": [0, 0]}
    return fleet(starts, starts * [-1, 1], {"fuel": 25}, **keys)


def cube(seed, count, volume):
    """Return balls 0.35 m across with 1 m/s² on each axis, between random points in a cube."""
    random, side = np.random.default_rng(seed), volume ** (1 / 3)
    starts, goals = (scatter(random, count, [0] * 3, [side] * 3, 0.35001) for _ in range(2))
    robot = {"mass": 1, "drag": 0, "fuel": 100, "radius": 0.175}
    arena = {"min": [-0.175] * 3, "max": [side + 0.175] * 3}
    return fleet(starts, goals, robot, reserve=0, destination=[0, 0, 0], arena=arena)


def fly(robots, plan):
    """Return positions and velocities (M, N, D) of a plan's JSON, by Runge-Kutta steps."""
    ends = [[each["until"] for each in agent["segments"]] for agent in plan["agents"]]
    mass, drag = (np.array([[robot[key]] for robot in robots]) for key in ("mass", "drag"))
    samples = max(SAMPLES, int(20 * plan["time"] * (drag / mass).max()))
    times = np.union1d(np.linspace(0, plan["time"], samples), np.concatenate(ends))
    forces = [
        np.array([each["thrust"] for each in agent["segments"]])[np.searchsorted(until, times[1:])]
        for agent, until in zip(plan["agents"], ends, strict=True)
    ]
    p = np.array([robot["position"] for robot in robots], dtype=float).reshape(len(robots), -1)
    v = np.array([robot.get("velocity", 0 * p[0]) for robot in robots]).reshape(p.shape)
    states = [(p, v)]
    for h, force in zip(np.diff(times), np.stack(forces, axis=1), strict=True):
        a1 = (force - drag * v) / mass
        a2 = (force - drag * (v + h / 2 * a1)) / mass
        a3 = (force - drag * (v + h / 2 * a2)) / mass
        a4 = (force - drag * (v + h * a3)) / mass
        p, v = p + h * v + h * h / 6 * (a1 + a2 + a3), v + h / 6 * (a1 + 2 * a2 + 2 * a3 + a4)
        states.append((p, v))
    return np.array(states).swapaxes(0, 1)


def assert_safe(document, plan, margin=None):
    """Check a plan's JSON against every limit of its scenario document."""
    robots = [document["robot"] | agent for agent in document["agents"]]
    margin = document.get("margin", 0.0) if margin is None else margin
    positions, velocities = fly(robots, plan)
    radius = np.array([robot["radius"] for robot in robots])

    offsets = np.array([agent["offset"] for agent in plan["agents"]])
    assert np.abs(positions[-1] - offsets - plan["position"]).max() < SLACK
    assert np.abs(velocities[-1] - plan["velocity"]).max() < SLACK
    assert document["arrival"] == "free" or np.abs(plan["velocity"]).max() < SLACK
    assert np.allclose(plan["position"], document.get("destination", plan["position"]))
    assert plan["lower_bound"] <= plan["time"] == document.get("deadline", plan["time"])

    for i, (robot, agent) in enumerate(zip(robots, plan["agents"], strict=True)):
        _assert_within_limits(document, robot, agent["segments"])
        speed = np.linalg.norm(velocities[:, i], axis=1).max()
        assert speed <= robot.get("max_speed", np.inf) + SLACK
        between = np.linalg.norm(positions[:, :i] - positions[:, i, None], axis=2)
        assert not radius.any() or (between >= radius[:i] + radius[i] + margin - SLACK).all()

    coast = np.array(plan["velocity"]) * robots[0]["mass"] / (robots[0]["drag"] or 1e-2)
    positions = np.vstack([positions, positions[-1] + np.linspace(0, coast, SAMPLES)[:, None]])
    need = radius + margin - SLACK
    if arena := document.get("arena"):
        assert (np.minimum(positions - arena["min"], arena["max"] - positions).min(2) >= need).all()
    for obstacle in document.get("obstacles", ()):
        half = np.array(obstacle.get("size", 0.0)) / 2
        away = positions - obstacle["center"]
        distance = np.linalg.norm(away - np.clip(away, -half, half), axis=2)
        assert (distance >= need + obstacle.get("radius", 0.0)).all()
        assert (np.abs(away) >= half - SLACK).any(axis=2).all()


def _assert_within_limits(document, robot, segments):
    kept = 1 - document["reserve"]
    share = np.array([each["thrust"] for each in segments]) / (robot["max_thrust"] * kept)
    if heading := robot.get("heading"):
        own = (share[:, 0] + 1j * share[:, 1]) * np.exp(-1j * heading)
        share[:, 0], share[:, 1] = own.real, own.imag
    assert np.abs(share).max() <= 1 + 1e-12
    burnt = np.diff([0.0, *(each["until"] for each in segments)]) @ np.abs(share)
    spent = burnt.max() if document.get("tank") == "per_axis" else burnt.sum()
    assert spent <= robot["fuel"] * (kept if document.get("version", 1) == 1 else 1) + 1e-9
