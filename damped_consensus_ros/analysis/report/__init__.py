"""A bag's report: one HTML page, and beside it the spreadsheets and pictures."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from damped_consensus_ros.analysis.bag.reader import Bag
from damped_consensus_ros.analysis.errors import BagError
from damped_consensus_ros.analysis.report.chart import Board
from damped_consensus_ros.analysis.report.charts import make_board
from damped_consensus_ros.analysis.report.page import render_page
from damped_consensus_ros.analysis.report.spreadsheets import write_spreadsheets
from damped_consensus_ros.analysis.summary import Review


def write_files(bag: Bag, reviews: Sequence[Review], out: Path, *, exports: bool) -> Path:
    """Write the report into the folder `out`, and return the path of its page."""
    boards = [make_board(review) if review.tracks else None for review in reviews]
    name = "/".join(bag.path.resolve().parts[-2:]).lstrip("/")
    markup = render_page(name, list(zip(reviews, boards, strict=True)), bag.cut_short)
    page = out / "report.html"
    try:
        out.mkdir(parents=True, exist_ok=True)
        page.write_text(markup, encoding="utf-8", errors="replace")
        if exports:
            write_spreadsheets(bag, reviews, out)
            for number, board in enumerate(boards, 1):
                if board:
                    _write_pictures(board, out / f"manoeuvre-{number}")
    except OSError as error:
        raise BagError(f"cannot write the report to {out}: {error.strerror or error}") from error
    return page


def _write_pictures(board: Board, folder: Path) -> None:
    from damped_consensus_ros.analysis.report import pictures  # matplotlib is slow to import

    folder.mkdir(exist_ok=True)
    pictures.save_charts(board, folder)
    pictures.save_animation(board, folder / "replay.gif")
