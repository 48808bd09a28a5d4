# One robot's part of a plan.

AgentState start  # its state at the plan's start time, and the limits that were planned with
Burn[<=3] axes    # its thrust on each axis of the common frame
