"""The action `consensus/meet` and its companions, on real processes and a plant of the test's."""

import json
import math
import os
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from visualization_msgs.msg import Marker, MarkerArray

from damped_consensus_ros import msg
from damped_consensus_ros.action import Meet
from damped_consensus_ros.analysis import read_bag
from damped_consensus_ros.nodes import processes, qos
from damped_consensus_ros.nodes.supervisor import Supervisor
from damped_consensus_ros.scenario import load_scenario
from support.callers import Caller, meet_command
from support.flight import vary
from support.goals import QUARTET, distances
from support.imports import ROOT
from support.lab import PATIENT, Lab, Status, save

FLEET = vary(QUARTET, rate=50, safety=PATIENT, tolerance={"velocity": 0.15})
"""The last burn leaves 0.008 m/s for each tick by which a busy machine is late."""
FAR = {"destination": [8.0, 0.0]}


def states(lab, result, names=None):
    """Return where the plant had the robots at the planned time, (N, 4)."""
    (plan,) = result.plan
    instant = plan.start_time.sec + plan.start_time.nanosec / 1e9 + plan.meeting.time
    crafts = [lab.crafts[name] for name in names or lab.crafts]
    lab.probe.until(lambda: all(c.history[-1][0] > instant for c in crafts), "the planned time")
    return np.array([craft.state_at(instant) for craft in crafts])


def ended(probe, process):
    probe.until(lambda: process.poll() is not None, f"{process.args} to end")
    return process.returncode


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_the_example_goes_from_a_line_to_a_circle_to_a_dock_within_3_cm(probe, tmp_path, mode):
    script = ROOT / "examples/line_circle_dock.py"
    assert len(script.read_text().splitlines()) < 20
    filmed = vary(FLEET, robot={"odometry": {"type": "pose"}})
    with Lab(probe, filmed, tmp_path, mode, gain=0.95, camera=True) as lab:
        lab.launch().await_status(lambda status: not status.obstacle, "the fleet to be ready")
        assert ended(probe, lab.enter_context(subprocess.Popen([sys.executable, script]))) == 0
        last = {(p.manoeuvre.sec, p.manoeuvre.nanosec): p for p in lab.plans["a"]}
        line, circle, dock = (states(lab, Meet.Result(plan=[p]))[:, :2] for p in last.values())
    along = line[line[:, 0].argsort()] - line.mean(axis=0)
    side = 0.8 / math.sqrt(2)
    ring = [[side, 0], [0, side], [-side, 0], [0, -side]]
    errors = [
        *np.linalg.norm(along - [[x, 0] for x in (-0.9, -0.3, 0.3, 0.9)], axis=1),
        *(np.linalg.norm(circle - place, axis=1).min() for place in ring),
        *np.linalg.norm(dock - [[1, y] for y in (-0.75, -0.25, 0.25, 0.75)], axis=1),
    ]
    print(f"largest error in {mode}: {max(errors):.4f} m")
    assert max(errors) < 0.03


def test_refusal_take_over_cancel_two_callers_and_a_caller_that_dies(probe, tmp_path):
    with Lab(probe, FLEET, tmp_path) as lab:
        lab.launch(processes.external(replace(lab.setup, bag=tmp_path / "bag"))).await_status(
            lambda status: not status.obstacle, "the fleet to be ready"
        )
        one, other = Caller(probe), Caller(probe.twin("/other"), "/consensus/meet")
        first = one.send(**FAR).in_flight()
        assert 0 < first.feedback[-1].time_left < 20
        status, refused = other.send(shape="blob").result()
        assert (status, refused.fault.cause) == (GoalStatus.STATUS_ABORTED, msg.Fault.BAD_GOAL)
        assert (
            other.send(destination=[900.0, 0.0]).result()[1].fault.cause == msg.Fault.NO_CONSENSUS
        )
        assert not first.done

        second = other.send(destination=[6.0, 4.0]).in_flight()
        status, superseded = first.result()
        assert (status, superseded.outcome) == (GoalStatus.STATUS_ABORTED, "aborted")
        assert superseded.fault.cause == msg.Fault.SUPERSEDED
        status, cancelled = second.cancel().result()
        assert (status, cancelled.fault.cause) == (GoalStatus.STATUS_CANCELED, msg.Fault.CANCELLED)
        lab.await_status(lambda s: s.phase == Status.ABORTED and not s.braking, "the stop")
        assert max(np.linalg.norm(craft.velocity) for craft in lab.crafts.values()) < 0.05

        both = [one.send(spacing=0.8), other.send(spacing=0.9)]
        results = sorted((call.result()[1] for call in both), key=lambda result: result.outcome)
        assert [r.fault.cause for r in results] == [msg.Fault.SUPERSEDED, msg.Fault.NONE]
        spacing = results[1].plan[0].goal.spacing
        assert distances(states(lab, results[1])[:, :2])[0] == pytest.approx(spacing, abs=0.03)

        fleet = probe.collect(msg.FleetStatus, "consensus/status", qos.LATCHED)
        with meet_command("--shape", "line", "--deadline", "4") as doomed:
            probe.until(lambda: fleet and fleet[-1].goal.shape == "line", "the goal")
            doomed.kill()
        probe.until(lambda: fleet[-1].judged == fleet[-1].manoeuvre, "the verdict")
        assert fleet[-1].outcome == "arrived"
    recorded = read_bag(tmp_path / "bag").results
    assert [(r.scenario.goal.destination, r.fault.cause) for r in recorded[:2]] == [
        ((8.0, 0.0), msg.Fault.SUPERSEDED),
        ((6.0, 4.0), msg.Fault.CANCELLED),
    ]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=["stops", "dies"])
def test_when_the_lead_goes_the_robots_stop_and_the_caller_learns_of_it(probe, tmp_path, how):
    pair = vary(FLEET, agents=[{"name": n, "position": [x, 0]} for n, x in (("a", 0), ("b", 1))])
    with Lab(probe, pair, tmp_path) as lab:
        lab.launch().await_status(lambda status: not status.obstacle, "the fleet to be ready")
        words = ["--destination", "12", "0", "--timeout", "4", "--json"]
        with meet_command(*words) as caller:
            lab.await_status(lambda status: status.phase == Status.FLYING, "the take-off")
            lab.signal("coordinator", how)
            assert ended(probe, caller) == 1
            out, err = caller.communicate()
        faults = lab.await_abort()
    if how == signal.SIGINT:
        assert json.loads(out)["fault"]["cause"] == "shutdown"
    else:
        assert "/consensus/meet has stopped answering" in err
        assert {fault.cause for fault in faults} <= {msg.Fault.ROBOT_LOST, msg.Fault.STAYED_BEHIND}


def test_three_fly_around_a_robot_that_is_off_and_then_all_four_fly(probe, tmp_path):
    with Lab(probe, FLEET, tmp_path, "neighbours") as lab:
        nodes = processes.external(lab.setup)
        lab.launch([node for node in nodes if not node.name.endswith("_c")])
        lab.await_status(lambda status: status.obstacle.startswith("c "), "three robots", "bd")
        caller = Caller(probe)
        _, three = caller.send(robots=["a", "b", "d"], destination=[2.2, 1.8]).result()
        assert (three.outcome, [a.name for a in three.agents]) == ("arrived", list("abd"))
        assert states(lab, three, "abd")[:, :2].mean(axis=0) == pytest.approx([2.2, 1.8], abs=0.03)
        (parked,) = three.plan[0].goal.bystanders
        assert (parked.name, list(parked.center)) == ("c", [0.9, 0.6])
        paths = np.vstack([lab.crafts[name].history for name in "abd"])[:, 1:3]
        assert np.linalg.norm(paths - parked.center, axis=1).min() > 0.2

        lab.launch([node for node in nodes if node.name.endswith("_c")])
        lab.await_status(lambda status: not status.obstacle, "the return")
        _, four = caller.send().result()
        assert four.outcome == "arrived"
        assert distances(states(lab, four)[:, :2])[:4] == pytest.approx([0.7] * 4, abs=0.03)


def test_a_waiting_simulation_takes_previews_poses_refills_and_the_command(
    probe, tmp_path, monkeypatch
):
    """On the plain executor, which is all that Humble has."""
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "test/support/humble"), prepend=os.pathsep)
    agents = [{"name": name, "position": x} for name, x in (("a", 0), ("b", 1))]
    keys = {"robot": {"drag": 1, "fuel": 3}, "rate": 20, "agents": agents, "refuel": "on_request"}
    (tmp_path / "pair.yaml").write_text(json.dumps(keys))
    setup = processes.Setup(
        load_scenario(tmp_path / "pair.yaml"), "triplets", wait=True, goal_pose=True
    )
    fleet = probe.collect(msg.FleetStatus, "consensus/status", qos.LATCHED)
    pictures = probe.collect(MarkerArray, "consensus/markers")

    def drawn(action):
        markers = (marker for picture in pictures for marker in picture.markers)
        return [m for m in markers if (m.ns, m.action) == ("preview paths", action)]

    def command(*words):
        with meet_command(*words, "--json") as process:
            return ended(probe, process), json.loads(process.stdout.read())

    with Supervisor(processes.simulation(setup), logs=tmp_path):
        probe.until(lambda: fleet and fleet[-1].ready, "the fleet to be ready")
        status, preview = command("--destination", "2", "--preview")
        assert (status, preview["plan"]["position"]) == (0, [2.0])
        assert probe.until(lambda: drawn(Marker.ADD), "the preview")[0].points[
            -1
        ].x == pytest.approx(2)
        assert not any(each.phase > Status.READY for each in fleet)

        pose = PoseStamped()
        pose.header.frame_id, pose.pose.position.x = "world", 2.0
        probe.publisher(PoseStamped, "goal_pose").publish(pose)
        probe.until(lambda: fleet[-1].outcome, "the verdict")
        assert fleet[-1].outcome == "arrived"
        assert fleet[-1].meeting[0].time == pytest.approx(preview["plan"]["time"], abs=1e-6)
        probe.until(lambda: drawn(Marker.DELETE), "the preview to go")

        status, empty = command("--destination", "1")
        assert (status, empty["fault"]["cause"]) == (3, "no_consensus")
        assert probe.call("consensus/refill").message == "refilled: a, b"
        status, back = command("--destination", "1", "--robots", "a,b")
        assert (status, back["outcome"], len(back["agents"])) == (0, "arrived", 2)


@pytest.mark.ros
def test_run_flies_a_list_of_goals_and_the_report_shows_each(tmp_path):
    goals = [{"shape": "line"}, {"robots": ["b", "c"], "destination": [1.0, 1.0]}]
    source = save(vary(QUARTET, goals=goals), tmp_path).source
    command = [sys.executable, "-m", "damped_consensus_ros.cli", "run", source, "--json"]
    done = subprocess.run([*command, "--out", tmp_path], capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr
    flown = json.loads(done.stdout)["goals"]
    assert [(each["goal"], len(each["agents"])) for each in flown] == [(goals[0], 4), (goals[1], 2)]
    page = (tmp_path / "report.html").read_text()
    assert "The goal: b, c; at (1, 1) m. The plan keeps clear of a, d" in page
