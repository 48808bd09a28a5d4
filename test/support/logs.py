"""Logs as labs keep them, for `identify`: feedback flights with the faults of real floors.

Small fixed steps integrate the motion, with none of the package's own dynamics or control. Planar
vectors are complex numbers.
"""

import cmath
import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from damped_consensus_ros.analysis.identify.record import Record, Signal

STEP = 0.005
"""s. Every period and delay is a multiple of it."""
FULL = 2.0
"""N on each axis of the body, or of both fans together."""


@dataclass(frozen=True)
class Craft:
    """A robot on its floor. Disturbances are in fractions of full thrust."""

    a: float
    """m/s² at full thrust."""
    b: float
    """1/s."""
    duration: float
    reach: float
    """m, the size of its moves."""
    noise: float
    """m."""
    drive: str = "force"
    """Or `valves`, or `fans`: two that blow forwards, whose log is in the body's frame."""
    time_constant: float = 0.0
    delay: float = 0.0
    spin: float = 0.0
    """The most that a robot without fans turns, in rad for each time constant of its feedback."""
    tilt: complex = 0j
    unevenness: float = 0.0
    gusts: float = 0.0
    turn: float = 0.0
    """rad by which the tracker's frame is turned from the thrust's."""
    marker: complex = 0j
    """m from the centre of mass to the tracked point."""
    dropouts: float = 0.0
    """Per second. In each the tracker is silent, repeats its pose, or sends zeros."""
    jitter: float = 0.0
    """s, of the poses' stamps."""


def draw(kind, seed):
    """Return a random `air bearing`, `hovercraft` or `twin fan`, with every fault at once."""
    rng = np.random.default_rng([seed, 1])
    u = rng.uniform

    def way(size):
        return cmath.rect(u(0, size), u(0, math.tau))

    floor = {"tilt": way(0.05), "unevenness": u(0, 0.02), "gusts": u(0, 0.03), "turn": u(-0.2, 0.2)}
    tracker = {"marker": way(0.03), "dropouts": 0.2, "jitter": u(0, 0.003)}
    faults = floor | tracker | {"spin": 0.3, "delay": STEP * rng.integers(0, 17)}
    if kind == "air bearing":
        return Craft(u(0.01, 0.05), u(0, 0.005), 50, 0.5, 3e-4, "valves", u(0, 0.03), **faults)
    drive = {"hovercraft": "force", "twin fan": "fans"}[kind]
    return Craft(u(0.3, 1.0), u(0.05, 0.5), 12, 1.5, u(5e-4, 3e-3), drive, u(0.02, 0.3), **faults)


def log(craft, seed=0):
    """Return the record of one flight, with commands at 20 Hz and poses at 50 Hz."""
    rng = np.random.default_rng([seed, 2])
    told, poses = _fly(craft, rng)
    times, where, heading = (np.array(column) for column in zip(*poses, strict=True))
    where = (where + craft.marker * np.exp(1j * heading)) * cmath.rect(1, craft.turn) + (2 + 1j)
    seen = _pairs(where) + rng.normal(0, craft.noise, (len(times), 2))
    heading = heading + rng.normal(0, 0.005, len(times))
    kept = np.ones(len(times), bool)
    for first in rng.integers(1, len(times), rng.poisson(craft.dropouts * craft.duration)):
        fault, lost = rng.integers(3), slice(first, first + rng.integers(2, 25))
        if fault == 0:
            kept[lost] = False
        elif fault == 1:
            seen[lost], heading[lost] = seen[first - 1], heading[first - 1]
        else:
            seen[first : first + 2] = 0.0
    times = np.sort(times + rng.normal(0, craft.jitter, len(times)))[kept]
    switches, thrust = (np.array(column) for column in zip(*told, strict=True))
    fans = craft.drive == "fans"
    return Record(
        Signal(switches, FULL * _pairs(thrust)),
        Signal(times, seen[kept]),
        FULL,
        heading=heading[kept] if fans else None,
        in_body=fans,
    )


def _fly(craft, rng):
    """Chase a new place three times. Return the commands, and the true poses."""
    count, w = round(craft.duration / STEP), math.sqrt(2 * craft.a / craft.reach)
    places = craft.reach * np.exp(1j * (rng.uniform(0, 7) + np.cumsum(rng.uniform(2, 4, 3))))
    kicks = (rng.normal(0, craft.gusts * math.sqrt(STEP), (count, 2)) @ (1, 1j)).tolist()
    places, spin = places.tolist(), rng.uniform(-1, 1) * craft.spin * w
    p = v = given = gust = owed = command = 0j
    heading, rate = rng.uniform(-3, 3), 0.0
    on_the_way = deque([0j] * round(craft.delay / STEP))
    rise = -math.expm1(-STEP / craft.time_constant) if craft.time_constant else 1.0
    told, poses = [], []
    for k in range(count):
        facing = cmath.rect(1, heading)
        if k % 4 == 0:
            poses.append((k * STEP, p, heading))
        if k % 10 == 0:
            wanted = (w * w * (places[3 * k // count] - p) - 1.5 * w * v) / craft.a / facing
            command = complex(*(min(max(part, -1), 1) for part in (wanted.real, wanted.imag)))
            if craft.drive == "valves":
                owed += command
                command = complex(round(owed.real), round(owed.imag))
                owed -= command
            elif craft.drive == "fans":
                spin = min(max(3 * cmath.phase(wanted), -2.5), 2.5)
                command = complex(max(command.real, 0.1))
            told.append((k * STEP, command if craft.drive == "fans" else command * facing))
        on_the_way.append(command)
        before = given
        given += rise * (on_the_way.popleft() - given)
        gust += kicks[k] - gust * STEP / 2  # it lasts for 2 s
        x, y = 3 * p.real / craft.reach, 3 * p.imag / craft.reach
        floor = craft.tilt + craft.unevenness * complex(math.sin(x + 1), math.sin(y + 2))
        rate += 5 * STEP * (spin - rate)
        midway = cmath.rect(1, heading + STEP * rate / 2)
        thrust = midway * ((before + given) / 2 if craft.time_constant else given)
        gained = STEP * (craft.a * (thrust + floor + gust) - craft.b * v) / (1 + craft.b * STEP / 2)
        p, v = p + STEP * (v + gained / 2), v + gained
        heading += STEP * rate
    return told, poses


def _pairs(vectors):
    return np.column_stack([vectors.real, vectors.imag])
