"""From a scenario to a checked plan."""

from damped_consensus_ros.manoeuvre.plans import plan_manoeuvre
from damped_consensus_ros.manoeuvre.views import fleet_of, plan_of

__all__ = ["fleet_of", "plan_manoeuvre", "plan_of"]
