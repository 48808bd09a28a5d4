"""Where `plan_manoeuvre` is documented. It lives in the layer above."""

from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre

__all__ = ["plan_manoeuvre"]
