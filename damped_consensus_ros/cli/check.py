"""Check real robots before a first flight, and print the keys that would correct them.

Their drivers must be running, and no agent. It measures each sensor and looks at the topics. With
--nudge, or when you agree at the prompt, it then moves one robot at a time by a few centimetres
along each axis and in yaw, so keep half a metre clear around each, and a metre around one that has
no thrust astern.
"""

from __future__ import annotations

import argparse
import json
import sys
from typing import TYPE_CHECKING, Any

from damped_consensus_ros.cli.arguments import add_json, add_scenario

if TYPE_CHECKING:
    from damped_consensus_ros.cli.checking import Checkup


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_json(parser)
    parser.add_argument(
        "--nudge", "--yes", action="store_true", help="move the robots, without asking first"
    )
    parser.add_argument("--robots", nargs="+", metavar="NAME", help="check only these robots")
    parser.add_argument("--use-sim-time", action="store_true", help="follow a simulator's /clock")
    parser.add_argument("--namespace", default="", help="the ROS namespace of the whole fleet")


def execute(args: argparse.Namespace) -> int:
    from damped_consensus_ros.nodes.environment import require_ros, require_tf
    from damped_consensus_ros.nodes.processes import Setup
    from damped_consensus_ros.scenario import load_scenario

    scenario = load_scenario(args.scenario)
    robots = [scenario.robot(name) for name in dict.fromkeys(args.robots or scenario.names)]
    setup = Setup(scenario, namespace=args.namespace)
    require_ros()
    require_tf(robots)

    from damped_consensus_ros.cli.checking import check_robots

    checkups = check_robots(setup, robots, args.use_sim_time, lambda: args.nudge or _agrees())
    if args.json:
        print(json.dumps({"robots": [_to_json(checkup) for checkup in checkups]}))
    else:
        print("\n".join(map(_to_text, checkups)))
    return int(any(checkup.problems for checkup in checkups))


def _agrees() -> bool:
    if sys.stdin is not None and sys.stdin.isatty():
        print("Nudge the robots, one at a time? [y/N] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().lower() in ("y", "yes"):
            return True
    print("Nothing is moved. To test the thrusters too, add --nudge.", file=sys.stderr)
    return False


def _to_text(checkup: Checkup) -> str:
    import yaml

    lines = [f"odometry: {checkup.quality}"] if checkup.quality else []
    for name, effect in checkup.effects.items():
        x, y, z = (f"{round(part, 2) + 0.0:.2f}" for part in effect.motion)
        did = f"turned it by {z}" if name == "yaw" else f"moved it by ({x}, {y}, {z})"
        lines.append(f"a nudge in {name} {did} of what was asked")
    lines += [f"PROBLEM: {problem}" for problem in checkup.problems]
    if checkup.keys:
        keys = yaml.safe_dump(checkup.keys, default_flow_style=True, width=1000).strip()
        lines.append(f"give it these keys, and check again: {keys[1:-1]}")
    verdict = "not ready" if checkup.problems else "sound" if checkup.effects else "not nudged"
    return "\n  ".join([f"{checkup.name}: {verdict}", *lines])


def _to_json(checkup: Checkup) -> dict[str, Any]:
    return {
        "name": checkup.name,
        "odometry": checkup.quality and checkup.quality._asdict(),
        "nudges": {name: effect._asdict() for name, effect in checkup.effects.items()},
        "problems": checkup.problems,
        "keys": checkup.keys,
    }
