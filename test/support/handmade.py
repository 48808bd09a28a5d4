"""A coordinator whose plan is no planner's: twenty segments, at thrust levels below full.

python -m support.handmade --ros-args ...
"""

import sys

import numpy as np
from scipy.integrate import solve_ivp

from damped_consensus_ros.core.records import FlightPlan, Leg, Meeting, Segment
from damped_consensus_ros.protocol import coordinator

STEP, COUNT = 0.15, 20
SHARES = [(0.9 * np.cos(k / 3), 0.7 * np.sin(k / 2 + 1)) for k in range(COUNT)]
"""Of the offer's thrust, on x and y."""


def end_state(offer, segments):
    """Return (x, y, vx, vy) after the segments, by an ODE solver."""
    state = np.array([*offer.position, *offer.velocity])
    for _, thrust in segments:

        def slope(_, y, thrust=thrust):
            return [*y[2:], *((thrust - offer.drag * y[2:]) / offer.mass)]

        state = solve_ivp(slope, (0, STEP), state, rtol=1e-11, atol=1e-12).y[:, -1]
    return state


def plan(scenario, offers, **_):
    """Equal robots that start in formation, and weave side by side."""
    offer = offers[0]
    segments = tuple(
        Segment(STEP * (k + 1), tuple(float(offer.max_thrust * share) for share in shares))
        for k, shares in enumerate(SHARES)
    )
    x, y, *velocity = end_state(offer, segments).tolist()
    position = (x - offer.offset[0], y - offer.offset[1])
    meeting = Meeting(segments[-1].until, position, tuple(velocity), ())
    return FlightPlan(meeting, tuple(Leg(offer, segments) for offer in offers))


if __name__ == "__main__":
    from damped_consensus_ros.nodes.coordinator import main

    coordinator.plan_manoeuvre = plan
    sys.exit(main())
