"""A fleet of craft that cannot push sideways: where it meets, and runs that keep clear.

The search is local, so its time is not proved least. A craft gives way by leaving earlier or
later, by going slower, or by stopping at a corner on its way.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from damped_consensus_ros.core.dynamics import Array, glide, push
from damped_consensus_ros.planning import runs
from damped_consensus_ros.planning.runs import Craft, Pose, Run
from damped_consensus_ros.planning.space import Space

Path = NDArray[np.complex128]

LOADS = (0.3, 0.45, 0.65, 1.0)
"""The fractions of its thrust that a craft with time to spare tries, in this order."""
RUN_UPS = (7.0, 12.0, 20.0)
"""How far a craft drives off to come back, in the metres that a turn pushes it for each rad."""
SAMPLES = 200
"""The instants at which runs are compared."""
SLOWER = 1.15
"""The factor on the fleet's time after each attempt in which it did not keep clear."""
ATTEMPTS = 12
BERTH = 1.0
"""The room that a craft likes beyond the margin, in radii. The first attempts insist on it."""
NEVER = 1e6
"""s that stand for the time of a craft that has no run."""
PRECISION = 0.02
"""The search for the meeting ends at steps of this fraction of the longest way."""


class Voyage:
    """The ways in which one craft can get to its place."""

    def __init__(
        self, craft: Craft, start: Pose, goal: complex, near: float, space: Space | None
    ) -> None:
        """Take `near`, the m from its place within which a craft is not worth turning.

        Without a `space` to do it in, it tries no run-up.
        """
        drift = start.velocity * glide(craft.b, 4 * craft.settle)
        if abs(goal - start.position) + abs(drift) < near:
            creep = min(craft.ahead, near / craft.settle**2)
            craft = craft._replace(ahead=creep, astern=creep, spin=math.inf)
        self.craft, self.start, self.goal = craft, start, goal
        self._lead = runs.wait(craft, start, 0.0)
        """What comes before the run proper: nothing, a stop, or a stop further off."""
        self._found = runs.fastest(craft, start, goal)
        if abs(drift) > near or (space and not self._found):
            stop = runs.halt(craft, start)
            found = runs.fastest(craft._replace(fuel=craft.fuel - stop.fuel), stop.end, goal)
            if found and stop.time + found[0].time < self.time:
                self._lead, self._found = stop, found
        if space and not self._found and any(craft.turn_pushes):
            self._run_up(stop, space)
        self._corners: dict[tuple[complex, ...], tuple[Run, Run] | None] = {}

    @property
    def time(self) -> float:
        """s that it needs at least; infinite if the fuel allows no run."""
        return self._lead.time + self._found[0].time if self._found else math.inf

    def options(self, time: float, corners: Sequence[tuple[complex, ...]]) -> Iterator[Run]:
        """Yield runs of `time` s, straight and then by way of `corners`, the best first."""
        for run in self._candidates(time, corners):
            if run and run.time < time * (1 + 1e-12) and runs.allows(self.craft, self.start, run):
                yield run.then(runs.wait(self.craft, run.end, max(time - run.time, 0.0)))

    def _run_up(self, stop: Run, space: Space) -> None:
        """Drive off and come back, for a place that is nearer than its own turns would push it."""
        craft, turn_push = self.craft, max(map(abs, self.craft.turn_pushes))
        for reach, turn in product(RUN_UPS, (0.0, math.pi / 2, -math.pi / 2, math.pi)):
            point = stop.end.position + cmath.rect(reach * turn_push, stop.end.heading + turn)
            if space.room(_xy(np.array(point))) < space.aside.max() + math.pi * turn_push:
                continue
            if away := runs.fastest(craft._replace(fuel=craft.fuel - stop.fuel), stop.end, point):
                self._lead = lead = stop.then(away[0])
                rest = craft._replace(fuel=craft.fuel - lead.fuel)
                self._found = runs.fastest(rest, lead.end, self.goal)
                if self._found:
                    return

    def _candidates(
        self, time: float, corners: Sequence[tuple[complex, ...]]
    ) -> Iterator[Run | None]:
        craft, lead = self.craft, self._lead
        if self._found is None:
            return
        for end in (time, (time + self.time) / 2, 0.0):
            for load in LOADS:
                if self.time < time * load**0.25 or load == 1:
                    pace = self._found[1]._replace(load=load)
                    run = runs.shape(craft, lead.end, self.goal, pace, end - lead.time)
                    yield run and lead.then(run)
        for way in corners:
            if way not in self._corners:
                self._corners[way] = self._by_way_of(way)
            if found := self._corners[way]:
                first, rest = found
                if first.time + rest.time <= time:
                    yield first.then(rest)
                    pause = runs.wait(craft, first.end, time - first.time - rest.time)
                    yield first.then(pause).then(rest)

    def _by_way_of(self, corners: Sequence[complex]) -> tuple[Run, Run] | None:
        """Return the run to the first corner, and the rest of the way."""
        stops, pose = [], self.start
        craft = self.craft._replace(fuel=self.craft.fuel / (len(corners) + 1) * 1.5)
        for point in (*corners, self.goal):
            if (found := runs.fastest(craft, pose, point)) is None:
                return None
            stops.append(found[0])
            pose = found[0].end
        return stops[0], reduce(Run.then, stops[1:])


def choose_meeting(
    crafts: Sequence[Craft],
    starts: Sequence[Pose],
    offsets: Sequence[complex],
    guess: complex,
    space: Space,
    near: float,
) -> complex:
    """Return a meeting point that the slowest craft reaches sooner than any around it."""
    order = list(range(len(crafts)))

    def cost(point: complex, bound: tuple[float, float]) -> tuple[float, float]:
        """Return how far the places are out of bounds, and the time; give up at `bound`."""
        room = space.room(_xy(point + np.array(offsets))) - space.aside - BERTH * space.radius / 2
        worst = float(np.maximum(-room, 0).sum()), 0.0
        for i in order:
            if worst >= bound:
                break
            time = Voyage(crafts[i], starts[i], point + offsets[i], near, None).time
            if time == math.inf:  # lead the search further off if it is too near, or else nearer
                way = abs(point + offsets[i] - starts[i].position)
                time = NEVER + abs(way - RUN_UPS[0] * max(map(abs, crafts[i].turn_pushes)))
            if time > worst[1]:
                worst, slowest = (worst[0], time), i
        if worst[1]:
            order.sort(key=lambda i: i != slowest)
        return worst

    longest = max(abs(s.position - o - guess) for s, o in zip(starts, offsets, strict=True))
    best, least = guess, cost(guess, (math.inf, math.inf))
    step, way = max(longest, space.radius.max()) / 2, 1 + 0j
    while step > max(PRECISION * longest, near / 4):
        for _ in range(6):
            found = cost(best + step * way, least)
            if found < (least[0], least[1] - PRECISION / 10 * (least[1] % NEVER)):
                best, least = best + step * way, found
                break
            way *= cmath.rect(1, math.tau / 6)
        else:
            step, way = step / 2, way * 1j
    return best


def keep_clear(
    voyages: Sequence[Voyage], space: Space, time: float, *, detour: bool, fixed: bool
) -> Iterator[list[Run]]:
    """Yield ever slower runs for the fleet that seem clear, and last of all the plain ones.

    Only samples are compared, so the caller checks each answer. `fixed` keeps to `time` s.
    """
    corners = [_corners(v, space, i) if detour else [] for i, v in enumerate(voyages)]
    plain = [next(voyage.options(time, [])) for voyage in voyages]
    ends = np.array([[voyage.start.position, voyage.goal] for voyage in voyages])
    apart = space.apart[:, None] + space.apart
    spare = np.abs(ends[:, None] - ends).min(axis=2) - apart
    np.fill_diagonal(spare, 0.0)
    clear = space.room(_xy(ends)).min(axis=1) - space.aside
    if spare.min() * apart.any() >= 0 and clear.min() >= 0:
        for attempt in range(ATTEMPTS):
            berth = BERTH * max(1 - attempt / 5, 0.1) * space.radius
            needed = apart + np.minimum((berth[:, None] + berth) / 2, spare / 2)
            aside = space.aside + np.minimum(berth / 2, clear / 2)
            if found := _untangle(voyages, corners, time, space, needed * (apart > 0), aside):
                yield found
            time *= 1.0 if fixed else SLOWER
    yield plain


def _untangle(
    voyages: Sequence[Voyage],
    corners: Sequence[Sequence[tuple[complex, ...]]],
    time: float,
    space: Space,
    needed: Array,
    aside: Array,
) -> list[Run] | None:
    """Let each craft in turn take the run that intrudes least, until none intrudes."""
    instants = np.linspace(0.0, time, SAMPLES)
    chosen = [next(voyage.options(time, [])) for voyage in voyages]
    paths = np.array([_sample(v, run, instants) for v, run in zip(voyages, chosen, strict=True)])

    def intrusion(i: int, path: Path) -> float:
        depths = needed[i] - np.abs(paths - path).min(axis=1)
        depths[i] = 2 * (aside[i] - space.room(_xy(path)).min())
        return float(np.maximum(depths, 0).sum())

    improved = True
    while improved:
        improved = False
        for i in sorted(range(len(voyages)), key=lambda i: voyages[i].time):
            least = intrusion(i, paths[i])
            for run in voyages[i].options(time, corners[i]) if least else ():
                path = _sample(voyages[i], run, instants)
                if (depth := intrusion(i, path)) < 0.9 * least:
                    chosen[i], paths[i], least, improved = run, path, depth, True
                if not least:
                    break
    return None if any(intrusion(i, path) for i, path in enumerate(paths)) else chosen


def _corners(voyage: Voyage, space: Space, index: int) -> list[tuple[complex, ...]]:
    """Return points to go by, the shortest way first: beside the course, and around obstacles."""
    begin, goal = voyage.start.position, voyage.goal
    left = 1j * cmath.rect(1, cmath.phase(goal - begin))
    width = (2 + BERTH) * float(space.apart.max())
    ways: list[tuple[complex, ...]] = [
        (begin + share * (goal - begin) + side * width * left,)
        for share in (0.0, 0.5, 1.0)
        for side in (1.2, -1.2, 2.4, -2.4)
    ]
    course = np.linspace((begin.real, begin.imag), (goal.real, goal.imag), SAMPLES)
    room = space.aside[index] + width / 3
    for obstacle in space.obstacles:
        if obstacle.distance(course)[0].min() < room:
            center, (x, y) = complex(*obstacle.center), obstacle.reach + room
            box = [center + complex(i * x, j * y) for i, j in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
            ways += [(center + side * left * math.hypot(x, y),) for side in (1, -1, 1.5, -1.5)]
            ways += [way for a, b in pairwise([*box, box[0]]) for way in ((a,), (a, b), (b, a))]
    free = [way for way in ways if space.room(_xy(np.array(way))).min() > space.aside[index]]
    return sorted(free, key=lambda way: sum(abs(b - a) for a, b in pairwise((begin, *way, goal))))


def _sample(voyage: Voyage, run: Run, instants: Array) -> Path:
    """Return the positions at the instants."""
    b, knots = voyage.craft.b, [(0j, voyage.start.position, voyage.start.velocity)]
    for time, acceleration, _ in run.pieces:
        (begin, position, velocity), gained = knots[-1], glide(b, time)
        position += velocity * gained + acceleration * push(b, time)
        knots.append((begin + time, position, velocity + (acceleration - b * velocity) * gained))
    begins, positions, velocities = np.array(knots).T
    pushes = np.array([*(piece.push for piece in run.pieces), 0j])
    k = begins.real.searchsorted(instants, "right") - 1
    since = instants - begins.real[k]
    path: Path = positions[k] + velocities[k] * glide(b, since) + pushes[k] * push(b, since)
    return path


def _xy(points: Path) -> Array:
    return np.stack([points.real, points.imag], axis=-1)
