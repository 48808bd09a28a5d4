"""Take the recorded bags apart and put others together, without the package's reader or writer."""

import sqlite3
from contextlib import closing
from dataclasses import is_dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from mcap.reader import make_reader
from mcap.writer import Writer
from mcap_ros2.decoder import DecoderFactory
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

PAPER, LAB = (Path(__file__).parents[1] / "bags" / name for name in ("paper", "lab"))
SECOND = 1_000_000_000

HUMBLE_TABLES = """
CREATE TABLE schema(schema_version INTEGER PRIMARY KEY, ros_distro TEXT);
INSERT INTO schema VALUES (3, 'humble');
CREATE TABLE topics(
    id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT,
    offered_qos_profiles TEXT);
CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
CREATE INDEX timestamp_idx ON messages (timestamp);
"""
"""These hold no message definitions."""


class Record(NamedTuple):
    topic: str
    type: str
    definition: bytes
    time: int
    data: bytes


@cache
def records(bag):
    """Return the messages of a closed bag, in the order written."""
    with (bag / "bag.mcap").open("rb") as file:
        messages = make_reader(file, validate_crcs=True).iter_messages(log_time_order=False)
        return tuple(Record(c.topic, s.name, s.data, m.log_time, m.data) for s, c, m in messages)


@cache
def decoded(bag):
    """Return each topic's messages, as `mcap-ros2-support` decodes them."""
    topics = {}
    with (bag / "bag.mcap").open("rb") as file:
        reader = make_reader(file, decoder_factories=[DecoderFactory()])
        for _, channel, _, message in reader.iter_decoded_messages():
            topics.setdefault(channel.topic, []).append(message)
    return topics


def nanoseconds(time):
    return time.sec * SECOND + time.nanosec


def edited(record, change):
    """Return a record whose message `change` has altered in place."""
    message = _types().deserialize_cdr(record.data, record.type)
    change(message)
    return record._replace(data=bytes(_types().serialize_cdr(message, record.type)))


def upgraded(record):
    """Return the data of a record under today's definitions, with the new fields left empty."""

    def fill(kind, detail, old):
        if kind == Nodetype.NAME:
            fields = _todays_types().fielddefs[detail][1]
            values = (fill(*type_, getattr(old, name, None)) for name, type_ in fields)
            return _todays_types().types[detail](*values)
        if kind == Nodetype.BASE:
            return old if old is not None else "" if detail[0] == "string" else 0
        (inner, name), _ = detail
        if inner == Nodetype.BASE and name[0] != "string":
            return np.zeros(0, name[0]) if old is None else old
        return [fill(inner, name, item) for item in old or ()]

    if not record.type.startswith("damped_consensus_ros/"):
        return record.data
    message = fill(Nodetype.NAME, record.type, _types().deserialize_cdr(record.data, record.type))
    return bytes(_todays_types().serialize_cdr(message, record.type))


def editing(source, ending, change):
    """Apply `edited` to the topics whose names have this ending."""
    return [edited(r, change) if r.topic.endswith(ending) else r for r in source]


def later(record, delay):
    """Return the record of the same event, `delay` ns later."""

    def postpone(value):
        if isinstance(value, list):
            for item in value:
                postpone(item)
        elif getattr(value, "__msgtype__", "") == "builtin_interfaces/msg/Time":
            if instant := nanoseconds(value):
                value.sec, value.nanosec = divmod(instant + delay, SECOND)
        elif is_dataclass(value):
            postpone(list(vars(value).values()))

    unstamped = record.topic.endswith("/markers")
    return (record if unstamped else edited(record, postpone))._replace(time=record.time + delay)


def lengthened(source, times, *, manoeuvres):
    """Yield a recording `times` as long: with as many manoeuvres, or else idle after the first."""
    period = source[-1].time - source[0].time + SECOND // 100
    skipped = ("/fleet",) if manoeuvres else ("/fleet", "/plan")
    yield from source
    for lap in range(1, times):
        for record in source:
            if record.topic.endswith("/status") and not manoeuvres:
                yield edited(later(record, lap * period), _idle)
            elif not record.topic.endswith(skipped):
                yield later(record, lap * period)


def write_mcap(path, source, **options):
    """Write a bare MCAP file with the `mcap` library, and return its path."""
    path.parent.mkdir(exist_ok=True)
    with path.open("wb") as file:
        writer, channels = Writer(file, **{"chunk_size": 1 << 17, **options}), {}
        writer.start("ros2")
        for topic, type_name, definition, time, data in source:
            if topic not in channels:
                schema = writer.register_schema(type_name, "ros2msg", definition)
                channels[topic] = writer.register_channel(topic, "cdr", schema)
            writer.add_message(channels[topic], time, data, time)
        writer.finish()
    return path


def write_sqlite(path, source):
    """Write a bare SQLite file as Humble lays it out, and return its path."""
    path.parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(path)) as database:
        fill_sqlite(database, source)
    return path


def fill_sqlite(database, source):
    database.executescript(HUMBLE_TABLES)
    types = {record.topic: record.type for record in source}
    ids = {topic: number for number, topic in enumerate(types, 1)}
    topics = [(ids[topic], topic, types[topic]) for topic in types]
    database.executemany("INSERT INTO topics VALUES (?, ?, ?, 'cdr', '')", topics)
    messages = [(ids[record.topic], record.time, record.data) for record in source]
    database.executemany("INSERT INTO messages VALUES (NULL, ?, ?, ?)", messages)
    database.commit()


def _idle(status):
    status.manoeuvre.sec = status.manoeuvre.nanosec = 0


@cache
def _types():
    store = get_typestore(Stores.EMPTY)
    for name, definition in {r.type: r.definition for r in records(PAPER) + records(LAB)}.items():
        store.register(get_types_from_msg(definition.decode(), name))
    return store


@cache
def _todays_types():
    store = get_typestore(Stores.ROS2_JAZZY)
    for file in (Path(__file__).parents[2] / "msg").glob("*.msg"):
        store.register(
            get_types_from_msg(file.read_text(), f"damped_consensus_ros/msg/{file.stem}")
        )
    return store
