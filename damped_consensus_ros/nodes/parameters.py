"""The nodes' parameters and the launch files' arguments. `make docs` lists them in the manual."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from damped_consensus_ros.protocol.roster import MODES

T = TypeVar("T", str, bool, int, list[str])

MEMBERS = ("agent", "coordinator")
NODES = (*MEMBERS, "guard", "simulator", "recorder", "viewer")


@dataclass(frozen=True)
class NodeParameter(Generic[T]):
    """A read-only ROS parameter, and the nodes that declare it."""

    name: str
    nodes: tuple[str, ...]
    default: T
    description: str
    allowed: Sequence[str] | range = ()


SCENARIO = NodeParameter(
    "scenario", NODES, "", "A scenario file, or the name of a shipped scenario. It is required."
)
ROBOTS = NodeParameter(
    "robots", ("agent", "guard"), [""], "The robots that this node serves. Left out, it serves all."
)
MODE = NodeParameter(
    "mode",
    ("agent", "simulator", "recorder"),
    "central",
    "Who plans. Give the whole fleet the same.",
    MODES,
)
PLANT = NodeParameter(
    "plant",
    (*MEMBERS, "recorder"),
    "external",
    "A simulated fleet starts by itself, from the states in the scenario.",
    ("simulated", "external"),
)
WAIT = NodeParameter("wait", MEMBERS, False, "A simulated fleet waits for goals instead.")
GOAL_POSE = NodeParameter(
    "goal_pose", MEMBERS, False, "The lead takes each pose on goal_pose as a destination."
)
GUARDED = NodeParameter(
    "guarded", ("agent",), False, "Send commands through a guard, and refuse to start without it."
)
LOCKSTEP = NodeParameter(
    "lockstep", MEMBERS, False, "Tick on the simulator's steps. Give the simulator the same."
)
STEPPING = NodeParameter(
    "lockstep", ("simulator",), True, "Publish /clock, and wait at each step for every node."
)
SEED = NodeParameter(
    "seed", ("simulator",), 0, "The seed of the plant's mismatch and noise.", range(2**63)
)
OUT = NodeParameter(
    "out", ("recorder",), "", "The folder of the new bag. It is required, and must not exist."
)
RECORDED = NodeParameter(
    "recorded",
    (*MEMBERS, "guard", "simulator", "viewer"),
    False,
    "Publish nothing until the recorder listens, or a minute has passed.",
)
BAG = NodeParameter("bag", MEMBERS, "", "The recorder's folder, which the lead names in its log.")


@dataclass(frozen=True)
class LaunchArgument:
    """An argument of the launch files. One without a default is required."""

    description: str
    default: str | None = None
    choices: Sequence[str] | None = None


_FLAG = ("true", "false", "True", "False")

LAUNCH_ARGUMENTS = {
    "scenario": LaunchArgument("A scenario file, or the name of a shipped scenario such as paper."),
    "robot": LaunchArgument("This robot's name in the scenario."),
    "mode": LaunchArgument("Who plans. Give the whole fleet the same.", "central", MODES),
    "namespace": LaunchArgument("The namespace of the whole fleet's nodes and topics.", ""),
    "record": LaunchArgument("Whether to write a bag.", "false", _FLAG),
    "out": LaunchArgument("The bag goes to <out>/bag. Left out, it is a new folder in runs/.", ""),
    "viewer": LaunchArgument("Whether to publish consensus/markers.", "true", _FLAG),
    "rviz": LaunchArgument("Whether to open RViz on the markers.", "false", _FLAG),
    "goal_pose": LaunchArgument("Whether RViz's 2D Goal Pose moves the fleet.", "false", _FLAG),
    "wait": LaunchArgument("Wait for goals instead of starting.", "false", _FLAG),
    "realtime": LaunchArgument("Run on the wall clock instead of in lock-step.", "false", _FLAG),
    "seed": LaunchArgument("The seed of the plant's mismatch and noise.", "0"),
    "use_sim_time": LaunchArgument("Follow the /clock of an external simulator.", "false", _FLAG),
}
