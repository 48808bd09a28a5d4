# The clock of a lock-step simulation. It moves on once every node has answered the step.

builtin_interfaces/Time now    # the instant to answer; commands carry it as their stamp
builtin_interfaces/Time until  # the instant of the next step
int64[] odometry               # ns, for each robot: the stamp of the newest odometry sent to it, or 0
