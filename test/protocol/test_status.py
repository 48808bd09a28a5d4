"""The lead's account of the fleet, against the plants' true states."""

import pytest

from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.core.signals import SECOND
from damped_consensus_ros.protocol.messages import Phase
from damped_consensus_ros.protocol.narration import Commentary, Throttle, WaitNotice
from damped_consensus_ros.protocol.roster import MODES
from damped_consensus_ros.protocol.status import Referee
from damped_consensus_ros.scenario import parse_scenario
from support.fleets import TRIO, Rig

LINE = parse_scenario("""
robot: {drag: 1, fuel: 9}
rate: 20
graph: line
agents: [{name: a, position: -1}, {name: b, position: 0.4}, {name: c, position: 1}]
""")


class Watched(Rig):
    """Keeps the lead's status and log."""

    def __init__(self, mode="central", scenario=TRIO, **changes):
        super().__init__(mode, scenario, **changes)
        self.referee, self.commentary = Referee(self.lead), Commentary("", "/runs/1/bag")
        self.status, self.log = self.referee.update(self.now), []

    def step(self):
        super().step()
        self.status = self.referee.update(self.now)
        self.log += self.commentary.lines(self.status, self.now / SECOND)

    def verdict(self):
        self.until(lambda: self.status.result)
        return self.status.result

    def by_hand(self):
        self.lead.start_unasked = lambda *_, **__: None
        self.world.release(self.now)
        return self


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("mismatch", "outcome"), [(0, "arrived"), (0.3, "missed")])
def test_the_verdict_is_that_of_the_true_states(mode, mismatch, outcome):
    rig = Watched(mode, LINE, plant={"mismatch": mismatch})
    truth, result = rig.fly(), rig.verdict()
    assert result.outcome == truth.outcome == outcome
    for told, true in zip(result.agents, truth.agents, strict=True):
        assert (told.name, told.fuel) == (true.name, true.fuel)
        assert told.position_error == pytest.approx(true.position_error, abs=2e-3)
    rig.run(1)
    assert not any(agent.member.tally.progress.arrivals for agent in rig.agents.values())
    plan, verdict, bag = (line.text for line in rig.log)
    assert f"{truth.plan.meeting.time:.6f} s" in plan
    assert verdict.startswith(f"{outcome.capitalize()}: the worst robot, ")
    assert bag == "Bag: /runs/1/bag"


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_the_worst_robot_is_named_in_flight_and_in_the_verdict(mode):
    rig = Watched(mode, LINE).mid_burn()
    rig.drive("c", (1.0, 0.0))
    rig.run(0.6)
    assert rig.status.worst.name == "c"
    assert rig.status.worst.position_error > 0.05
    assert "the worst robot, c, is " in rig.verdict().detail


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_a_robot_that_falls_silent_just_before_the_arrival_is_no_arrival(mode):
    rig = Watched(mode, LINE).mid_burn()
    rig.until(lambda: rig.lead.plan.arrival - rig.now < SECOND // 5)
    rig.agents["c"].member.beacon = lambda *_: None
    result = rig.verdict()
    assert (result.outcome, result.fault.cause) == ("aborted", Cause.ROBOT_LOST)
    assert result.agents[2].position_error is None


def test_a_start_in_the_tick_of_the_arrival_costs_no_verdict():
    rig = Watched("neighbours", LINE).mid_burn()
    rig.until(lambda: rig.lead.phase == Phase.HOLDING)
    first = rig.lead.round.manoeuvre
    assert rig.status.result is None
    assert rig.lead.start(rig.now) == ""
    assert rig.verdict().outcome == "arrived"
    assert rig.status.judged == first != rig.status.round.manoeuvre


@pytest.mark.parametrize("mode", ["central", "neighbours"])
@pytest.mark.parametrize("late", ["a", "b", "c"])
def test_no_robot_is_ready_before_the_lead(mode, late):
    rig = Watched(mode).by_hand()
    rig.sensors[late] = lambda _: None
    rig.run(1)
    assert f"{late}: no odometry" in rig.status.waiting_for
    rig.sensors.clear()
    rig.until(lambda: any(agent.phase == Phase.READY for agent in rig.agents.values()))
    assert rig.lead.blocker == ""
    rig.until(lambda: rig.in_phase(Phase.READY))


@pytest.mark.parametrize("mode", ["central", "neighbours"])
def test_the_fleet_is_not_called_ready_while_a_robot_brakes(mode):
    rig = Watched(mode, on_abort="brake", reserve=0.25).mid_burn().run(1)
    rig.lead.abort(rig.now, Cause.REQUESTED, "a test asks")
    rig.step()
    rig.until(lambda: rig.status.ready)
    assert not any(agent.pilot.braking for agent in rig.agents.values())
    assert rig.status.result.fault.cause == Cause.REQUESTED
    assert all(agent.fuel > 1 for agent in rig.status.result.agents)


def test_a_complaint_whose_figure_changes_is_repeated_ever_more_rarely():
    throttle = Throttle()
    said = [t for t in range(200) if throttle.admits(f"r1 is {t / 7:.3f} s late", t)]
    assert said == [0, 5, 15, 35, 75, 135, 195]
    assert throttle.admits("r2 is 0.100 s late", 199)


def test_a_short_wait_goes_unmentioned():
    notice = WaitNotice(grace=2)
    reasons = ["x", "x", "", "x", "x", "x", "y", "y"]
    lines = {t: notice.line(reason, t) for t, reason in enumerate(reasons)}
    assert {t: line.text for t, line in lines.items() if line} == {5: "Waiting: x", 7: "Waiting: y"}
