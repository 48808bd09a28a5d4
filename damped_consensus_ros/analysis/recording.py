"""The way into a bag: read it once, then take its results and write its report.

The optional `rosbags` library and the report's code are imported on first use.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from damped_consensus_ros.analysis.summary import Review
    from damped_consensus_ros.protocol.result import Result


class Recording:
    """The manoeuvres of a bag, as `read_bag` returns them."""

    def __init__(self, path: Path, reviews: Sequence[Review], cut_short: bool) -> None:
        self.path = path
        self.results: tuple[Result, ...] = tuple(review.result for review in reviews)
        """A `Result` for each manoeuvre, fleet by fleet and in the order requested."""
        self.cut_short = cut_short
        """Whether the recorder never closed the bag."""
        self._reviews = reviews

    def figures(self, index: int = 0) -> dict[str, Figure]:
        """Return the charts of `results[index]` as Matplotlib figures; none if nobody moved."""
        from damped_consensus_ros.analysis.report import figures
        from damped_consensus_ros.analysis.report.replay import Replay

        review = self._reviews[index]
        return dict(figures(Replay(review))) if review.tracks else {}

    def write_report(self, out: str | Path, *, exports: bool = True) -> Path:
        """Write `report.html` into the folder `out`, and return its path.

        With `exports`, the CSV files, the figures as SVG and the animation are written beside it.

        Raises:
            BagError: The folder cannot be written.
        """
        from damped_consensus_ros.analysis.report import write_files

        return write_files(self.path, self._reviews, self.cut_short, Path(out), exports=exports)


def read_bag(path: str | Path) -> Recording:
    """Judge each manoeuvre in a rosbag2 folder, or in one `.mcap` or `.db3` file.

    Raises:
        BagError: The bag cannot be read, or holds no manoeuvre.
    """
    from damped_consensus_ros.analysis.summary import review
    from damped_consensus_ros.transport.bag.reader import open_bag

    with open_bag(path) as bag:
        return Recording(bag.path.resolve(), review(bag), bag.cut_short)
