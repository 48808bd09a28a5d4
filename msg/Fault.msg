# Why a manoeuvre was aborted.

uint8 NONE=0
uint8 REQUESTED=1            # an abort service was called
uint8 SHUTDOWN=2             # a node was told to stop
uint8 ODOMETRY_STALE=3       # no odometry within the time-out
uint8 ODOMETRY_INVALID=4     # not a number, or no rotation
uint8 ODOMETRY_JUMP=5        # further than the robot can have moved
uint8 CLOCK_STOPPED=6
uint8 CLOCK_STEPPED=7
uint8 ROBOT_LOST=8           # a peer fell silent
uint8 LEFT_ARENA=9
uint8 TOO_CLOSE=10
uint8 PLAN_STALE=11          # its start time has passed
uint8 PLAN_REPLAYED=12       # it was flown before
uint8 PLAN_MALFORMED=13
uint8 PLAN_BEYOND_LIMITS=14
uint8 PLAN_UNSAFE=15         # it collides, leaves the arena or is too fast
uint8 NO_CONSENSUS=16        # the fuel does not suffice to meet
uint8 CANNOT_ARRIVE=17       # a robot fell too far behind its leg
uint8 NOT_READY=18           # a robot never appeared, or never passed its pre-flight check
uint8 NO_AGREEMENT=19        # the robots did not settle on a plan in time
uint8 STAYED_BEHIND=20       # a robot did not start with the others
uint8 INTERNAL=21            # an unexpected error in a node
uint8 LOOP_NOT_CLOSED=22     # a robot does not move as its thrust should move it
uint8 ODOMETRY_FROZEN=23     # one pose keeps coming with new stamps
uint8 BRAKING_FAILED=24      # braking raised the speed
uint8 OFF_STATION=25         # a holding robot has drifted from its place
uint8 FUEL_LOW=26            # a holding robot has only the fuel left to stop
uint8 GAVE_WAY=27            # a robot had to leave its leg to keep its distance
uint8 CANCELLED=28           # the goal's caller cancelled it
uint8 SUPERSEDED=29          # a later goal took over
uint8 BAD_GOAL=30            # the goal is malformed, or does not fit the fleet

builtin_interfaces/Time stamp  # when it was detected
uint8 cause                    # one of the constants above
string robot                   # who detected it: a robot, or "consensus" for the coordinator
string detail                  # what happened, for people
