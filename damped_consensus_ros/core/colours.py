"""The colours that all figures and reports share."""

from __future__ import annotations

from collections.abc import Sequence

# Okabe and Ito's palette, which survives every common colour-vision deficiency.
# Its yellow is too faint for a line on white, so a wine red stands in.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
SKY = "#56B4E9"
PINK = "#CC79A7"
WINE = "#661100"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, SKY, PINK, WINE)
INK = "#1A1A1A"
CROWD = "#A6A6A6"
GRID = "#E8E8E8"


def robot_colours(count: int, prominent: Sequence[int] = ()) -> list[str]:
    """One colour a robot. Where the palette is too short, all but `prominent` are `CROWD` grey."""
    named = range(count) if count <= len(PALETTE) else prominent
    colours = dict(zip(named, PALETTE, strict=False))
    return [colours.get(index, CROWD) for index in range(count)]
