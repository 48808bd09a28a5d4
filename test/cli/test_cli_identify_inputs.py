"""`identify` and `report` on what other loggers record: thrusters, and each type of pose."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
import yaml
from rosbags.typesys import Stores, get_typestore

from damped_consensus_ros.analysis import read_bag
from damped_consensus_ros.cli import main
from support import bags
from support.bags import PAPER, SECOND, Record, write_mcap, write_sqlite
from support.logs import FULL, Craft, log

CRAFT = Craft(0.6, 0.2, duration=9, reach=1.5, noise=0.001, drive="fans", time_constant=0.15)
FANS = [
    {"topic": "left/thrust", "position": [-0.1, 0.1], "max": FULL / 2, "dead_band": 0.05},
    {"topic": "right/thrust", "position": [-0.1, -0.1], "max": FULL / 2, "dead_band": 0.05},
]
STORE = get_typestore(Stores.ROS2_JAZZY)
EPOCH = 1_700_000_000 * SECOND
MOCAP = {"stamp": "receipt", "scale": 0.001, "axes": ["x", "-z", "y"]}
"""Millimetres, with y up, on a clock of its own."""


@pytest.fixture
def identify(tmp_path, capsys):
    """Run the command for a robot `r` with these keys. Return its status, fit and errors."""

    def run(*flights, **keys):
        robot = {"name": "r", "position": [0, 0], "drag": 1, "fuel": 9} | keys
        (tmp_path / "r.yaml").write_text(yaml.safe_dump({"agents": [robot]}))
        words = [*flights, "--scenario", tmp_path / "r.yaml", "--json"]
        status = main(["identify", *map(str, words)])
        out, err = capsys.readouterr()
        return status, json.loads(out)["agents"] if out else None, err

    return run


def assert_found(outcome):
    status, (agent,), err = outcome
    assert (status, err) == (0, "")
    found = agent["mass"], agent["drag_per_mass"]["value"], agent["lag"]
    assert found == pytest.approx((FULL / CRAFT.a, CRAFT.b, CRAFT.time_constant), rel=0.03)


def make(name, *fields):
    return STORE.types[name.replace("/", "/msg/")](*fields)


def header(instant, frame="world"):
    return make("std_msgs/Header", make("builtin_interfaces/Time", *divmod(instant, SECOND)), frame)


def record(topic, instant, message):
    kind = message.__msgtype__
    return Record(topic, kind, b"", instant, bytes(STORE.serialize_cdr(message, kind)))


def tracked(kind, name, instant, x, y, heading):
    """Return the records of one pose as `MOCAP` sends it, with a stamp that is an hour off."""
    head, place = header(instant + 3600 * SECOND), (1000 * x, 50.0, -1000 * y)
    turn = make("geometry_msgs/Quaternion", 0, math.sin(heading / 2), 0, math.cos(heading / 2))
    pose = make("geometry_msgs/Pose", make("geometry_msgs/Point", *place), turn)
    shift = make("geometry_msgs/Transform", make("geometry_msgs/Vector3", *place), turn)
    link = make("geometry_msgs/TransformStamped", head, f"{name}/base_link", shift)
    if kind == "tf":
        other = replace(link, child_frame_id="another")
        return [
            record("/tf", instant, make("tf2_msgs/TFMessage", [link])),
            record("/tf", instant + SECOND // 150, make("tf2_msgs/TFMessage", [other])),
            record(f"/{name}/odom", instant, make("std_msgs/String", "the wheels' own")),
        ]
    spread = make("geometry_msgs/PoseWithCovariance", pose, np.zeros(36))
    messages = {
        "pose": make("geometry_msgs/PoseStamped", head, pose),
        "pose_with_covariance": make("geometry_msgs/PoseWithCovarianceStamped", head, spread),
        "transform": link,
    }
    return [record(f"/{name}/odom", instant, messages[kind])]


def each_fan(instant, force):
    shares = {"left": 0.5 * force, "right": 0.5 * force}
    return [
        record(f"/r/{s}/thrust", instant, make("std_msgs/Float64", f)) for s, f in shares.items()
    ]


def both_fans(instant, force):
    layout = make("std_msgs/MultiArrayLayout", [], 0)
    fractions = make("std_msgs/Float64MultiArray", layout, np.full(2, force / FULL))
    return [record("/r/thrust", instant, fractions)]


def unstamped_wrench(instant, force):
    wrench = make(
        "geometry_msgs/Wrench", *(make("geometry_msgs/Vector3", f, 0, 0) for f in (force, 0))
    )
    return [record("/r/thrust", instant, make("geometry_msgs/WrenchStamped", header(0), wrench))]


def flight(kind="pose", command=each_fan):
    flown, records = log(CRAFT), []
    for time, place, heading in zip(*flown.motion, flown.heading, strict=True):
        records += tracked(kind, "r", EPOCH + round(time * SECOND), *place, heading)
    for time, (force, _) in zip(*flown.thrust, strict=True):
        records += command(EPOCH + round(time * SECOND), force)
    return sorted(records, key=lambda each: each.time)


def sheet(path, titles, angle=1.0, force=1.0):
    """Write a flight whose commands and poses each have rows of their own."""
    flown = log(CRAFT, seed=1)
    rows = [
        f"{t},{force * f / 2},{force * f / 2},,," for t, (f, _) in zip(*flown.thrust, strict=True)
    ]
    headings = angle * np.angle(np.exp(1j * flown.heading))
    rows += [f"{t},,,{x},{y},{h}" for t, (x, y), h in zip(*flown.motion, headings, strict=True)]
    path.write_text("\n".join([titles, *rows]))
    return path


def thrusters(**keys):
    return {"type": "thrusters", "thrusters": FANS} | keys


@pytest.mark.parametrize("kind", ["pose", "pose_with_covariance", "transform", "tf"])
def test_identify_takes_each_type_of_pose_in_its_own_conventions(kind, identify, tmp_path):
    bag = write_sqlite(tmp_path / "a.db3", flight(kind))
    assert_found(outcome := identify(bag, odometry={"type": kind, **MOCAP}, command=thrusters()))
    assert outcome[1][0]["residual"] < 1.2 * CRAFT.noise


@pytest.mark.parametrize("kind", ["pose", "pose_with_covariance", "transform", "tf"])
def test_report_takes_each_type_of_pose_in_its_own_conventions(kind, tmp_path):
    def describe(info):
        scenario = yaml.safe_load(info.scenario)
        scenario["robot"]["odometry"] = {"type": kind, **MOCAP}
        info.scenario, info.plant = yaml.safe_dump(scenario), "external"

    records = bags.editing(bags.records(PAPER), "/fleet", describe)
    records = [each for each in records if not each.topic.endswith(("/odom", "/clock"))]
    for topic, messages in bags.decoded(PAPER).items():
        for seen in messages if topic.endswith("/odom") else ():
            instant, x = bags.nanoseconds(seen.header.stamp), seen.pose.pose.position.x
            records += tracked(kind, topic.split("/")[1], instant, x, 0.0, 0.0)
    records.sort(key=lambda each: each.time)
    (result,) = read_bag(write_mcap(tmp_path / "a.mcap", records)).results
    assert result.outcome == "arrived"
    assert max(agent.position_error for agent in result.agents) < 1e-3


def test_identify_takes_an_array_of_fractions(identify, tmp_path):
    fans = [{key: fan[key] for key in ("position", "max")} for fan in FANS]
    bag = write_sqlite(tmp_path / "a.db3", flight(command=both_fans))
    command = thrusters(thrusters=fans, normalised=True)
    assert_found(identify(bag, odometry={"type": "pose", **MOCAP}, command=command))


def test_a_command_whose_stamp_is_not_filled_in_has_the_time_of_its_recording(identify, tmp_path):
    bag = write_sqlite(tmp_path / "a.db3", flight(command=unstamped_wrench))
    assert_found(identify(bag, odometry={"type": "pose", **MOCAP}))


def test_the_time_of_receipt_is_a_simulators_even_before_its_first_tick(identify, tmp_path):
    records = flight()
    ticks = [
        record("/clock", time - 1, make("rosgraph_msgs/Clock", header(time - EPOCH).stamp))
        for time in sorted({each.time for each in records})[1:]
    ]
    bag = write_sqlite(tmp_path / "a.db3", records + ticks)
    assert_found(identify(bag, odometry={"type": "pose", **MOCAP}, command=thrusters()))


@pytest.mark.parametrize(
    ("titles", "angle", "force"),
    [
        ("t,thruster1,thruster2,x,y,heading", 1, 1),
        ("t,Thruster 0,Thruster 1,x,y,yaw_deg", 180 / math.pi, 1),
        ("t,left/thrust [mN],right/thrust [mN],x,y,psi", 1, 1000),
        ("t,left,right,x,y,theta\ns,N,N,m,m,deg", 180 / math.pi, 1),
    ],
)
def test_a_sheet_may_have_a_column_for_each_thruster(titles, angle, force, identify, tmp_path):
    assert_found(identify(sheet(tmp_path / "a.csv", titles, angle, force), command=thrusters()))


@pytest.mark.parametrize(
    ("titles", "angle", "force", "words"),
    [
        ("t,left,right,x,y,note", 1, 1, "give one column `heading`"),
        ("t,left,right,x,y,heading", 180 / math.pi, 1, "write `heading [deg]`"),
        ("t,left,right,x,y,heading", 1, 100, "more than twice the thruster's `max`"),
        ("t,left [lbf],right,x,y,heading", 1, 1, "one of: n, mn, kn"),
        ("t,port,starboard,x,y,heading", 1, 1, "thruster1,thruster2"),
    ],
)
def test_a_sheet_of_thrusters_is_refused_with_the_cause(
    titles, angle, force, words, identify, tmp_path
):
    status, _, err = identify(sheet(tmp_path / "a.csv", titles, angle, force), command=thrusters())
    assert (status, words in err) == (2, True)


def test_a_bag_and_a_sheet_are_fitted_together(identify, tmp_path):
    bag = write_sqlite(tmp_path / "a.db3", flight())
    table = sheet(tmp_path / "b.csv", "t,left,right,x,y,heading")
    keys = {"odometry": {"type": "pose", **MOCAP}, "command": thrusters()}
    assert_found(both := identify(table, bag, **keys))
    assert both[1][0]["name"] == "r"
    assert both[1][0]["mass"] not in (identify(f, **keys)[1][0]["mass"] for f in (table, bag))


@pytest.mark.parametrize(
    ("kind", "odometry", "words"),
    [
        ("lab_msgs/msg/Valves", "pose", "/r/thrust carries 'lab_msgs/msg/Valves' and not"),
        ("geometry_msgs/msg/Wrench", "pose", "set command.type and command.stamped"),
        (None, "transform", "/r/odom carries 'geometry_msgs/msg/PoseStamped', which is not"),
        (None, "tf", "/tf has no poses of r"),
    ],
)
def test_a_topic_of_another_type_is_named(kind, odometry, words, identify, tmp_path):
    records = flight(command=unstamped_wrench)
    records = [r._replace(type=kind) if kind and r.topic == "/r/thrust" else r for r in records]
    status, _, err = identify(
        write_sqlite(tmp_path / "a.db3", records), odometry={"type": odometry}
    )
    assert (status, words in err) == (2, True)
