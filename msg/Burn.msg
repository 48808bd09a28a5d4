# Bang-off-bang thrust on one axis: `first` until t1, nothing until t2, `last` until the arrival.

int8 first  # -1, 0 or +1, times the leg's max_thrust
float64 t1  # s after the plan's start time
float64 t2  # s after the plan's start time
int8 last   # -1, 0 or +1, times the leg's max_thrust
