# A robot that takes no part in a goal, as the ball that the plan keeps clear of.

string name
float64[<=3] center  # m in the common frame
float64 radius       # m
