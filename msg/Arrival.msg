# One robot's figures in a manoeuvre, by its own estimate.

string name             # the robot's name in the scenario
float64 position_error  # m from where the plan has it; NaN if it was not seen
float64 velocity_error  # m/s, likewise
float64 fuel            # s at full thrust on one axis, summed over axes and re-plans
