# Where a robot expects to be. The other robots' safety filters keep clear of it.

std_msgs/Header header  # the instant of the first point, and the common frame
string sender
uint8 axes              # D, the length of each point
float64[<=3] velocity   # m/s, at the first point
float64 step            # s between points
float64[] path          # m, the points one after the other
float64[] berth         # m beyond its radius that it wants kept free, at each point
bool planned            # it follows a leg of a plan
bool coasting           # it gives no thrust, and will make way for nobody
bool doubted            # it has lately not moved as it thrusts, so it may as well be coasting
