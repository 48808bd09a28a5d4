# What all thrusters of a robot are told at one instant. Their driver gets plain Float64 values.

std_msgs/Header header  # the instant from which it holds, and the body's frame
float64[] thrusts       # N, in the order of the scenario's `command.thrusters`; empty for none
