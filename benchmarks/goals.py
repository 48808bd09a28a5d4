"""Goals: how soon one turns into thrust over DDS, and whether a bad network breaks a guarantee."""

from __future__ import annotations

import argparse
import os
import statistics
import tempfile
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

from damped_consensus_ros.nodes.confinement import confinement
from damped_consensus_ros.protocol.roster import MODES
from damped_consensus_ros.scenario import load_scenario
from support.changing_goals import run_changing_goals
from support.flight import vary
from support.network import enter_private_network


def latency(mode: str, goals: int) -> None:
    """The shipped hovercraft, with guards, on the wall clock. Each goal finds them at rest."""
    from support.callers import Caller
    from support.lab import PATIENT, Lab
    from support.ros import Probe

    scenario, delays, rounds = vary(load_scenario("hovercraft"), safety=PATIENT), [], Counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Probe()) as probe,
        Lab(probe, scenario, Path(folder), mode, camera=True) as lab,
    ):
        crafts, caller = lab.launch().crafts.values(), Caller(probe)
        for _ in range(goals):
            lab.await_status(lambda s: not (s.obstacle or s.braking), "the fleet to be ready")
            probe.until(lambda: not any(craft.thrusting for craft in crafts), "zero thrust")
            asked, call = time.time(), caller.send()
            probe.until(lambda c=call: c.done or all(x.thrusting for x in crafts), "thrust")
            assert not call.done, call.result()[1].detail
            first = min(at for c in crafts for at, thrusts in c.commands if thrusts and at > asked)
            delays.append(first - asked)
            rounds[lab.beacons[0][-1].round[0].attempt + 1] += 1
            call.cancel().result()
            lab.await_status(lambda s: s.phase == s.ABORTED, "the cancellation")
    print(
        f"{mode}: from goal to thrust, first {delays[0]:.3f} s, median "
        f"{statistics.median(delays):.3f} s, most {max(delays):.3f} s; "
        f"{rounds[1]} of {goals} in one round"
    )


def bad_network(runs: int) -> int:
    """Ctrl-C ends it early, with the figures so far."""
    counts, failures, done = Counter(), 0, 0
    with suppress(KeyboardInterrupt):
        for seed in range(runs):
            mode = MODES[seed % len(MODES)]
            try:
                counts += run_changing_goals(seed, mode)
            except AssertionError as error:
                failures += 1
                print(f"seed {seed}, {mode}: {error}", flush=True)
            done += 1
    print(f"{done} runs, {failures} broke a promise. Goals:")
    print(", ".join(f"{count} {what}" for what, count in counts.most_common()))
    return failures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--goals", type=int, default=20, help="timed in each mode")
    parser.add_argument("--runs", type=int, default=300, help="on a bad network")
    args = parser.parse_args()
    if args.goals:
        enter_private_network()
        os.environ.update(confinement())
        for mode in ("central", "neighbours"):
            latency(mode, args.goals)
    return int(args.runs > 0 and bad_network(args.runs) > 0)


if __name__ == "__main__":
    raise SystemExit(main())
