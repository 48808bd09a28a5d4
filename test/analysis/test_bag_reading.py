"""Whatever form a recording takes, its figures are the same."""

import math
import shutil
import sqlite3
import sys
import tracemalloc
from contextlib import closing

import pytest
from mcap.writer import CompressionType, IndexType
from rosbags import rosbag2

from damped_consensus_ros.analysis import BagError, read_bag
from damped_consensus_ros.analysis.series import Series
from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.transport.bag.storage import zstd
from support import bags
from support.bags import LAB, PAPER, SECOND, nanoseconds, records, write_mcap, write_sqlite


def figures(bag):
    return [result.to_json() for result in read_bag(bag).results]


@pytest.fixture(scope="module")
def paper():
    return figures(PAPER)


@pytest.fixture(scope="module")
def lab():
    return figures(LAB)


def test_the_recorded_paper_gives_the_papers_time_and_the_errors_of_its_odometry(paper):
    (result,), topics = paper, bags.decoded(PAPER)
    (plan,) = topics["/consensus/plan"]
    arrival = nanoseconds(plan.start_time) + round(plan.meeting.time * SECOND)
    assert result["outcome"] == "arrived"
    assert result["plan"]["time"] == pytest.approx(1.491845, abs=1e-6)
    assert result["plan"]["binding"] == ["a1", "a2", "a3"]
    for agent, leg in zip(result["agents"], plan.legs, strict=True):
        odometry = topics[f"/{leg.start.name}/odom"]
        seen = next(each for each in odometry if nanoseconds(each.header.stamp) == arrival)
        off = seen.pose.pose.position.x - plan.meeting.position[0]
        slip = seen.twist.twist.linear.x - plan.meeting.velocity[0]
        burnt = leg.axes[0].t1 + plan.meeting.time - leg.axes[0].t2
        assert agent["position_error"] == pytest.approx(abs(off), abs=1e-8)
        assert agent["velocity_error"] == pytest.approx(abs(slip), abs=1e-8)
        assert agent["fuel"] == pytest.approx(burnt, abs=1e-8)


def test_the_recorded_lab_gives_an_abort_and_then_a_miss(lab):
    aborted, missed = lab
    assert (aborted["outcome"], aborted["fault"]["cause"]) == ("aborted", "requested")
    assert [agent["position_error"] for agent in aborted["agents"]] == [None] * 3
    assert (missed["outcome"], missed["fault"]) == ("missed", None)
    assert [agent["velocity_error"] > 0.05 for agent in missed["agents"]] == [False, False, True]
    for agent in missed["agents"]:
        holding = next(s for s in bags.decoded(LAB)[f"/lab/{agent['name']}/status"] if s.phase == 5)
        assert agent["fuel"] == pytest.approx(holding.fuel_used, abs=0.03)


def test_without_a_simulators_truth_the_errors_come_from_noisy_poses_and_odometry(lab, tmp_path):
    measured = [record for record in records(LAB) if not record.topic.endswith("/truth")]
    agents = figures(write_mcap(tmp_path / "a.mcap", measured))[1]["agents"]
    assert agents != lab[1]["agents"]
    for agent, true in zip(agents, lab[1]["agents"], strict=True):
        assert agent["position_error"] == pytest.approx(true["position_error"], abs=2e-3)
        assert agent["velocity_error"] == pytest.approx(true["velocity_error"], abs=1e-2)


def test_a_re_plan_is_one_manoeuvre_whose_fuel_adds_up(lab, tmp_path):
    first = bags.decoded(LAB)["/lab/puck/plan"][0].manoeuvre

    def merge(message):
        if message.manoeuvre.sec:
            message.manoeuvre.sec, message.manoeuvre.nanosec = first.sec, first.nanosec
        if hasattr(message, "fault"):
            message.fault.cause = 0

    merged = bags.editing(records(LAB), ("/plan", "/status"), merge)
    recording = read_bag(write_mcap(tmp_path / "a.mcap", merged))
    (result,) = recording.results
    assert result.plan.to_json() == lab[1]["plan"]
    both = sum(each["agents"][0]["fuel"] for each in lab)
    assert result.agents[0].fuel == pytest.approx(both, abs=0.03)
    assert ">re-plan</text>" in recording.write_report(tmp_path, exports=False).read_text("utf-8")


def as_folder(path):
    (path.parent / "metadata.yaml").touch()
    return path.parent


def split(folder, source):
    """Into more than ten files, which do not sort by name."""
    size = math.ceil(len(source) / 12)
    parts = [source[start : start + size] for start in range(0, len(source), size)]
    return as_folder([write_mcap(folder / f"x_{i}.mcap", p) for i, p in enumerate(parts)][-1])


def packed(path):
    path.with_name(f"{path.name}.zstd").write_bytes(zstd.compress(path.read_bytes()))
    path.unlink()
    return as_folder(path)


def with_packed_messages(folder, source):
    source = [record._replace(data=zstd.compress(record.data)) for record in source]
    return as_folder(write_sqlite(folder / "x_0.db3", source))


def as_jazzy_sqlite(folder, source):
    with rosbag2.Writer(folder / "x", version=9) as writer:
        topics = {
            r.topic: writer.add_connection(
                r.topic, r.type, msgdef=r.definition.decode(), rihs01="-"
            )
            for r in {record.topic: record for record in source}.values()
        }
        for record in source:
            writer.write(topics[record.topic], record.time, record.data)
    return folder / "x"


FORMS = {
    "bare file": lambda *_: LAB / "bag.mcap",
    "lz4 chunks": lambda f, s: write_mcap(f / "x.mcap", s, compression=CompressionType.LZ4),
    "no chunks, no index": lambda f, s: write_mcap(
        f / "x.mcap", s, use_chunking=False, index_types=IndexType.NONE, use_statistics=False
    ),
    "split": split,
    "compressed file": lambda f, s: packed(write_mcap(f / "x_0.mcap", s)),
    "compressed messages": with_packed_messages,
    "Humble's SQLite, oddly named": lambda f, s: write_sqlite(f / "run #1 é.db3", s),
    "Jazzy's SQLite": as_jazzy_sqlite,
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_rosbag2_gives_the_same_figures(form, lab, tmp_path):
    recording = read_bag(FORMS[form](tmp_path, records(LAB)))
    assert [result.to_json() for result in recording.results] == lab
    assert not recording.cut_short


def test_two_fleets_in_one_bag_are_judged_apart(lab, tmp_path):
    other = [r._replace(topic=r.topic.replace("/lab", "/hall/b")) for r in records(LAB)]
    both = sorted([*records(LAB), *other], key=lambda record: record.time)
    assert figures(write_mcap(tmp_path / "a.mcap", both)) == lab + lab


def test_two_simulations_whose_clock_starts_over_are_judged_apart(paper, tmp_path):
    again = [record._replace(time=record.time + 100 * SECOND) for record in records(PAPER)]
    assert figures(write_mcap(tmp_path / "a.mcap", [*records(PAPER), *again])) == paper + paper


def test_odometry_that_is_no_number_is_left_out(paper, tmp_path):
    def spoil(odometry):
        if odometry.header.stamp.nanosec % 30_000_000 == 0:
            odometry.pose.pose.position.x = math.nan

    assert figures(
        write_mcap(tmp_path / "a.mcap", bags.editing(records(PAPER), "odom", spoil))
    ) == (paper)


def test_a_fault_before_any_plan_is_an_abort_in_which_nobody_moved(tmp_path):
    def refuse(status):
        status.fault.cause = int(Cause.NO_CONSENSUS)

    grounded = [record for record in records(PAPER) if not record.topic.endswith("/plan")]
    recording = read_bag(write_mcap(tmp_path / "a.mcap", bags.editing(grounded, "status", refuse)))
    assert [(result.outcome, result.plan) for result in recording.results] == [("aborted", None)]
    page = recording.write_report(tmp_path / "out").read_text("utf-8")
    assert "Aborted before anyone moved: no consensus" in page


def test_a_bag_that_lacks_only_its_ending_is_cut_short_with_the_same_figures(paper, tmp_path):
    data = (PAPER / "bag.mcap").read_bytes()[:-100]
    (tmp_path / "bag.mcap").write_bytes(data)
    recording = read_bag(tmp_path)
    assert recording.cut_short
    assert [result.to_json() for result in recording.results] == paper
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [data]


@pytest.mark.parametrize("size", [0, 3, 8, 20, 60, 1000])
def test_a_bag_cut_before_its_first_chunk_says_that_it_was_cut_short(size, tmp_path):
    (tmp_path / "bag.mcap").write_bytes((PAPER / "bag.mcap").read_bytes()[:size])
    with pytest.raises(BagError, match=r"holds no manoeuvre.*cut short"):
        read_bag(tmp_path)


def test_the_write_ahead_log_of_a_killed_sqlite_recorder_is_read(lab, tmp_path):
    (tmp_path / "live").mkdir()
    with closing(sqlite3.connect(tmp_path / "live" / "x_0.db3")) as database:
        database.executescript("PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0")
        bags.fill_sqlite(database, records(LAB))
        killed = shutil.copytree(tmp_path / "live", tmp_path / "killed")
    assert figures(killed) == lab


def test_a_bag_of_a_later_format_asks_for_an_upgrade(tmp_path):
    newer = bags.editing(records(PAPER), "/fleet", lambda info: setattr(info, "format", 99))
    with pytest.raises(BagError, match=r"format 99.*upgrade"):
        read_bag(write_mcap(tmp_path / "a.mcap", newer))


def test_a_plan_that_contradicts_its_scenario_is_a_bag_error(tmp_path):
    broken = bags.editing(records(PAPER), "/plan", lambda plan: plan.legs[0].axes.clear())
    with pytest.raises(BagError, match="damaged"):
        read_bag(write_mcap(tmp_path / "a.mcap", broken))


def test_without_rosbags_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.delitem(sys.modules, "damped_consensus_ros.transport.bag.reader", raising=False)
    monkeypatch.setitem(sys.modules, "rosbags.interfaces", None)
    with pytest.raises(BagError, match="pip install -U rosbags"):
        read_bag(PAPER)


def test_a_series_keeps_its_shape_and_its_newest_row_in_bounded_memory():
    tracemalloc.start()
    series = Series(1, spacing=1.0)
    for step in range(20_001):
        series.add(step / 199, 3 * step / 199)
    size, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    times, values = series.rows()
    assert size < 10_000
    assert times[-1] == 20_000 / 199
    assert values[:, 0] == pytest.approx(3 * times)
