"""The ways in which two or three attainable sets can first touch: one arc of each."""

from __future__ import annotations

from itertools import permutations

Pattern = tuple[str, ...]
"""The arc of each robot's set on which the meeting state lies, such as ("s1", "s3")."""

PAIR_CASES: tuple[Pattern, ...] = (("s1", "s3"), ("s3", "s1"))

# Each set lies below its s1 arc, above its s3 arc, and between the walls s2 and s4. A common
# point can be the only one just if an s1 and an s3 pin it, and the third robot is then on any
# arc. Of the 64 triples that leaves 18, listed so that 1 and 7 are those that the paper prints.
SCENARIOS: tuple[Pattern, ...] = (
    ("s1", "s3", "s1"),
    ("s1", "s1", "s3"),
    ("s3", "s1", "s1"),
    ("s3", "s1", "s3"),
    ("s3", "s3", "s1"),
    ("s1", "s3", "s3"),
    *permutations(("s3", "s2", "s1")),
    *permutations(("s3", "s4", "s1")),
)


def patterns(robots: int, *, spare: bool) -> tuple[Pattern, ...]:
    """The patterns of a pair or a triplet. With fuel to spare, s2 and s4 shrink to corners."""
    if robots == 2:
        return PAIR_CASES
    return tuple(pattern for pattern in SCENARIOS if not spare or {*pattern} == {"s1", "s3"})


def family(pattern: Pattern) -> Pattern:
    """What the pattern has in common with those that differ only in the robots' order."""
    return tuple(sorted(pattern))
