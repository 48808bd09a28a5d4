"""Bags in; numbers, plots and reports out. Nothing here needs ROS.

Reading a bag needs the `rosbags` library, which is imported on first use.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from damped_consensus_ros.analysis.errors import BagError

if TYPE_CHECKING:
    from damped_consensus_ros.protocol.result import Result

__all__ = ["BagError", "summarise", "write_report"]


def summarise(bag: str | Path) -> list[Result]:
    """Return the result of each manoeuvre in a bag, in the order requested; it may hold none.

    Raises:
        BagError: if the bag cannot be read.
    """
    from damped_consensus_ros.analysis.bag.reader import open_bag
    from damped_consensus_ros.analysis.summary import review

    with open_bag(bag) as opened:
        return [each.result for each in review(opened)]


def write_report(bag: str | Path, out: str | Path, *, exports: bool = True) -> Path:
    """Write `report.html` into the folder `out`, and return its path.

    With `exports`, the CSV files, the figures as SVG and the animation are written beside it.

    Raises:
        BagError: if the bag cannot be read or holds no manoeuvre, or `out` cannot be written.
    """
    from damped_consensus_ros.analysis.bag.reader import open_bag
    from damped_consensus_ros.analysis.report import write_files
    from damped_consensus_ros.analysis.summary import review_some

    with open_bag(bag) as opened:
        return write_files(opened, review_some(opened), Path(out), exports=exports)
