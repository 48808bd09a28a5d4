"""What `BagWriter` writes, held against what rosbag2 asks of a bag."""

import re
from pathlib import Path

import pytest
import yaml
from mcap.reader import make_reader

from damped_consensus_ros.analysis import BagError, read_bag
from damped_consensus_ros.transport.bag.writer import BagWriter
from support.bags import LAB, PAPER, decoded, records, upgraded

RELIABLE, BEST_EFFORT, TRANSIENT_LOCAL, VOLATILE = 1, 2, 1, 2
"""As rmw numbers them."""
QOS_KEYS = {
    "history",
    "depth",
    "reliability",
    "durability",
    "deadline",
    "lifespan",
    "liveliness",
    "liveliness_lease_duration",
    "avoid_ros_namespace_conventions",
}


def write(path):
    writer = BagWriter(path)
    for record in records(PAPER):
        topic, type_name, _, time, _ = record
        if topic not in writer:
            writer.add_topic(
                topic, type_name, reliable="odom" not in topic, latched="plan" in topic
            )
        writer.write(topic, time, upgraded(record))
    return writer


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    path = tmp_path_factory.mktemp("written") / "bag"
    write(path).close()
    return path


@pytest.fixture(scope="module")
def metadata(bag):
    return yaml.safe_load((bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]


def test_the_metadata_has_each_field_that_rosbag2_reads_at_version_8(metadata):
    first, *_, last = (record.time for record in records(PAPER))
    span = {
        "starting_time": {"nanoseconds_since_epoch": first},
        "duration": {"nanoseconds": last - first},
        "message_count": len(records(PAPER)),
    }
    expected = {
        "version": 8,
        "storage_identifier": "mcap",
        "relative_file_paths": ["bag.mcap"],
        "files": [{"path": "bag.mcap", **span}],
        "compression_format": "",  # the chunks are compressed, which is MCAP's own business
        "compression_mode": "",
        **span,
    }
    assert {key: metadata[key] for key in expected} == expected
    assert isinstance(metadata["custom_data"], dict)
    assert isinstance(metadata["ros_distro"], str)


def test_each_topic_offers_its_qos_in_the_metadata_and_in_its_channel(bag, metadata):
    with (bag / "bag.mcap").open("rb") as file:
        channels = {c.topic: c for c in make_reader(file).get_summary().channels.values()}
    offers = {}
    for entry in metadata["topics_with_message_count"]:
        topic = entry["topic_metadata"]
        text = topic["offered_qos_profiles"]
        (offer,) = yaml.safe_load(text)
        assert set(offer) == QOS_KEYS
        assert channels[topic["name"]].metadata["offered_qos_profiles"] == text
        assert entry["message_count"] == len(decoded(bag)[topic["name"]])
        offers[topic["name"]] = offer["reliability"], offer["durability"]
    assert offers["/consensus/plan"] == (RELIABLE, TRANSIENT_LOCAL)
    assert offers["/a1/odom"] == (BEST_EFFORT, VOLATILE)


def holds(new, old):
    """Tell whether a message has every field of an older one, with its value."""
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    if fields := getattr(old, "__slots__", None):
        return all(holds(getattr(new, name), getattr(old, name)) for name in fields)
    return new == old


def test_todays_definitions_hold_the_messages_of_format_1_and_keep_their_units(bag):
    assert holds(decoded(bag)["/consensus/plan"], decoded(PAPER)["/consensus/plan"])
    assert holds(decoded(bag)["/a1/status"], decoded(PAPER)["/a1/status"])
    assert b"# kg" in next(r.definition for r in records(bag) if r.topic == "/consensus/plan")


def test_what_was_flushed_is_readable_though_the_bag_is_never_closed(tmp_path):
    writer = write(tmp_path / "bag")
    writer.flush()
    recording = read_bag(tmp_path / "bag")
    writer.close()
    assert (recording.cut_short, recording.results[0].outcome) == (True, "arrived")


def test_a_flipped_bit_in_a_chunk_is_an_error_and_never_another_flight(bag, tmp_path):
    with (bag / "bag.mcap").open("rb") as file:
        chunk = make_reader(file).get_summary().chunk_indexes[0]
    for place in range(500, 5000, 500):
        data = bytearray((bag / "bag.mcap").read_bytes()[: chunk.chunk_length + 1000])
        data[place] ^= 1
        (tmp_path / "bag.mcap").write_bytes(data)
        with pytest.raises(BagError, match="damaged"):
            read_bag(tmp_path)


def test_the_documented_regex_for_ros2_bag_record_takes_the_same_topics():
    manual = (Path(__file__).parents[2] / "docs" / "bags.md").read_text(encoding="utf-8")
    regex = re.search(r"--regex '(.*)'", manual)[1]
    left_out = {r.topic for r in records(PAPER) + records(LAB) if not re.search(regex, r.topic)}
    assert left_out == {"/mocap/puck"}  # renamed by its scenario, as the manual warns
    assert not re.search(regex, "/a1/beacon")


@pytest.mark.parametrize("make", ["mkdir", "touch", "symlink"])
def test_nothing_is_overwritten(make, tmp_path):
    path = tmp_path / "bag"
    path.symlink_to("nowhere") if make == "symlink" else getattr(path, make)()
    with pytest.raises(BagError, match="never overwritten"):
        BagWriter(path)
