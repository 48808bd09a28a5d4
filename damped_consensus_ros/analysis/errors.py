"""What can be wrong with a bag, or with the means to read one."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from damped_consensus_ros.planning.errors import InvalidInputError


class BagError(InvalidInputError):
    """A bag cannot be read or created, or does not hold what was asked for."""


def refuse_existing(path: Path) -> None:
    """Raise `BagError` unless the path is free for a new bag."""
    if os.path.lexists(path):
        raise BagError(f"{path} exists, and a bag is never overwritten; name a new folder")


@contextmanager
def needing_rosbags() -> Iterator[None]:
    """Around the imports of the optional `rosbags` library: say how to get it if it is missing."""
    try:
        yield
    except ImportError as error:
        raise BagError(
            f"bags need the rosbags library, 0.11.9 or later ({error}); "
            "install it with `pip install -U rosbags`"
        ) from error
