"""What `run` says while it waits."""

from types import SimpleNamespace

import pytest

from damped_consensus_ros.cli import watch
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.nodes.processes import Setup
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.scenario import load_scenario


def told(simulated, phase, stamps, monkeypatch, capsys, blocker="b is late"):
    """Return the lines for a lead on simulated time, whose beacons come 10 s apart on the wall."""
    clock = SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(watch, "time", clock)
    narrator = watch._Narrator("", simulated)
    round_ = SimpleNamespace(replans=0, goal=SimpleNamespace(to_json=dict))
    for count, stamp in enumerate(stamps, 1):
        clock.monotonic = lambda now=10.0 * count: now
        lead = {"phase": phase, "stamp": stamp * SECOND, "blocker": blocker.format(stamp)}
        narrator.tell(SimpleNamespace(sim_time=True, round=round_, **lead))
    return capsys.readouterr().err.splitlines()


def test_our_own_simulator_is_given_a_moment_before_a_robot_is_blamed(monkeypatch, capsys):
    assert told(True, Phase.WAITING, [0, 1, 5], monkeypatch, capsys) == [
        "Waiting: the simulator and the agents are starting up",
        "Waiting: b is late",
    ]
    assert told(False, Phase.WAITING, [0], monkeypatch, capsys) == ["Waiting: b is late"]


def test_a_wait_whose_figures_wander_is_repeated_ever_more_rarely(monkeypatch, capsys):
    lines = told(False, Phase.WAITING, range(1, 31), monkeypatch, capsys, "b is {} ms late")
    assert lines[0] == "Waiting: b is 1 ms late"
    assert 1 < len(lines) < 15


def test_only_another_simulators_clock_is_said_to_stand_during_planning(monkeypatch, capsys):
    assert told(True, Phase.AGREEING, [5, 5], monkeypatch, capsys) == ["Agreeing on a plan"]
    assert "clock stands" in told(False, Phase.AGREEING, [5, 5], monkeypatch, capsys)[-1]


@pytest.mark.parametrize(
    ("ros2", "line"),
    [
        (None, "damped-consensus meet --namespace lab"),
        ("/bin/ros2", "ros2 service call /lab/consensus/start std_srvs/srv/Trigger"),
    ],
)
def test_the_way_to_start_is_a_command_that_is_installed(ros2, line, monkeypatch):
    monkeypatch.setattr(watch.shutil, "which", lambda _: ros2)
    setup = Setup(load_scenario("paper"), namespace="lab")
    assert watch._start_line(setup, "/lab/consensus/start") == line
