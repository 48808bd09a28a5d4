# One robot's part of a plan.

AgentState start    # its state at the plan's start time, and the limits that were planned with
Burn[<=3] axes      # the same thrust as `segments`, if it is bang-off-bang on each axis; else empty
Segment[] segments  # its thrust, from the start to the arrival; if empty, `axes` is flown
float64[] turns     # rad/s^2 in each segment if the robot must turn to steer; else empty
