"""Take four running robots from a line to a circle to a dock.

Start them first, for example with: ROS_DOMAIN_ID=7 damped-consensus run hovercraft --wait
"""

from damped_consensus_ros.nodes.client import FleetClient

GOALS = [
    {"shape": "line", "spacing": 0.6},
    {"shape": "circle", "spacing": 0.8, "destination": [0.0, 0.0]},
    {"places": [[0, -0.75], [0, -0.25], [0, 0.25], [0, 0.75]], "destination": [1.0, 0.0]},
]

with FleetClient() as fleet:
    for goal in GOALS:
        result = fleet.meet(**goal)
        print(f"{result.outcome}: {result.detail}")
        if result.outcome != "arrived":
            raise SystemExit(1)
