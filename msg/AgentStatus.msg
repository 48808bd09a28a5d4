# What a robot is doing.

uint8 WAITING=0   # a pre-flight check fails; `obstacle` says which
uint8 READY=1     # the whole fleet could start
uint8 AGREEING=2  # the fleet settles on a plan; a robot keeps to its last one meanwhile
uint8 ARMED=3     # every robot has accepted the plan, and waits for its start time
uint8 FLYING=4
uint8 HOLDING=5   # past the planned arrival
uint8 ABORTED=6   # `fault` says why

std_msgs/Header header              # the instant described
string name                         # the robot's name in the scenario
uint8 phase                         # one of the constants above
string obstacle                     # why the fleet could not start now; empty if it could
builtin_interfaces/Time manoeuvre   # when the latest manoeuvre was requested; zero before the first
builtin_interfaces/Time start_time  # of the plan being agreed or flown; zero before the first
string plan_id                      # of the plan that it has accepted; empty without one
float64 fuel_used                   # s at full thrust on one axis, summed over axes and re-plans
float64 fuel_budget                 # s at full thrust on one axis, of each tank, with the reserve
float64 fuel_left                   # s at full thrust on one axis, in its emptiest tank
float64 position_error              # m from its last leg now, by its own estimate
float64 velocity_error              # m/s, likewise
Fault fault                         # cause NONE unless ABORTED
bool braking                        # still slowing down after an abort, with `on_abort: brake`
string warning                      # what is wrong with its odometry, though it can fly on
