"""What the running nodes tell their user: the log, `consensus/status` and the diagnostics."""

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

from damped_consensus_ros import msg
from damped_consensus_ros.nodes import processes, qos
from damped_consensus_ros.nodes.supervisor import Supervisor
from damped_consensus_ros.simulation.fleet import simulate
from support.bags import decoded
from support.flight import vary
from support.lab import PATIENT, Lab, save
from support.mishaps import PAIR
from support.starts import MISS, Starter


def test_a_miss_shows_in_the_log_the_status_the_diagnostics_and_the_bag(probe, tmp_path):
    setup = processes.Setup(save(MISS, tmp_path), bag=tmp_path / "bag", viewer=False)
    diagnostics = probe.collect(DiagnosticArray, "diagnostics")

    def misses():
        return [s for array in diagnostics for s in array.status if "Missed" in s.message]

    with Supervisor(processes.simulation(setup), logs=tmp_path):
        assert probe.until(misses, "the miss")[0].level == DiagnosticStatus.WARN
        late = probe.collect(msg.FleetStatus, "consensus/status", qos.LATCHED)
        status = probe.until(lambda: late, "the latched status")[0]
    worst = max(status.arrivals, key=lambda arrival: arrival.position_error)
    assert (status.outcome, status.bag) == ("missed", str(setup.bag))
    truth = max(agent.position_error for agent in simulate(MISS).agents)
    assert worst.position_error == pytest.approx(truth, abs=0.01)
    log = (tmp_path / "coordinator.log").read_text()
    assert f"Missed: the worst robot, {worst.name}, is {worst.position_error:.3g} m" in log
    assert f"Bag: {setup.bag}" in log
    assert decoded(setup.bag)["/consensus/status"][-1].outcome == "missed"


def test_a_start_sent_the_moment_the_status_says_ready_is_accepted(probe, tmp_path):
    with Lab(probe, vary(PAIR, safety=PATIENT), tmp_path) as lab:
        craft, starter = lab.crafts["b"], Starter(probe)
        craft.tamper = lambda _: None
        lab.launch()
        for name in ("coordinator", "agent_a", "agent_b"):
            log = tmp_path / f"{name}.log"
            probe.until(
                lambda log=log: "b: no odometry yet" in log.read_text(), f"{name} to say so"
            )
        lab.reset()
        for _ in range(50):
            assert starter.start_when_ready() == "started"
            starter.abort()
        lab.running["agent_b"][1].stop()
        starter.until(lambda status: "b: its node has stopped" in status.waiting_for, "the news")
