"""What the charts show, for fleets and moments that the recorded bags do not have as they are."""

import numpy as np
import pytest
from PIL import Image

from damped_consensus_ros.analysis.charts import animation, figure, fleet
from damped_consensus_ros.analysis.charts.chart import Line
from damped_consensus_ros.analysis.charts.svg import Drawing, ticks
from damped_consensus_ros.analysis.report.replay import Replay
from damped_consensus_ros.analysis.report.wording import quantity
from damped_consensus_ros.analysis.summary import review
from damped_consensus_ros.transport.bag.reader import open_bag
from support.bags import LAB, PAPER


def first_review(path):
    with open_bag(path) as bag:
        return review(bag)[0]


def flown(chart):
    """The points of the robots' solid lines, (K, N, 2)."""
    lines = (mark for mark in chart.marks if isinstance(mark, Line) and mark.robot is not None)
    return np.stack([line.points for line in lines if line.dash == "solid"], axis=1)


@pytest.fixture(scope="module")
def paper():
    return first_review(PAPER)


def test_the_charts_agree_with_the_verdict_at_the_planned_time(paper):
    replay = Replay(paper)
    shown = {chart.name: flown(chart)[replay.rest, :, 1] for chart in replay.others}
    agents = paper.result.agents
    assert replay.times[replay.rest] == pytest.approx(paper.result.plan.meeting.time)
    assert shown["fuel"] == pytest.approx([100 * agent.fuel / 0.7 for agent in agents], abs=1e-4)
    assert shown["tracking"] == pytest.approx([1e3 * a.position_error for a in agents], rel=1e-3)
    assert max(shown["disagreement-position"].max(), shown["disagreement-velocity"].max()) < 1e-4


def test_the_tracking_chart_shows_no_error_of_its_own_interpolation(paper):
    (tracking,) = (chart for chart in Replay(paper).others if chart.name == "tracking")
    assert np.nanmax(abs(np.diff(flown(tracking)[..., 1], 2, axis=0))) < 0.01  # mm


def test_a_crowds_thrust_is_a_raster_coloured_by_direction(paper, monkeypatch):
    monkeypatch.setattr(fleet, "MOST_NAMES", 5)
    replay = Replay(paper)
    (chart,) = replay.commands
    at_start = [tuple(pixel) for pixel in chart.marks[0].pixels[:, 1].tolist()]
    assert sorted(at_start) == [fleet.BACKWARDS] + [fleet.FORWARDS] * 5
    assert (chart.marks[0].pixels[:, len(replay.times) // 2] == 255).all()
    assert "data:image/png" in Drawing(chart, 500, 300).markup()
    (axes,) = figure.compose([[chart]], [4], 3).axes
    assert len(axes.images) == 1


def test_the_replay_of_an_abort_rests_where_the_robots_were_last_seen(tmp_path):
    replay = Replay(first_review(LAB))
    assert np.isfinite(flown(replay.scene)[replay.rest]).all()
    assert np.isnan(flown(replay.scene)[replay.rest + 1]).any()
    times = replay.times[: replay.rest + 1]
    animation.save_animation(replay.scene, replay.commands, times, tmp_path / "replay.gif")
    with Image.open(tmp_path / "replay.gif") as film:
        assert film.n_frames > 20


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (-0.6, 1.1, ["−0.5", "0.0", "0.5", "1.0"]),
        (5e6 - 1, 5e6 + 1, ["4999999.0", "4999999.5", "5000000.0", "5000000.5", "5000001.0"]),
        (0.0, 4.1e-6, ["0", "1e−06", "2e−06", "3e−06", "4e−06"]),
    ],
)
def test_ticks_are_round_and_distinct_at_any_scale(low, high, labels):
    assert [label for _, label in ticks(low, high, room=5)] == labels


@pytest.mark.parametrize(
    ("value", "text"),
    [(None, "–"), (0.0, "< 1 nm"), (1.254e-3, "1.25 mm"), (0.99999, "1 m"), (1234.0, "1230 m")],
)
def test_a_quantity_has_three_digits_and_a_prefix(value, text):
    assert quantity(value, "m") == text
