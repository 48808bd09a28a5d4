"""Send one goal to a running fleet, show its progress, and wait for the verdict.

Whatever is left out keeps the scenario's value. Ctrl-C cancels the goal.
"""

from __future__ import annotations

import argparse
import json
import sys
from typing import Any

from damped_consensus_ros.cli.arguments import add_json, seconds
from damped_consensus_ros.cli.results import format_errors, status_of
from damped_consensus_ros.core.errors import InvalidInputError
from damped_consensus_ros.core.faults import Cause

_FIELDS = ("shape", "spacing", "rotation", "places", "destination", "deadline", "robots")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--shape", help="the formation: line, circle or grid")
    add("--spacing", type=float, metavar="M", help="the distance between neighbouring places")
    add("--rotation", type=float, metavar="RAD", help="turn the formation about z")
    add(
        "--place",
        dest="places",
        type=float,
        nargs="+",
        action="append",
        metavar="M",
        help="instead of a shape: one robot's offset; give it once for each robot, in turn",
    )
    add(
        "--destination",
        type=float,
        nargs="+",
        metavar="M",
        help="where to meet, with one number for each axis",
    )
    add(
        "--deadline",
        type=seconds,
        metavar="S",
        help="meet this long after the start, on the least fuel",
    )
    add("--robots", nargs="+", metavar="NAME", help="the robots that take part (default: all)")
    add("--preview", action="store_true", help="plan from where the robots are, and move nothing")
    add("--namespace", default="", help="the ROS namespace of the whole fleet")
    add(
        "--timeout",
        type=seconds,
        default=10.0,
        metavar="S",
        help="how long the lead may be silent (default 10)",
    )
    add_json(parser)


def execute(args: argparse.Namespace) -> int:
    from damped_consensus_ros.nodes.environment import require_ros

    require_ros()
    from damped_consensus_ros.nodes.client import FleetClient
    from damped_consensus_ros.transport import decode

    args.robots = [name for word in args.robots or () for name in word.split(",") if name]
    goal = {name: value for name in _FIELDS if (value := getattr(args, name))}
    with FleetClient(args.namespace, args.timeout) as fleet:
        answer = (
            fleet.preview(**goal) if args.preview else fleet.meet(on_feedback=_Progress(), **goal)
        )
    fault = decode.fault(answer.fault)
    if fault and fault.cause == Cause.BAD_GOAL and not args.json:
        raise InvalidInputError(fault.detail)
    if args.preview:
        plan = decode.plan(answer.plan).to_json() if answer.success else None
        document = {"plan": plan, "detail": answer.detail, "fault": fault and fault.to_json()}
        print(json.dumps(document) if args.json else answer.detail[:1].upper() + answer.detail[1:])
        return status_of("arrived" if answer.success else "aborted", fault, moved=False)
    _print_result(answer, goal, args.json)
    return status_of(answer.outcome, fault, moved=bool(answer.plan))


def _print_result(result: Any, goal: dict[str, Any], as_json: bool) -> None:
    from damped_consensus_ros.nodes.convert import from_arrival
    from damped_consensus_ros.transport import decode

    agents, fault = [from_arrival(each) for each in result.agents], decode.fault(result.fault)
    if not as_json:
        table = f"{format_errors(agents)}\n\n" if result.plan else ""
        print(f"{table}{result.outcome.capitalize()}: {result.detail}")
        return
    document = {
        "outcome": result.outcome,
        "detail": result.detail,
        "goal": goal,
        "plan": decode.plan(result.plan[0]).to_json() if result.plan else None,
        "replans": result.replans,
        "duration": result.duration if result.plan else None,
        "agents": [agent.to_json() for agent in agents],
        "fault": fault and fault.to_json(),
    }
    print(json.dumps(document))


class _Progress:
    """Says what has become of the goal: each change of phase, and each second of flight."""

    def __init__(self) -> None:
        self._said: object = None

    def __call__(self, feedback: Any) -> None:
        state: object
        if feedback.phase == feedback.WAITING:
            state, line = feedback.waiting_for[:20], f"Waiting: {feedback.waiting_for}"
        elif feedback.phase in (feedback.AGREEING, feedback.ARMED):
            state = line = "Agreeing on a plan"
        elif feedback.phase == feedback.FLYING:
            state = int(feedback.time_left)
            line = (
                f"Flying: {feedback.time_left:.1f} s left, at most {feedback.worst_error:.3f} m off"
            )
        else:
            return
        if state != self._said:
            self._said = state
            print(line, file=sys.stderr, flush=True)
