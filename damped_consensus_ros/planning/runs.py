"""How a craft that cannot push sideways gets to a stop at a point: turn, burn, turn, burn.

Given the durations, the two burns' accelerations follow from two linear equations. Their sizes
correct the durations and their directions the turns, until all agree. A craft that can go astern
brakes without the second turn. Planar vectors are complex numbers in the common frame.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from damped_consensus_ros.core.dynamics import glide, push

ITERATIONS = 30
ALIGNED = 0.01
"""rad by which a burn may miss the heading."""
FULL = 0.985
"""Of the thrust asked for, a burn aims at this fraction and may be as far off on either side."""
GENTLE = 0.35
"""The fraction of the braking thrust with which a run ends, so that a lag leaves little speed."""
TAIL = 1.25
"""How long that lasts, in settling times. After turning round to brake it lasts one."""
LANDING = 1.0
"""The shortest braking burn after turning round, in settling times: it mends that turn's errors."""
RAMP_STEPS = 2
"""The pieces of each of a turn's three parts, if the craft also pushes meanwhile."""
BRISKNESS = (1.0, 0.6, 0.35)
"""Tried in this order: the push of brisk turns alone can carry a craft past a near goal."""
TAPER = 0.6
"""A glide slows at this fraction of the rate that drag gives, so feedback has thrust to cut."""
TAPER_STEPS = 8
COAST = 2.0
"""The last part of a glide, which has no thrust ahead, in time constants of the drag."""
LONGEST_CRUISE = 64
"""In durations of the run without it."""


class Craft(NamedTuple):
    """What a plan may ask of one robot. Forces are given over its mass."""

    b: float
    """1/s, drag over mass."""
    ahead: float
    """m/s²."""
    astern: float
    """m/s²; zero if it must turn round to brake."""
    fuel: float
    """m/s, the integral of its thrust."""
    max_speed: float
    """m/s."""
    settle: float
    """s that its steering needs to take out an error."""
    spin: float = math.inf
    """rad/s². Infinite for a robot that pushes in any direction without turning."""
    torque: float = math.inf
    """rad/s², for that and for the yaw drag."""
    turn_rate: float = math.inf
    """rad/s."""
    yaw_b: float = 0.0
    """1/s, yaw drag over inertia."""
    turn_pushes: tuple[complex, complex] = (0j, 0j)
    """m/s² (ahead + i·left) that come with each rad/s² of torque, anticlockwise and clockwise."""
    turn_cost: float = 0.0
    """m/s of fuel for each rad/s of torque's integral."""
    crawl: float = 0.0
    """m/s that count as rest, if it lets drag stop it instead of turning round."""


class Pose(NamedTuple):
    """Where a run begins, at no turn rate."""

    position: complex
    velocity: complex
    heading: float
    """rad, of the direction in which it drives."""


class Piece(NamedTuple):
    """A time of constant acceleration."""

    time: float
    """s."""
    push: complex = 0j
    """m/s²."""
    spin: float = 0.0
    """rad/s²."""


class Run(NamedTuple):
    """A way to a stop."""

    pieces: tuple[Piece, ...]
    end: Pose
    time: float
    """s."""
    fuel: float
    """m/s."""
    speed: float
    """m/s, the highest after the start."""

    def then(self, other: Run) -> Run:
        """Return this run, followed by one that begins where it ends."""
        time, fuel = self.time + other.time, self.fuel + other.fuel
        return Run(self.pieces + other.pieces, other.end, time, fuel, max(self.speed, other.speed))


class Pace(NamedTuple):
    """The choices that make one run differ from another to the same point."""

    gears: tuple[int, int]
    """For each burn, 1 ahead or −1 astern. A glide has 0 for the second."""
    sense: int = 1
    """In which it turns round to brake: 1 is anticlockwise."""
    load: float = 1.0
    """The fraction of the thrust that the burns use."""
    cruise: float = 0.0
    """s between the burns, besides the turn."""
    sustain: float = 0.0
    """The fraction of the first burn that goes on while it cruises."""
    briskness: float = 1.0
    """The fraction of the craft's speed of turning that it uses."""
    eager: bool = False
    """Whether it drives off during its first turn, with the thrust that the torque leaves."""


def fastest(craft: Craft, start: Pose, goal: complex) -> tuple[Run, Pace] | None:
    """Return the quickest run within the fuel and the speed limit, if one is found."""
    for paces in _paces(craft):
        tried = (_within_limits(craft, start, goal, pace) for pace in paces)
        if found := [each for each in tried if each]:
            return min(found, key=lambda each: each[0].time)
    return None


def allows(craft: Craft, start: Pose, run: Run) -> bool:
    """Tell whether a run keeps to the fuel and the speed limit."""
    return run.fuel <= craft.fuel and run.speed <= max(craft.max_speed, abs(start.velocity))


def shape(craft: Craft, start: Pose, goal: complex, pace: Pace, time: float = 0.0) -> Run | None:
    """Return the run at this pace; None if it does not settle.

    If it would be over before `time` s, its first turn takes that much longer.
    """
    if not pace.gears[1]:
        return _glide(craft, start, goal, pace, time)
    slowed = pace.briskness
    craft = craft._replace(spin=craft.spin * slowed**2, turn_rate=craft.turn_rate * slowed)
    limits = [pace.load * (craft.ahead if gear > 0 else craft.astern) for gear in pace.gears]
    gap = goal - start.position
    tail = craft.settle * (TAIL if craft.astern else 1.0)
    shortest = tail / 4, tail * (1 / 4 if craft.astern else LANDING)
    durations = [max(math.sqrt(abs(gap) / limits[i]), shortest[i]) for i in (0, 1)]
    way = gap - start.velocity * glide(craft.b, durations[0] / 2)
    first = _towards(start.heading, way * pace.gears[0])
    headings = [first, first + pace.sense * math.pi * (pace.gears[0] == pace.gears[1])]
    early = pace.eager * pace.gears[0] * limits[0] * FULL
    for attempt in range(ITERATIONS):
        turns = [_turn(craft, headings[0], headings[1])]
        rest = sum(durations) + pace.cruise + tail + sum(piece.time for piece in turns[0])
        turns.insert(0, _turn(craft, start.heading, headings[0], time - rest, early))
        burns = [
            [Piece(durations[0], 1), Piece(pace.cruise, pace.sustain)],
            [Piece(durations[1], 1), Piece(tail, GENTLE)],
        ]
        pushes = _aim(craft.b, start, goal, turns, burns)
        settled, lost = True, False
        for i, (aimed, gear) in enumerate(zip(pushes, pace.gears, strict=True)):
            miss = _towards(headings[i], aimed * gear) - headings[i]
            load = abs(aimed) / limits[i]
            spare = durations[i] == shortest[i] or attempt > ITERATIONS / 2
            settled &= load <= 1 and (load >= 2 * FULL - 1 or spare)
            settled &= abs(miss) * load < ALIGNED or craft.spin == math.inf
            lost |= abs(miss) > math.pi / 2 and attempt > ITERATIONS / 5
            headings[i] += miss * (1.0 if attempt < ITERATIONS / 8 else 0.4)
            durations[i] = max(durations[i] * max(load / FULL, 0.2) ** 0.7, shortest[i])
        if lost and not settled:
            break
        if settled:
            scaled = [
                [piece._replace(push=piece.push * aimed) for piece in burn]
                for burn, aimed in zip(burns, pushes, strict=True)
            ]
            return _run(craft, start, [*turns[0], *scaled[0], *turns[1], *scaled[1]])
    return None


def halt(craft: Craft, start: Pose) -> Run:
    """Return a run to a stop, wherever that is: one turn and one burn."""
    gears = [(1, craft.ahead), (-1, craft.astern)] if craft.astern else [(1, craft.ahead)]
    runs = []
    for gear, limit in gears:
        heading = _towards(start.heading, -start.velocity * gear)
        for _ in range(ITERATIONS):
            turn = _turn(craft, start.heading, heading)
            velocity = _run(craft, start, turn).end.velocity
            heading += (_towards(heading, -velocity * gear) - heading) / 4
        time = max(abs(velocity) / (FULL * limit), craft.settle)
        burn = Piece(time, -velocity * math.exp(-craft.b * time) / glide(craft.b, time))
        runs.append(_run(craft, start, [*turn, burn]))
    return min(runs, key=lambda run: run.time)


def wait(craft: Craft, start: Pose, time: float) -> Run:
    """Return `time` s without thrust."""
    return _run(craft, start, [Piece(time)])


def _paces(craft: Craft) -> Iterator[list[Pace]]:
    """Yield the paces to choose from, and then others in case none of those settles."""
    if craft.astern:
        for eager in (True, False) if craft.spin < math.inf else (False,):
            yield [Pace((gear, -gear), eager=eager) for gear in (1, -1)]
    else:
        if craft.crawl and craft.spin < math.inf:
            yield [Pace((1, 0))]
        yield from (
            [Pace((1, 1), sense, briskness=each) for sense in (1, -1)] for each in BRISKNESS
        )


def _glide(craft: Craft, start: Pose, goal: complex, pace: Pace, time: float) -> Run | None:
    """Return a run of one turn and one burn, which fades until drag has all but stopped the craft.

    It ends exactly at rest, by a push so slight that the craft keeps a `crawl` at most without it.
    """
    b, limit, fading = craft.b, pace.load * craft.ahead, TAPER * craft.b
    gap, shortest = goal - start.position, craft.settle / 4
    heading = _towards(start.heading, gap - start.velocity / b)
    burn, taper = max(b * abs(gap) / limit, shortest), 1 / b
    for attempt in range(ITERATIONS):
        speed = glide(b, burn) * math.exp(-b * pace.cruise) + pace.sustain * glide(b, pace.cruise)
        step = taper / TAPER_STEPS
        ahead = [Piece(burn, 1), Piece(pace.cruise, pace.sustain)] + [
            Piece(step, (b - fading) * speed * math.exp(-fading * step * (k + 0.5)))
            for k in range(TAPER_STEPS)
        ]
        turn = _turn(craft, start.heading, heading, time - burn - pace.cruise - taper - COAST / b)
        aimed, last = _aim(b, start, goal, [turn, []], [ahead, [Piece(COAST / b, 1)]])
        miss = _towards(heading, aimed) - heading
        load, left = abs(aimed) / limit, abs(last) * glide(b, COAST / b) / craft.crawl
        full = load >= 2 * FULL - 1 or burn == shortest or attempt > ITERATIONS / 2
        if full and load <= 1 and left <= 1 and abs(miss) < ALIGNED:
            ahead = [piece._replace(push=piece.push * aimed) for piece in ahead]
            return _run(craft, start, [*turn, *ahead, Piece(COAST / b, last)])
        heading += miss * (1.0 if attempt < ITERATIONS / 8 else 0.4)
        burn = max(burn * load / FULL, shortest)
        taper = max(taper + math.log(max(left / FULL**4, 0.1)) / fading, 1 / b)
    return None


def _within_limits(craft: Craft, start: Pose, goal: complex, pace: Pace) -> tuple[Run, Pace] | None:
    """Return the run with about the shortest cruise that keeps it within the limits."""
    quickest = shape(craft, start, goal, pace)
    if quickest is None or allows(craft, start, quickest):
        return quickest and (quickest, pace)
    thrust = craft.ahead if pace.gears[0] > 0 else craft.astern
    at_top_speed = FULL * craft.b * craft.max_speed / thrust if craft.b else 0.0
    for sustain in (at_top_speed, 0.0) if 0 < at_top_speed < 1 else (0.0,):
        best, short, long = None, quickest.time / LONGEST_CRUISE, math.inf
        while long > 1.05 * short and short < LONGEST_CRUISE * quickest.time:
            slower = pace._replace(cruise=min(math.sqrt(short * long), 4 * short), sustain=sustain)
            run = shape(craft, start, goal, slower)
            if run and allows(craft, start, run):
                best, long = (run, slower), slower.cruise
            else:
                short = slower.cruise
        if best:
            return best
    return None


def _towards(heading: float, way: complex) -> float:
    """Return the direction of `way`, within half a turn of `heading`."""
    return heading + cmath.phase(way * cmath.rect(1, -heading)) if way else heading


def _turn(
    craft: Craft, begin: float, end: float, least: float = 0.0, thrust: float = 0.0
) -> list[Piece]:
    """Return a turn from rest to rest, slowed down if need be to last `least` s.

    As it comes to face its new heading, it uses up to `thrust` m/s² ahead.
    """
    angle = end - begin
    if craft.spin == math.inf or abs(angle) < ALIGNED / 10:
        return [Piece(max(least, 0.0))]
    top = min(craft.turn_rate, math.sqrt(craft.spin * abs(angle)))
    ramp = top / craft.spin
    level = max(abs(angle) / top - ramp, 0.0)
    slowed = max(least / (2 * ramp + level), 1.0)
    ramp, level, spin = ramp * slowed, level * slowed, math.copysign(craft.spin, angle) / slowed**2
    if not (thrust or any(craft.turn_pushes)):
        return [Piece(ramp, 0j, spin), Piece(level), Piece(ramp, 0j, -spin)]
    pieces, heading, rate = [], begin, 0.0
    for time, change in ((ramp, spin), (level, 0.0), (ramp, -spin)):
        dt = time / RAMP_STEPS
        for _ in range(RAMP_STEPS):
            torque = change + craft.yaw_b * (rate + change * dt / 2)
            midway = heading + (rate / 2 + change * dt / 6) * dt
            spare = max(1 - abs(torque) / craft.torque, 0.0) * max(math.cos(end - midway), 0.0) ** 2
            turn_push = abs(torque) * craft.turn_pushes[int(torque < 0)]
            ahead = (turn_push + thrust * spare / slowed**4) * cmath.rect(1, midway)
            pieces.append(Piece(dt, ahead, change))
            heading, rate = heading + (rate + change * dt / 2) * dt, rate + change * dt
    return pieces


def _aim(
    b: float,
    start: Pose,
    goal: complex,
    turns: Sequence[Sequence[Piece]],
    burns: Sequence[Sequence[Piece]],
) -> tuple[complex, complex]:
    """Return the factors on the two burns that bring the craft to rest at the goal."""
    # Position and velocity: without the burns, and what a unit of each burn adds.
    states = [[start.position, start.velocity], [0j, 0j], [0j, 0j]]
    for owner, pieces in ((0, turns[0]), (1, burns[0]), (0, turns[1]), (2, burns[1])):
        for time, acceleration, _ in pieces:
            gained = glide(b, time)
            for state in states:
                state[0] += state[1] * gained
                state[1] *= 1 - b * gained
            if acceleration:
                states[owner][0] += acceleration * push(b, time)
                states[owner][1] += acceleration * gained
    (p, v), (p1, v1), (p2, v2) = states
    determinant = p1 * v2 - p2 * v1
    return ((goal - p) * v2 + v * p2) / determinant, (-v * p1 - (goal - p) * v1) / determinant


def _run(craft: Craft, start: Pose, pieces: Sequence[Piece]) -> Run:
    (position, velocity, heading), b = start, craft.b
    rate = fuel = speed = 0.0
    for time, acceleration, spin in pieces:
        gained = glide(b, time)
        position += velocity * gained + acceleration * push(b, time)
        velocity += (acceleration - b * velocity) * gained
        mean_rate = rate + spin * time / 2
        torque = abs(spin + craft.yaw_b * mean_rate)
        fuel += time * max(abs(acceleration), craft.turn_cost * torque)
        heading, rate = heading + mean_rate * time, rate + spin * time
        speed = max(speed, abs(velocity))
    lasting = tuple(piece for piece in pieces if piece.time > 0)
    return Run(lasting, Pose(position, velocity, heading), sum(p.time for p in pieces), fuel, speed)
