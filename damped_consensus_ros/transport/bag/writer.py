"""Write a rosbag2 folder whose content survives the writer being killed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import cast

from damped_consensus_ros.transport.bag.definitions import (
    full_definition,
    make_typestore,
    own_definitions,
)
from damped_consensus_ros.transport.bag.storage import pack
from damped_consensus_ros.transport.errors import BagError, needing_rosbags, refuse_existing
from damped_consensus_ros.version import VERSION

with needing_rosbags():
    from rosbags import interfaces
    from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
    from rosbags.rosbag2.storage_mcap import McapWriter

_FOREVER = interfaces.QosTime(9223372036, 854775807)
"""RMW_DURATION_INFINITE."""
_DEPTH = 10
"""Discovery does not tell a publisher's depth, and `ros2 bag play` uses its own."""


class BagWriter:
    """A new bag: metadata version 8, MCAP with zstd chunks, definitions and QoS embedded.

    Every method raises `BagError` if the file system refuses. The writer is of no use after that,
    but what was flushed before stays readable.
    """

    def __init__(self, path: Path) -> None:
        refuse_existing(path)
        self.path = path
        self._store = make_typestore(own_definitions())
        self._types: dict[str, tuple[str, str]] = {}
        self._connections: dict[str, interfaces.Connection] = {}
        self._writer = Writer(path, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        self._writer.set_custom_data("damped_consensus_ros", VERSION)
        with self._writing():
            self._writer.open()
        self._storage = cast(McapWriter, self._writer.storage)
        self._storage.compressor = pack  # rosbags leaves MCAP's own checksums out
        self.flush()

    def __contains__(self, topic: str) -> bool:
        return topic in self._connections

    def add_topic(self, topic: str, type_name: str, *, reliable: bool, latched: bool) -> None:
        """Declare a topic, by its full name, with the QoS that its publisher offers."""
        if type_name not in self._types:
            definition = full_definition(self._store, type_name)
            self._types[type_name] = definition, self._store.hash_rihs01(type_name)
        definition, digest = self._types[type_name]
        self._connections[topic] = self._writer.add_connection(
            topic,
            type_name,
            msgdef=definition,
            rihs01=digest,
            offered_qos_profiles=[_offer(reliable, latched)],
        )

    def write(self, topic: str, time: int, data: bytes) -> None:
        """Add a serialised message, logged at `time` ns."""
        with self._writing():
            self._writer.write(self._connections[topic], time, data)

    def flush(self) -> None:
        """Hand all that was written to the operating system, as a complete chunk."""
        with self._writing():
            if self._storage.chunk.msgs:
                self._storage.close_chunk()
            self._storage.bio.flush()

    def close(self) -> None:
        """Write the index and `metadata.yaml`."""
        self.flush()
        with self._writing():
            self._writer.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            with suppress(OSError):
                self._writer.abort()
            raise BagError(f"cannot write {self.path}: {error.strerror or error}") from error


def _offer(reliable: bool, latched: bool) -> interfaces.Qos:
    reliability, durability = interfaces.QosReliability, interfaces.QosDurability
    return interfaces.Qos(
        history=interfaces.QosHistory.KEEP_LAST,
        depth=_DEPTH,
        reliability=reliability.RELIABLE if reliable else reliability.BEST_EFFORT,
        durability=durability.TRANSIENT_LOCAL if latched else durability.VOLATILE,
        deadline=_FOREVER,
        lifespan=_FOREVER,
        liveliness=interfaces.QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=_FOREVER,
        avoid_ros_namespace_conventions=False,
    )
