"""The report as one HTML page that needs no network. All text from the bag is escaped."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from damped_consensus_ros.analysis.charts.chart import FRAME, Chart
from damped_consensus_ros.analysis.charts.fleet import MOST_NAMES
from damped_consensus_ros.analysis.charts.svg import Drawing
from damped_consensus_ros.analysis.report import wording
from damped_consensus_ros.analysis.report.replay import Replay
from damped_consensus_ros.analysis.report.wording import quantity
from damped_consensus_ros.analysis.summary import Review

WIDTH = 560
"""px, of every chart."""
HEIGHT, REPLAY_HEIGHT = 300, 470
CARD_TEXT = 84
"""px that a chart's title and caption take, for charts that are stacked beside the replay."""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src"
_COLUMNS = (
    "Robot",
    "Position error",
    "Velocity error",
    "Fuel planned (s)",
    "Fuel used (s)",
    "Budget (s)",
    "",
)


def render_page(name: str, reviews: Sequence[Review], cut_short: bool) -> Iterator[str]:
    """Yield the page for the bag of this name."""
    style, script = (
        Path(__file__).with_suffix(suffix).read_text(encoding="utf-8") for suffix in (".css", ".js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    links = "".join(
        f'<a class="badge {verdict}" href="#manoeuvre-{number}">{number}: {verdict}</a>'
        for number, verdict in enumerate(map(wording.verdict, reviews), 1)
    )
    yield f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY} 'sha256-{digest}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(name)}: flight report</title>
<link rel="icon" href="data:,">
<style>{style}</style>
<header><span>Flight report <b>{escape(name)}</b></span>
<nav>{links if len(reviews) > 1 else ""}</nav></header>
"""
    if cut_short:
        yield f'<p class="warning">{wording.CUT_SHORT}</p>\n'
    for number, review in enumerate(reviews, 1):
        yield f'<section id="manoeuvre-{number}">{"".join(_section(review))}</section>\n'
    yield f"<script>{script}</script>\n</html>\n"


def _section(review: Review) -> Iterator[str]:
    verdict, setup = wording.verdict(review), review.manoeuvre.setup
    badge = f'<span class="badge {verdict}">{verdict}</span>'
    yield f"<h1>{badge}{escape(wording.headline(review))}</h1>"
    yield f'<p class="lead">{escape(wording.explanation(review))}</p>'
    if goal := wording.goal(review):
        yield f'<p class="lead">{escape(goal)}</p>'
    if review.tracks:
        replay = Replay(review)
        facts = (f"<div><dt>{k}</dt><dd>{escape(v)}</dd></div>" for k, v in _facts(review))
        yield f"<dl>{''.join(facts)}</dl>"
        yield _controls(replay)
        yield from _charts(review, replay)
    about = (
        f"mode {setup.mode}, {setup.plant} plant, namespace {setup.namespace}, "
        f"damped_consensus_ros {setup.version}"
    )
    yield f"<details><summary>Scenario <span>{escape(about)}</span></summary>"
    yield f"<pre>{escape(setup.scenario.text)}</pre></details>"


def _facts(review: Review) -> Iterator[tuple[str, str]]:
    plans, agents = review.manoeuvre.plans, review.result.agents
    positions = [a.position_error for a in agents if a.position_error is not None]
    velocities = [a.velocity_error for a in agents if a.velocity_error is not None]
    shares = [a.fuel / b for a, b in zip(agents, _budgets(review), strict=True) if b]
    yield "Planned time", f"{review.tracks[0].duration:.6f} s"
    if (meeting := plans[0].meeting).gap:
        yield "Lower bound", f"{meeting.lower_bound:.3f} s (+{100 * meeting.gap:.1f} %)"
    yield "Largest position error", quantity(max(positions, default=None), "m")
    yield "Largest velocity error", quantity(max(velocities, default=None), "m/s")
    yield "Most fuel used", f"{100 * max(shares, default=0.0):.1f} %"
    point = ", ".join(f"{round(x, 3) + 0.0:.3f}" for x in plans[-1].meeting.position)
    yield "Meeting point (m)", point.replace("-", "−")
    if len(plans) > 1:
        yield "Re-plans", str(len(plans) - 1)


def _budgets(review: Review) -> list[float]:
    scenario = review.manoeuvre.task
    return [scenario.total_fuel(robot) for robot in scenario.robots]


def _controls(replay: Replay) -> str:
    chips = []
    for key in replay.pens.legend:
        robot = "" if key.robot is None else f' class="robot" data-robot="{key.robot}"'
        chips.append(f'<span{robot} style="color:{key.colour}"><i></i>{escape(key.label)}</span>')
    return (
        '<div class="controls"><button type="button">Play</button>'
        f'<input type="range" aria-label="Time" min="0" max="{len(replay.times) - 1}" '
        f'value="{replay.rest}" data-step="{replay.times[1]:.17g}" data-frame="{FRAME}">'
        f'<output></output><div class="legend">{"".join(chips)}</div></div>'
    )


def _charts(review: Review, replay: Replay) -> Iterator[str]:
    def card(chart: Chart, height: int) -> str:
        drawing = Drawing(chart, WIDTH, height, replay.rest).markup()
        return (
            f"<figure><h2>{escape(chart.title)}</h2>{drawing}"
            f"<figcaption>{escape(chart.caption)}</figcaption></figure>"
        )

    stacked = (REPLAY_HEIGHT + CARD_TEXT) // min(len(replay.commands), 2) - CARD_TEXT
    yield f'<div class="charts">{card(replay.scene, REPLAY_HEIGHT)}<div class="stack">'
    yield from (card(chart, stacked) for chart in replay.commands[:2])
    yield f'</div></div>{_table(review, replay)}<div class="charts">'
    yield from (card(chart, HEIGHT) for chart in (*replay.commands[2:], *replay.others))
    yield "</div>"


def _table(review: Review, replay: Replay) -> str:
    plan, strays = review.manoeuvre.plans[-1], wording.stray_robots(review)
    legs = {leg.offer.name: leg for leg in plan.legs}
    robots = list(enumerate(zip(review.result.agents, _budgets(review), strict=True)))
    if len(robots) > MOST_NAMES:  # the table scrolls, so those that matter go first
        notable = {*strays, *plan.meeting.binding}
        robots.sort(key=lambda robot: robot[1][0].name not in notable)
    rows = []
    for index, (agent, budget) in robots:
        share = min(agent.fuel / (budget or 1), 1)
        leg, full = legs.get(agent.name), review.tracks[index].robot.max_thrust
        binds = " <small>binds</small>" if agent.name in plan.meeting.binding else ""
        cells = (
            f"<i></i>{escape(agent.name)}{binds}",
            escape(quantity(agent.position_error, "m")),
            escape(quantity(agent.velocity_error, "m/s")),
            f"{leg.fuel * leg.offer.max_thrust / full:.4f}" if leg else "–",
            f"{agent.fuel:.4f}",
            f"{budget:.4f}",
            f'<span class="gauge"><b style="width:{share:.1%}"></b></span>',
        )
        colour = replay.pens.colours[index]
        rows.append(
            f'<tr class="robot{" stray" * (agent.name in strays)}" data-robot="{index}" '
            f'style="color:{colour}">{"".join(f"<td>{c}</td>" for c in cells)}</tr>'
        )
    head = "".join(f"<th>{column}</th>" for column in _COLUMNS)
    return (
        '<figure><h2>At the planned time</h2><div class="scroll">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
        "<figcaption>Fuel is time at full thrust on one axis; the planned fuel is the last plan's. "
        "The robots that bind keep the fleet from meeting sooner.</figcaption></figure>"
    )
