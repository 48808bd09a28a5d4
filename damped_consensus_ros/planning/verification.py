"""The check that every profile passes before it is handed out: fly it, and see where it ends."""

from __future__ import annotations

import numpy as np

from damped_consensus_ros.core.dynamics import Array, glide
from damped_consensus_ros.core.errors import VerificationError
from damped_consensus_ros.core.frames import turned
from damped_consensus_ros.planning.fleet import Fleet, column
from damped_consensus_ros.planning.profiles import Profiles
from damped_consensus_ros.planning.tolerances import ACCURACY, EPSILON, NEGLIGIBLE, ROUNDING_STEPS


def verify(fleet: Fleet, profiles: Profiles, position: Array, velocity: Array) -> None:
    """Raise VerificationError unless every robot ends at the meeting, within its budget."""
    spent = profiles.fuel.sum(axis=1) if fleet.tank == "shared" else profiles.fuel.max(axis=1)
    ordered = (profiles.t1 >= 0.0) & (profiles.t1 <= profiles.t2) & (profiles.t2 <= profiles.time)
    lawful = (spent <= fleet.fuel) & ordered.all(axis=1)
    if not lawful.all():
        raise VerificationError(
            f"the profile of robot {np.argmin(lawful)} is out of order or over its budget"
        )

    start, moving = fleet.position - fleet.offset - position, fleet.velocity
    if fleet.turned:
        start, moving, velocity = (turned(x, -fleet.heading) for x in (start, moving, velocity))
    end, speed = profiles.end(start, moving, column(fleet.b), column(fleet.a))
    off_position, off_velocity = np.abs(end), np.abs(speed - velocity)
    position_limit, velocity_limit = _limits(fleet, start, profiles.time)
    miss = np.maximum(off_position / position_limit, off_velocity / velocity_limit).max(axis=1)
    worst = int(np.argmax(miss))
    if not miss[worst] <= 1.0:
        raise VerificationError(
            f"robot {worst} cannot make the meeting at {profiles.time:.9g} s within its limits: "
            f"it would miss by {off_position[worst].max():.3g} m "
            f"and {off_velocity[worst].max():.3g} m/s"
        )


def _limits(fleet: Fleet, start: Array, time: float) -> tuple[float, float]:
    """Return the largest allowed miss in m and in m/s: a share of the scales, plus rounding."""
    b = column(fleet.b)
    burn = column(fleet.a) * glide(b, np.minimum(column(fleet.fuel), time))
    speeds = np.abs(fleet.velocity) + burn
    length = max(np.abs(start).max(), (speeds * glide(b, time)).max())
    farthest = max(np.abs(fleet.position).max(), np.abs(fleet.offset).max())
    rounding = ROUNDING_STEPS * EPSILON
    return (
        float(ACCURACY * length + rounding * farthest + NEGLIGIBLE),
        float(ACCURACY * speeds.max() + rounding * time * fleet.a.max() + NEGLIGIBLE),
    )
