# A goal as the fleet agrees on it. A field that is empty or zero keeps the scenario's value.

string shape           # line, circle or grid
float64 spacing        # m between neighbouring places of the shape
float64 rotation       # rad about z, of the whole formation
Place[] places         # one for each robot that takes part, in turn, instead of a shape
float64[] destination  # m in the common frame, one number for each axis
float64 deadline       # s after the start: meet then, on the least fuel
string[] robots        # those that take part
Bystander[] bystanders # the other robots that the lead saw when it took the goal
