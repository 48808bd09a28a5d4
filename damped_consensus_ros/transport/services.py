"""The services and the action of a fleet. `make docs` lists them in the manual."""

from __future__ import annotations

from typing import NamedTuple


class Service(NamedTuple):
    """A service or an action. Its name is relative to the fleet's namespace."""

    name: str
    type: str = "std_srvs/srv/Trigger"

    def of(self, robot: str) -> str:
        """Return the name for this robot, of one that begins with `<robot>`."""
        return self.name.replace("<robot>", robot)


MEET = Service("consensus/meet", "damped_consensus_ros/action/Meet")
"""The lead flies a goal, gives feedback, and returns the verdict."""
PREVIEW = Service("consensus/preview", "damped_consensus_ros/srv/Preview")
"""The lead plans a goal from the present states, and moves nothing."""
START = Service("consensus/start")
"""The lead begins the scenario's own goal, also after an arrival or abort, or says why not."""
ABORT = Service("consensus/abort")
"""The lead stops the whole fleet. A second call ends all thrust, braking included."""
ROBOT_ABORT = Service("<robot>/abort")
"""Any agent that is within reach does the same."""
REFILL = Service("consensus/refill")
"""With `refuel: on_request`, the lead has every robot count its tank as full again."""
ROBOT_REFILL = Service("<robot>/refill")
"""With `refuel: on_request`, one agent does the same, unless it is under way."""
