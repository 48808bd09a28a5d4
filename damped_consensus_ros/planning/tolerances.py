"""The planner's tolerances and its range of validity."""

import sys

EPSILON = sys.float_info.epsilon

ACCURACY = 1e-9
"""The largest miss of a plan, as a share of the problem's length and speed scales."""

ROUNDING_STEPS = 8
"""Float steps of the positions and of the time that a plan may miss by on top of that."""

NEGLIGIBLE = 1e-60
"""A difference in m or m/s that counts as none. Squares of smaller ones could underflow."""

SAME_PARAMETER = 1e-14
"""Parameters that differ by less than this share are the same number, rounded two ways."""

LARGEST = 1e15
"""The largest magnitude of any input, in SI units."""

SMALLEST = 1e-15
"""The smallest mass in kg and the smallest thrust in N."""

LONGEST = 1e12
"""The longest manoeuvre, in units of a robot's fuel or of mass/drag, whichever is shorter.

Beyond it, a float step of the time is no longer small against the last burn.
"""
