"""Find a bag's storage files, and make each one fit for rosbags without touching the bag."""

from __future__ import annotations

import os
import re
import shutil
import sqlite3
import struct
import sys
from contextlib import closing, suppress
from pathlib import Path

from damped_consensus_ros.transport.errors import BagError, needing_rosbags, refuse_ros1

with needing_rosbags():
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

_STORAGE = re.compile(r"(.*?)(\d*)\.(mcap|db3)(\.zstd)?")
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_MCAP_MAGIC = b"\x89MCAP0\r\n"
_RECORD = struct.Struct("<BQ")
"""An MCAP record's opcode and length."""
_NO_RECORD, _FOOTER, _DATA_END = 0x00, 0x02, 0x0F
_EMPTY_ENDING = (
    _RECORD.pack(_DATA_END, 4) + bytes(4) + _RECORD.pack(_FOOTER, 20) + bytes(20) + _MCAP_MAGIC
)
"""How an MCAP file with no index and no checksums ends."""


def storage_files(path: Path) -> list[Path]:
    """Return the files of a bag in the order of their splits, or else the bare file."""
    if not path.exists():
        raise BagError(f"{path}: no such file or folder")
    # In reverse, so that x.mcap replaces an x.mcap.zstd whose compression never finished.
    candidates = sorted(path.iterdir(), reverse=True) if path.is_dir() else [path]
    found = {
        (match[1], int(match[2] or 0)): file
        for file in candidates
        if (match := _STORAGE.fullmatch(file.name))
    }
    if not found:
        refuse_ros1(path)
        inner = sorted(file.parent for file in path.glob("*/*") if _STORAGE.fullmatch(file.name))
        hint = f"; did you mean {inner[-1]}?" if inner else ""
        raise BagError(f"{path} is neither a rosbag2 folder nor an .mcap or .db3 file{hint}")
    return [found[key] for key in sorted(found)]


def prepare(file: Path, scratch: Path) -> tuple[Path | None, bool]:
    """Return a readable stand-in for `file`, made in the folder `scratch`, and if it was whole.

    There is none for a file that ends before its content begins.
    """
    if not file.stat().st_size:
        return None, False
    usable = scratch / f"storage{Path(file.name.removesuffix('.zstd')).suffix}"
    if (log := file.with_name(f"{file.name}-wal")).exists() and log.stat().st_size:
        return _checkpoint(file, log, usable), False
    if file.suffix == ".zstd":
        with zstd.open(file) as packed, usable.open("wb") as plain, suppress(EOFError):
            shutil.copyfileobj(packed, plain)
    else:
        usable.symlink_to(file.resolve())  # SQLite would take a ? or a # in the path for a URI's
    if usable.suffix != ".mcap" or _ends_properly(usable):
        return usable, True
    return _mend(usable, scratch / "mended.mcap"), False


def pack(chunk: bytes) -> bytes:
    """Compress with a checksum, so that damage is an error rather than another flight."""
    return zstd.compress(chunk, options={zstd.CompressionParameter.checksum_flag: True})


def unpack(data: bytes) -> bytes:
    """Return a message as CDR, which `--compression-mode message` wraps in zstd."""
    return zstd.decompress(data) if data.startswith(_ZSTD_MAGIC) else data


def _checkpoint(database: Path, log: Path, copy: Path) -> Path:
    """Copy a database with the write-ahead log that a killed recorder left, which rosbags skips."""
    shutil.copyfile(database, copy)
    shutil.copyfile(log, f"{copy}-wal")
    with closing(sqlite3.connect(copy)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return copy


def _ends_properly(file: Path) -> bool:
    with file.open("rb") as stream:
        stream.seek(max(len(_MCAP_MAGIC), file.stat().st_size - len(_MCAP_MAGIC)))
        return stream.read() == _MCAP_MAGIC


def _mend(file: Path, mended: Path) -> Path | None:
    """Copy an MCAP file up to its last whole record, and give the copy an ending."""
    shutil.copyfile(file, mended)
    size, end = mended.stat().st_size, len(_MCAP_MAGIC)
    with mended.open("r+b") as stream:
        if not _MCAP_MAGIC.startswith(stream.read(end)):
            raise ValueError("it does not begin as an MCAP file does")
        while end + _RECORD.size <= size:
            stream.seek(end)
            opcode, length = _RECORD.unpack(stream.read(_RECORD.size))
            if opcode in (_NO_RECORD, _DATA_END) or end + _RECORD.size + length > size:
                break
            end += _RECORD.size + length
        stream.truncate(end)
        stream.seek(0, os.SEEK_END)
        stream.write(_EMPTY_ENDING)
    return mended if end > len(_MCAP_MAGIC) else None
