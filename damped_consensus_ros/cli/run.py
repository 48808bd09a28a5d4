"""Fly a scenario with real nodes over DDS, record it, and report.

The nodes run as separate processes until the manoeuvre ends. With an external plant nothing
thrusts until the service consensus/start is called.
"""

from __future__ import annotations

import argparse
import json
import os
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from damped_consensus_ros.cli.arguments import add_flight, add_json, add_scenario
from damped_consensus_ros.cli.progress import search_progress
from damped_consensus_ros.cli.results import exit_status, format_result
from damped_consensus_ros.core.errors import InvalidInputError

if TYPE_CHECKING:
    from damped_consensus_ros.protocol.result import Result

_DOMAINS = range(1, 102)


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_json(parser)
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="the folder for the bag, the report and the logs (default: a new one in runs/)",
    )
    add_flight(parser)
    parser.add_argument(
        "--plant",
        choices=("simulated", "external"),
        default="simulated",
        help="start the simulator (default), or fly robots whose drivers are running",
    )
    parser.add_argument(
        "--realtime", action="store_true", help="simulate on the wall clock, not in lock-step"
    )
    parser.add_argument(
        "--use-sim-time",
        action="store_true",
        help="with --plant external: follow the /clock of another simulator",
    )
    parser.add_argument(
        "--stay", action="store_true", help="hold the formation and take more goals until Ctrl-C"
    )
    parser.add_argument(
        "--wait",
        action="store_true",
        help="like --stay, but a simulated fleet also waits for its first goal",
    )
    parser.add_argument("--namespace", default="", help="the ROS namespace of the whole fleet")


def execute(args: argparse.Namespace) -> int:
    from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre, start_offers
    from damped_consensus_ros.nodes import processes
    from damped_consensus_ros.nodes.environment import require_ros
    from damped_consensus_ros.protocol.stopping import OPEN_LOOP
    from damped_consensus_ros.scenario import load_scenario
    from damped_consensus_ros.scenario.goals import first_task

    scenario = load_scenario(args.scenario)
    out = args.out or processes.run_folder(scenario)
    setup = processes.Setup(scenario, args.mode, args.namespace, bag=out / "bag", wait=args.wait)
    simulated = args.plant == "simulated"
    if simulated and args.use_sim_time:
        raise InvalidInputError("--use-sim-time follows another simulator: add --plant external")
    if simulated:
        if args.wait:
            start_offers(scenario)  # the simulator needs every position
        else:
            plan_manoeuvre(first_task(scenario), progress=search_progress())  # refuses as `solve`
        nodes = processes.simulation(setup, realtime=args.realtime, seed=args.seed)
    elif args.realtime or args.seed:
        raise InvalidInputError("--realtime and --seed are for the simulator, not --plant external")
    else:
        nodes = processes.external(setup, sim_time=args.use_sim_time)
        if not scenario.reserve:
            print(f"Warning: {OPEN_LOOP}", file=sys.stderr)
    require_ros()
    _claim(out)
    if simulated:
        _keep_to_ourselves()

    from damped_consensus_ros.cli.watch import fly

    stay = args.stay or args.wait
    estimate, recorded = fly(setup, nodes, out / "logs", simulated=simulated, stay=stay)
    if not recorded and not shutil.disk_usage(out).free:  # then the recorder's log cannot say so
        print(f"The disk of {out} is full, so the bag is cut short.", file=sys.stderr)
    result, page = (
        _review(out, listed=bool(scenario.goals) and not stay) if recorded else (None, None)
    )
    if result is None:
        result = estimate
        if result.plan:
            print("The figures are the robots' own estimates, not the bag's.", file=sys.stderr)
    bag = str((out / "bag").absolute()) if (out / "bag").exists() else None
    if args.json:
        print(json.dumps(result.to_json(bag)))
    else:
        print(format_result(result))
        for label, path in (("Bag:   ", bag), ("Report:", page)):
            if path:
                print(label, path)
    return exit_status(result)


def _claim(out: Path) -> None:
    if (out / "bag").exists():
        raise InvalidInputError(
            f"{out / 'bag'} exists, and is never overwritten: use another --out"
        )
    try:
        (out / "logs").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InvalidInputError(f"cannot write to {out}: {error.strerror}") from error


def _keep_to_ourselves() -> None:
    """Keep simulated commands from other machines, and from drivers and other runs on this one."""
    from damped_consensus_ros.nodes.confinement import confinement, confinement_warning

    if warning := confinement_warning():
        print(f"Warning: {warning}", file=sys.stderr)
    os.environ.update(confinement())
    if not os.environ.get("ROS_DOMAIN_ID"):
        os.environ["ROS_DOMAIN_ID"] = str(_DOMAINS[os.getpid() % len(_DOMAINS)])


def _review(out: Path, listed: bool) -> tuple[Result | None, Path | None]:
    """Return the bag's last manoeuvre, or its list of goals, and the page, as far as they exist."""
    from damped_consensus_ros.analysis import BagError, read_bag
    from damped_consensus_ros.protocol.result import overall
    from damped_consensus_ros.transport.errors import NoManoeuvreError

    result = None
    try:
        recording = read_bag(out / "bag")
        result = overall(recording.results) if listed else recording.results[-1]
        return result, recording.write_report(out, exports=False).absolute()
    except NoManoeuvreError:
        return None, None
    except BagError as error:
        print(error, file=sys.stderr)
        return result, None
