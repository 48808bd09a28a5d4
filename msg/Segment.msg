# Constant thrust, from the end of the segment before.

float64 until        # s after the plan's start time
float64[<=3] thrust  # N on each axis of the common frame
