"""The report as one HTML page that needs no network. All text from the bag is escaped."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from damped_consensus_ros.analysis.figures.colours import CROWD
from damped_consensus_ros.analysis.report import wording
from damped_consensus_ros.analysis.report.chart import FRAME, Board, Chart
from damped_consensus_ros.analysis.report.svg import Drawing
from damped_consensus_ros.analysis.report.wording import quantity
from damped_consensus_ros.analysis.summary import Review

WIDTH = 560
"""px, of every chart."""
HEIGHT, REPLAY_HEIGHT = 300, 470
CARD_TEXT = 84
"""px that a chart's title and caption take, for charts that are stacked beside the replay."""
_COLUMNS = (
    "Robot",
    "Position error",
    "Velocity error",
    "Fuel planned (s)",
    "Fuel used (s)",
    "Budget (s)",
    "",
)


def render_page(
    name: str, manoeuvres: Sequence[tuple[Review, Board | None]], cut_short: bool
) -> str:
    """Return the page for the bag of this name. A manoeuvre that was not flown has no board."""
    style, script = (
        Path(__file__).with_suffix(suffix).read_text(encoding="utf-8") for suffix in (".css", ".js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    links = "".join(
        f'<a class="badge {review.result.outcome}" href="#manoeuvre-{number}">'
        f"{number}: {review.result.outcome}</a>"
        for number, (review, _) in enumerate(manoeuvres, 1)
    )
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<title>{escape(name)}: flight report</title>\n<link rel="icon" href="data:,">',
            f"<style>{style}</style>",
            f"<header><span>Flight report <b>{escape(name)}</b></span>",
            f"<nav>{links if len(manoeuvres) > 1 else ''}</nav></header>",
            f'<p class="warning">{wording.CUT_SHORT}</p>' if cut_short else "",
            *(
                f'<section id="manoeuvre-{number}">{"".join(_section(*each))}</section>'
                for number, each in enumerate(manoeuvres, 1)
            ),
            f"<script>{script}</script>\n</html>\n",
        ]
    )


def _section(review: Review, board: Board | None) -> Iterator[str]:
    outcome, setup = review.result.outcome, review.flight.setup
    yield f'<h1><span class="badge {outcome}">{outcome}</span>{escape(wording.headline(review))}</h1>'
    yield f'<p class="lead">{escape(wording.explanation(review))}</p>'
    if board:
        facts = (f"<div><dt>{k}</dt><dd>{escape(v)}</dd></div>" for k, v in _facts(review))
        yield f"<dl>{''.join(facts)}</dl>"
        yield _controls(board)
        yield from _charts(review, board)
    about = (
        f"mode {setup.mode}, {setup.plant} plant, namespace {setup.namespace}, "
        f"damped_consensus_ros {setup.version}"
    )
    yield f"<details><summary>Scenario <span>{escape(about)}</span></summary>"
    yield f"<pre>{escape(setup.scenario.text)}</pre></details>"


def _facts(review: Review) -> Iterator[tuple[str, str]]:
    plans, agents = review.flight.plans, review.result.agents
    positions = [a.position_error for a in agents if a.position_error is not None]
    velocities = [a.velocity_error for a in agents if a.velocity_error is not None]
    shares = [a.fuel / b for a, b in zip(agents, _budgets(review), strict=True) if b]
    yield "Planned time", f"{review.tracks[0].duration:.6f} s"
    yield "Largest position error", quantity(max(positions, default=None), "m")
    yield "Largest velocity error", quantity(max(velocities, default=None), "m/s")
    yield "Most fuel used", f"{100 * max(shares, default=0.0):.1f} %"
    yield (
        "Meeting point (m)",
        ", ".join(f"{round(x, 3) + 0.0:.3f}" for x in plans[-1].meeting.position),
    )
    if len(plans) > 1:
        yield "Re-plans", str(len(plans) - 1)


def _budgets(review: Review) -> list[float]:
    scenario = review.flight.setup.scenario
    tanks = scenario.axes if scenario.tank == "per_axis" else 1
    return [robot.fuel * tanks for robot in scenario.robots]


def _controls(board: Board) -> str:
    chips = [
        f'<span class="robot" data-robot="{index}" style="color:{colour}"><i></i>{escape(name)}</span>'
        for index, (name, colour) in enumerate(zip(board.names, board.colours, strict=True))
        if colour != CROWD
    ]
    if others := board.colours.count(CROWD):
        chips.append(f'<span style="color:{CROWD}"><i></i>{others} others</span>')
    return (
        '<div class="controls"><button type="button">Play</button>'
        f'<input type="range" aria-label="Time" min="0" max="{len(board.times) - 1}" '
        f'value="{board.arrival}" data-step="{board.times[1]:.17g}" data-frame="{FRAME}">'
        f'<output></output><div class="legend">{"".join(chips)}</div></div>'
    )


def _charts(review: Review, board: Board) -> Iterator[str]:
    def card(chart: Chart, height: int) -> str:
        return (
            f"<figure><h2>{escape(chart.title)}</h2>{Drawing(board, chart, WIDTH, height).markup()}"
            f"<figcaption>{escape(chart.caption)}</figcaption></figure>"
        )

    stacked = (REPLAY_HEIGHT + CARD_TEXT) // min(len(board.commands), 2) - CARD_TEXT
    yield f'<div class="charts">{card(board.replay, REPLAY_HEIGHT)}<div class="stack">'
    yield from (card(chart, stacked) for chart in board.commands[:2])
    yield f'</div></div>{_table(review, board)}<div class="charts">'
    yield from (card(chart, HEIGHT) for chart in (*board.commands[2:], *board.others))
    yield "</div>"


def _table(review: Review, board: Board) -> str:
    plan, strays = review.flight.plans[-1], wording.stray_robots(review)
    legs = {leg.offer.name: leg for leg in plan.legs}
    rows = []
    for index, (agent, budget) in enumerate(
        zip(review.result.agents, _budgets(review), strict=True)
    ):
        leg, full = legs.get(agent.name), review.tracks[index].robot.max_thrust
        binds = " <small>binds</small>" if agent.name in plan.meeting.binding else ""
        cells = (
            f"<i></i>{escape(agent.name)}{binds}",
            escape(quantity(agent.position_error, "m")),
            escape(quantity(agent.velocity_error, "m/s")),
            f"{leg.fuel * leg.offer.max_thrust / full:.4f}" if leg else "–",
            f"{agent.fuel:.4f}",
            f"{budget:.4f}",
            f'<span class="gauge"><b style="width:{min(agent.fuel / (budget or 1), 1):.1%}"></b></span>',
        )
        rows.append(
            f'<tr class="robot{" stray" * (agent.name in strays)}" data-robot="{index}" '
            f'style="color:{board.colours[index]}">{"".join(f"<td>{c}</td>" for c in cells)}</tr>'
        )
    head = "".join(f"<th>{column}</th>" for column in _COLUMNS)
    return (
        '<figure><h2>At the planned time</h2><div class="scroll">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
        "<figcaption>Fuel is time at full thrust on one axis; the planned fuel is the last plan's. "
        "The robots that bind keep the fleet from meeting sooner.</figcaption></figure>"
    )
