"""The look that all figures share, applied without touching matplotlib's global state."""

from __future__ import annotations

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from damped_consensus_ros.core.colours import GRID
from damped_consensus_ros.core.errors import InvalidInputError

FORMATS = ("png", "svg", "pdf")
DOTS_PER_INCH = 150


def new_figure(width: float, height: float) -> Figure:
    """An empty figure, sized in inches, that needs neither pyplot nor a display."""
    figure = Figure(figsize=(width, height), dpi=DOTS_PER_INCH, constrained_layout=True)
    FigureCanvasAgg(figure)
    return figure


def style_axes(axes: Axes, xlabel: str, ylabel: str, title: str = "") -> None:
    """Label a panel, units included, and give it a light grid and an open frame."""
    axes.set_xlabel(xlabel)
    axes.set_ylabel(ylabel)
    axes.set_title(title, loc="left", fontsize=11)
    axes.grid(color=GRID, linewidth=0.6)
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=9)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)


def save_figure(figure: Figure, path: str | Path) -> None:
    """Write the figure in the format that the path's suffix names."""
    if Path(path).suffix[1:].lower() not in FORMATS:
        suffixes = ", ".join(f".{name}" for name in FORMATS)
        raise InvalidInputError(f"cannot draw {path}: its name must end in one of {suffixes}")
    try:
        figure.savefig(path, dpi=DOTS_PER_INCH)
    except OSError as error:
        raise InvalidInputError(f"cannot write {path}: {error.strerror or error}") from error
