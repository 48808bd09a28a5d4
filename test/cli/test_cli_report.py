"""`damped-consensus report`, on the recorded bags."""

import csv
import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from PIL import Image
from rosbags import rosbag1

from damped_consensus_ros.cli import main
from support import bags
from support.bags import LAB, PAPER, SECOND, nanoseconds, records, write_mcap

FORMULA = "=HYPERLINK(1),\x1b[2J\n"
REPORT_WITHOUT_ROS = f"""
import sys
sys.modules["rclpy"] = sys.modules["damped_consensus_ros.msg"] = None
from damped_consensus_ros.cli import main
sys.exit(main(["report", {str(PAPER)!r}, "--json"]))
"""


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_json_needs_no_ros_and_writes_no_file():
    before = sorted(PAPER.parent.rglob("*"))
    words = [sys.executable, "-c", REPORT_WITHOUT_ROS]
    document = json.loads(subprocess.run(words, stdout=subprocess.PIPE, check=True).stdout)
    (only,) = document.pop("manoeuvres")
    assert document == {**only, "cut_short": False}
    assert (only["outcome"], only["bag"]) == ("arrived", str(PAPER.resolve()))
    assert sorted(PAPER.parent.rglob("*")) == before


def test_the_last_of_several_manoeuvres_sets_the_outcome_and_the_status(capsys):
    assert main(["report", str(LAB), "--json"]) == 1
    document = json.loads(capsys.readouterr().out)
    assert [each["outcome"] for each in document["manoeuvres"]] == ["aborted", "missed"]
    assert document["outcome"] == "missed"


def test_a_closed_bag_that_lacks_only_its_metadata_is_not_called_cut_short(tmp_path, capsys):
    (tmp_path / "bag.mcap").write_bytes((PAPER / "bag.mcap").read_bytes())
    assert main(["report", str(tmp_path), "--json"]) == 0
    printed = capsys.readouterr()
    assert (json.loads(printed.out)["cut_short"], printed.err) == (False, "")


@pytest.mark.parametrize("subcommand", ["report", "identify"])
@pytest.mark.parametrize("given", ["old.bag", ""])
def test_a_ros_1_bag_is_named_with_a_conversion(subcommand, given, tmp_path, capsys):
    with rosbag1.Writer(tmp_path / "old.bag"):
        pass
    assert main([subcommand, str(tmp_path / given)]) == 2
    assert "old.bag is a ROS 1 bag; convert it with `rosbags-convert" in capsys.readouterr().err


def test_a_bag_cut_in_mid_flight_is_exported_beside_it_and_called_incomplete(tmp_path, capsys):
    start = nanoseconds(bags.decoded(PAPER)["/consensus/plan"][0].start_time)
    early = [record for record in records(PAPER) if record.time <= start + SECOND // 5]
    file = write_mcap(tmp_path / "bag" / "bag.mcap", early)
    file.write_bytes(file.read_bytes()[:-100])
    assert main(["report", str(file.parent)]) == 1
    out, printed = tmp_path / "bag-report", capsys.readouterr()
    assert "cut short" in printed.err
    assert "does not show a1, a2" in printed.out
    assert printed.out.endswith(f"Report: {out / 'report.html'}\n")
    page = (out / "report.html").read_text("utf-8")
    assert "cut short" in page
    assert ">incomplete</span>The bag does not show the meeting" in page

    motion = {(row["robot"], float(row["time"])): row for row in rows(out / "motion.csv")}
    assert len(motion) == sum(record.topic.endswith("/odom") for record in early)
    at_start = motion["a2", 0.0]
    assert (float(at_start["x"]), float(at_start["vx"])) == pytest.approx((1.44, -1.05))
    pushes = [row for row in rows(out / "commands.csv") if float(row["time"]) == 0.1]
    assert {row["robot"]: round(float(row["x"]), 9) for row in pushes} == {
        "a1": 1, "a2": -1, "a3": 1, "a4": 0, "a5": 1, "a6": 1
    }  # fmt: skip
    figures = {file.stem: ElementTree.parse(file) for file in out.glob("manoeuvre-1/*.svg")}
    assert set(figures) == {
        "attainable-sets", "thrust-x", "fuel", "disagreement-position", "disagreement-velocity",
        "tracking", "paths", "phase-plane-x",
    }  # fmt: skip
    with Image.open(out / "manoeuvre-1" / "replay.gif") as animation:
        assert animation.n_frames > 5


def test_text_from_the_bag_is_no_formula_in_the_csv_and_no_command_to_the_terminal(
    tmp_path, capsys
):
    def fail(status):
        status.fault.cause, status.fault.detail = 1, FORMULA

    grounded = [record for record in records(PAPER) if not record.topic.endswith("/plan")]
    bag = write_mcap(tmp_path / "a.mcap", bags.editing(grounded, "/status", fail))
    assert main(["report", str(bag), "--out", str(tmp_path)]) == 1
    assert {row["detail"] for row in rows(tmp_path / "results.csv")} == {f"'{FORMULA}"}
    assert r"=HYPERLINK(1),\x1b[2J" in capsys.readouterr().out


def test_a_bag_without_a_manoeuvre_gets_a_list_of_what_it_holds(tmp_path, capsys):
    odometry = [record for record in records(PAPER) if record.topic == "/a1/odom"][:7]
    assert main(["report", str(write_mcap(tmp_path / "a.mcap", odometry))]) == 2
    error = capsys.readouterr().err
    assert "no message on consensus/fleet" in error
    assert error.endswith("It holds:\n  /a1/odom  nav_msgs/msg/Odometry  7 messages\n")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("missing", "no such file"),
        ("notes.txt", "neither a rosbag2 folder nor"),
        ("run", "did you mean"),
        ("run/bag/text.mcap", "damaged, or not a bag"),
        ("text.db3", "damaged, or not a bag"),
        ("text.db3.zstd", "damaged, or not a bag"),
    ],
)
def test_what_is_no_bag_gets_one_message_and_status_2(name, message, tmp_path, capsys):
    (tmp_path / "run" / "bag").mkdir(parents=True)
    for file in ("notes.txt", "run/bag/text.mcap", "text.db3", "text.db3.zstd"):
        (tmp_path / file).write_text("not a bag\n" * 100)
    assert main(["report", str(tmp_path / name)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_folder_that_cannot_be_written_is_named(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["report", str(PAPER), "--out", str(tmp_path / "file")]) == 2
    assert f"cannot write the report to {tmp_path / 'file'}" in capsys.readouterr().err
