# A robot's state, and the limits within which a plan may use it.
# Vectors have one entry for each of the fleet's one to three axes, in the common frame.

std_msgs/Header header  # the instant of the state, and the common frame
string name             # the robot's name in the scenario
float64[<=3] position   # m
float64[<=3] velocity   # m/s
float64[<=3] offset     # m, its place in the formation: the fleet agrees on position - offset
float64 mass            # kg
float64 drag            # N s/m, linear
float64 max_thrust      # N on each axis, less the reserve
float64 fuel            # s at max_thrust on one axis, less the reserve
float64 heading         # rad; those two limits hold on the common axes turned by it about z
