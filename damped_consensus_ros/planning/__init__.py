"""Minimum-time meetings of damped robots with bounded thrust and fuel. Needs no ROS."""

from damped_consensus_ros.core.errors import (
    ConsensusError,
    InvalidInputError,
    NoConsensusError,
    OutOfRangeError,
    VerificationError,
)
from damped_consensus_ros.core.trajectory import Trajectory
from damped_consensus_ros.planning.fleet import Fleet
from damped_consensus_ros.planning.limit import LimitRegion
from damped_consensus_ros.planning.plan import Plan, plan_to
from damped_consensus_ros.planning.profiles import Profiles
from damped_consensus_ros.planning.sets import AttainableSet, ReachableSet
from damped_consensus_ros.planning.solver import solve, solve_fleet

__all__ = [
    "AttainableSet",
    "ConsensusError",
    "Fleet",
    "InvalidInputError",
    "LimitRegion",
    "NoConsensusError",
    "OutOfRangeError",
    "Plan",
    "Profiles",
    "ReachableSet",
    "Trajectory",
    "VerificationError",
    "plan_to",
    "solve",
    "solve_fleet",
]
