"""Rounds, bytes and CPU that the robots need to agree on a meeting without a coordinator.

In a round every robot reads its neighbours' beacons of the round before, and sends one if it has
news. Bytes are those of the serialised messages, each counted once, as for a broadcast.
"""

from __future__ import annotations

import json
import math
import random
import time
from dataclasses import replace

from rclpy.serialization import serialize_message

from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre, start_offers
from damped_consensus_ros.nodes.convert import to_beacon
from damped_consensus_ros.protocol.agent import Agent
from damped_consensus_ros.protocol.agreement import Agreement
from damped_consensus_ros.protocol.messages import Round, Share
from damped_consensus_ros.protocol.roster import Roster
from damped_consensus_ros.scenario import Scenario, load_scenario, parse_scenario

COLUMNS = "mode", "graph", "N", "diameter", "rounds", "largest (B)", "kB", "flood kB", "CPU (ms)"


def fleet(count: int, graph: str) -> Scenario:
    """Return robots scattered on a line. A `tree` has three levels below its root."""
    rng = random.Random(count)
    agents = [
        {"name": f"r{i}", "position": rng.uniform(-3, 3), "velocity": rng.uniform(-0.5, 0.5)}
        for i in range(count)
    ]
    fan = math.ceil(count ** (1 / 3) - 1e-9)
    tree = {"edges": [[f"r{(i - 1) // fan}", f"r{i}"] for i in range(1, count)]}
    keys = {"robot": {"drag": 1, "fuel": 5}, "graph": tree if graph == "tree" else graph}
    return parse_scenario(json.dumps({**keys, "agents": agents}))


def measure(scenario: Scenario, mode: str, graph: str) -> tuple[object, ...]:
    roster, count = Roster.of(scenario, mode), len(scenario.names)
    round_ = Round(0, 0, 0, 0, 0, roster.lead, held=False)
    robots = {o.name: Agreement(scenario, roster, round_, o) for o in start_offers(scenario)}
    blank = Agent(scenario, roster, roster.lead, 0).member.beacon(0)
    blank = replace(blank, round=round_, blocker="")

    def size(share: Share) -> int:
        return len(serialize_message(to_beacon(replace(blank, share=share))))

    sent = dict.fromkeys(robots, Share())
    rounds = largest = search = flood = 0
    cpu = 0.0
    while not all(roster.spans(share.settled) for share in sent.values()):
        rounds += 1
        began = time.process_time()
        for name, robot in robots.items():
            robot.update([sent[peer] for peer in roster.neighbours[name]])
        cpu += time.process_time() - began
        for name, robot in robots.items():
            if robot.share != sent[name]:
                sent[name] = robot.share
                own = size(replace(robot.share, flood=(), known=0))
                largest = max(largest, own)
                search += own if robot.share.candidate else 0
                flood += size(robot.share) - (own if robot.share.candidate else 0)
    central = plan_manoeuvre(scenario).meeting.time
    if any(abs(share.candidate.meeting.time - central) > 1e-9 for share in sent.values()):
        raise SystemExit(f"{mode} on a {graph} of {count} differs from the central plan")
    per_robot = (f"{x / count:.1f}" for x in (search / 1e3, flood / 1e3, cpu * 1e3))
    return mode, graph, count, roster.diameter, rounds, largest, *per_robot


def main() -> None:
    cases = [
        *(("triplets", "ring", count) for count in (6, 20, 60)),
        *(("neighbours", "ring", count) for count in (6, 20, 60, 200)),
        *(("neighbours", "tree", count) for count in (27, 125, 1000)),
    ]
    row = ("{:>12}" * len(COLUMNS)).format
    measure(fleet(6, "ring"), "triplets", "ring")  # for the imports
    print(row(*COLUMNS))
    for mode, graph, count in cases:
        print(row(*measure(fleet(count, graph), mode, graph)), flush=True)
    print(row(*measure(load_scenario("swarm"), "neighbours", "swarm")))


if __name__ == "__main__":
    main()
