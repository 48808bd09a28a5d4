"""A bag's report: one HTML page, and beside it the spreadsheets and pictures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from damped_consensus_ros.analysis.report.page import render_page
from damped_consensus_ros.analysis.report.replay import Replay
from damped_consensus_ros.analysis.report.spreadsheets import write_spreadsheets
from damped_consensus_ros.analysis.summary import Review
from damped_consensus_ros.transport.bag.reader import open_bag
from damped_consensus_ros.transport.errors import BagError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_files(
    bag: Path, reviews: Sequence[Review], cut_short: bool, out: Path, *, exports: bool
) -> Path:
    """Write the report into the folder `out`, and return the path of its page."""
    name, page = "/".join(bag.parts[-2:]).lstrip("/"), out / "report.html"
    try:
        out.mkdir(parents=True, exist_ok=True)
        with page.open("w", encoding="utf-8", errors="replace") as stream:
            stream.writelines(render_page(name, reviews, cut_short))
        if exports:
            with open_bag(bag) as opened:
                write_spreadsheets(opened, reviews, out)
            for number, review in enumerate(reviews, 1):
                if review.tracks:
                    _write_pictures(Replay(review), out / f"manoeuvre-{number}")
    except OSError as error:
        raise BagError(f"cannot write the report to {out}: {error.strerror or error}") from error
    return page


def figures(replay: Replay) -> Iterator[tuple[str, Figure]]:
    """Yield each chart's name and figure."""
    from damped_consensus_ros.analysis.charts import animation, figure

    for chart in (replay.scene, *replay.commands, *replay.others):
        legend = None if chart in replay.commands else replay.pens.legend
        yield (
            chart.name,
            figure.compose([[animation.at_step(chart, replay.rest)]], [6], 4.6, legend),
        )


def _write_pictures(replay: Replay, folder: Path) -> None:
    from damped_consensus_ros.analysis.charts import animation, figure  # Matplotlib loads slowly

    folder.mkdir(exist_ok=True)
    for name, drawn in figures(replay):
        figure.save_figure(drawn, folder / f"{name}.svg")
    times = replay.times[: replay.rest + 1]
    animation.save_animation(replay.scene, replay.commands, times, folder / "replay.gif")
