"""A bag's report: one HTML page, and beside it the spreadsheets and pictures."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from damped_consensus_ros.analysis.report.chart import Board
from damped_consensus_ros.analysis.report.charts import make_board
from damped_consensus_ros.analysis.report.page import render_page
from damped_consensus_ros.analysis.report.spreadsheets import write_spreadsheets
from damped_consensus_ros.analysis.summary import Review
from damped_consensus_ros.transport.bag.reader import open_bag
from damped_consensus_ros.transport.errors import BagError


def write_files(
    bag: Path, reviews: Sequence[Review], cut_short: bool, out: Path, *, exports: bool
) -> Path:
    """Write the report into the folder `out`, and return the path of its page."""
    name, page = "/".join(bag.parts[-2:]).lstrip("/"), out / "report.html"
    boards = (make_board(review) if review.tracks else None for review in reviews)
    try:
        out.mkdir(parents=True, exist_ok=True)
        with page.open("w", encoding="utf-8", errors="replace") as stream:
            stream.writelines(render_page(name, reviews, boards, cut_short))
        if exports:
            with open_bag(bag) as opened:
                write_spreadsheets(opened, reviews, out)
            for number, review in enumerate(reviews, 1):
                if review.tracks:
                    _write_pictures(make_board(review), out / f"manoeuvre-{number}")
    except OSError as error:
        raise BagError(f"cannot write the report to {out}: {error.strerror or error}") from error
    return page


def _write_pictures(board: Board, folder: Path) -> None:
    from damped_consensus_ros.analysis.report import pictures  # matplotlib is slow to import

    folder.mkdir(exist_ok=True)
    pictures.save_charts(board, folder)
    pictures.save_animation(board, folder / "replay.gif")
