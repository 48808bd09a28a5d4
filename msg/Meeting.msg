# When and where a fleet meets, in the common frame.

float64 time           # s after the start time
float64[<=3] position  # m, the common value of position - offset
float64[<=3] velocity  # m/s
string[] binding       # names of the robots that keep the fleet from meeting sooner
float64 lower_bound    # s before which no plan can meet; equal to `time` if that is proved least
