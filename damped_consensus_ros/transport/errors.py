"""What can be wrong with a bag, or with the means to read one."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from damped_consensus_ros.core.errors import InvalidInputError

_ROS1_MAGIC = b"#ROSBAG V"


class BagError(InvalidInputError):
    """A bag cannot be read or created, or does not hold what was asked for."""


class NoManoeuvreError(BagError):
    """A bag is sound, but no fleet in it was ever asked to start."""


def refuse_existing(path: Path) -> None:
    """Raise `BagError` unless the path is free for a new bag."""
    if os.path.lexists(path):
        raise BagError(f"{path} exists, and a bag is never overwritten; name a new folder")


def refuse_ros1(path: Path) -> None:
    """Raise `BagError` if the path is a ROS 1 bag, or a folder with one, whatever its name."""
    for file in sorted(path.glob("*.bag")) if path.is_dir() else [path]:
        with suppress(OSError):
            if file.is_file() and _begins(file, _ROS1_MAGIC):
                raise BagError(
                    f"{file} is a ROS 1 bag; convert it with "
                    f"`rosbags-convert --src {shlex.quote(str(file))} --dst NEW_FOLDER`, "
                    "which comes with `pip install rosbags`"
                )


def _begins(file: Path, magic: bytes) -> bool:
    with file.open("rb") as stream:
        return stream.read(len(magic)) == magic


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Around the reading of a bag: turn whatever its content causes into a `BagError`."""
    try:
        yield
    except InvalidInputError:
        raise
    except OSError as error:
        raise BagError(f"cannot read {path}: {error.strerror or error}") from error
    except Exception as error:  # damage surfaces as any error of SQLite, zstd, struct or rosbags
        raise BagError(f"cannot read {path}: it is damaged, or not a bag ({error})") from error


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
