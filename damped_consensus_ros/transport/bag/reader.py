"""Read any rosbag2: MCAP or SQLite, split, compressed or cut short, a folder or a bare file."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from damped_consensus_ros.transport.bag import definitions
from damped_consensus_ros.transport.bag.storage import prepare, storage_files, unpack
from damped_consensus_ros.transport.errors import needing_rosbags, reading
from damped_consensus_ros.transport.topics import FLEET

with needing_rosbags():
    from rosbags.interfaces import MessageDefinitionFormat
    from rosbags.rosbag2 import Reader
    from rosbags.rosbag2.storage_mcap import McapReader
    from rosbags.typesys.store import Typestore


class Bag:
    """An open bag. Messages are streamed, so memory does not grow with its length."""

    def __init__(self, path: Path, cleanup: ExitStack) -> None:
        self.path = path
        self.types: dict[str, str] = {}
        """The type of each topic, by its full name."""
        self.counts: Counter[str] = Counter()
        """The number of messages on each topic."""
        self.cut_short = False
        """Whether its recorder never closed one of its files."""
        self._readers: list[Reader] = []
        self._embedded: dict[str, str] = {}
        for file in storage_files(path):
            self._open(file, cleanup)

    def messages(
        self, topics: Collection[str], since: int | None = None, until: int | None = None
    ) -> Iterator[tuple[str, int, Any]]:
        """Yield the topic, the log time (ns) and the decoded message, in the order recorded.

        The files have one read position, so finish or drop one stream before starting another.
        """
        with reading(self.path):
            store = self._store
            for reader in self._readers:
                wanted = [each for each in reader.connections if each.topic in topics]
                if not wanted:
                    continue
                storage = reader.storage
                # Without an index, `messages` insists on ascending log times.
                read = storage.messages_scan if isinstance(storage, McapReader) else reader.messages
                for connection, time, data in read(wanted, since, until):
                    message = store.deserialize_cdr(unpack(data), connection.msgtype)
                    yield connection.topic, time, message

    def contents(self, most: int = 40) -> str:
        """List the topics, one a line, for a message."""
        lines = [
            f"  {topic!a}  {self.types[topic]!a}  {self.counts[topic]} messages".replace("'", "")
            for topic in sorted(self.types)
        ]
        if len(lines) > most:
            lines[most:] = [f"  and {len(lines) - most} more topics"]
        return "\n".join(lines) or "  no topics"

    def _open(self, file: Path, cleanup: ExitStack) -> None:
        with reading(file):
            usable, whole = prepare(file, Path(cleanup.enter_context(TemporaryDirectory())))
            self.cut_short |= not whole
            if usable is None:
                return
            reader = Reader(usable)
            if isinstance(reader.storage, McapReader):
                # The file is scanned, so its index, which grows with its length, need not be kept.
                reader.storage.chunks = deque(maxlen=0)  # type: ignore[assignment]
            cleanup.enter_context(reader)
        self._readers.append(reader)
        for connection in reader.connections:
            self.types[connection.topic] = connection.msgtype
            self.counts[connection.topic] += connection.msgcount
            definition = connection.msgdef
            if connection.msgtype.startswith(f"{definitions.PACKAGE}/") and (
                definition.format == MessageDefinitionFormat.MSG and definition.data
            ):
                self._embedded[connection.msgtype] = definition.data

    @cached_property
    def _store(self) -> Typestore:
        """The bag's own definitions come last, so they prevail. Humble's SQLite bags have none."""
        known = definitions.own_definitions()
        if not self._embedded and self._format() == 1:
            known = known | definitions.first_definitions()
        missing = {name: text for name, text in known.items() if name not in self._embedded}
        return definitions.make_typestore(missing | self._embedded)

    def _format(self) -> int | None:
        """Return the first field of the first `FleetInfo`, which follows the CDR header."""
        for reader in self._readers:
            if wanted := [each for each in reader.connections if each.msgtype == FLEET.type]:
                for _, _, packed in reader.messages(wanted):
                    data = unpack(packed)
                    return int.from_bytes(data[4:8], "little" if data[1] else "big")
        return None


@contextmanager
def open_bag(path: str | Path) -> Iterator[Bag]:
    """Open a bag for the length of a `with` block, or raise `BagError`."""
    with ExitStack() as cleanup:
        with reading(Path(path)):
            bag = Bag(Path(path), cleanup)
        yield bag
