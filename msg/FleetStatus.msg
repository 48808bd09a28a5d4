# What the whole fleet is doing, and how its last manoeuvre ended, as the lead knows it.

uint8 WAITING=0   # the phases are those of AgentStatus
uint8 READY=1
uint8 AGREEING=2
uint8 ARMED=3
uint8 FLYING=4
uint8 HOLDING=5
uint8 ABORTED=6

std_msgs/Header header  # the instant described
uint8 phase             # one of the constants above
bool ready              # a start would be accepted; also after an arrival or an abort
string waiting_for      # why the fleet is not ready; empty if it is
string bag              # the folder being recorded into; empty if the lead knows of none

builtin_interfaces/Time manoeuvre   # when the latest manoeuvre was requested; zero before the first
Goal goal                           # what that manoeuvre is for
uint32 goals_left                   # how many of the scenario's `goals` are to follow it
builtin_interfaces/Time start_time  # of the plan being agreed or flown; zero before the first
string plan_id                      # of that plan; empty without one
Meeting[<=1] meeting                # when and where that plan meets
Arrival[<=1] worst                  # in flight, the robot that is furthest off its leg
Fault fault                         # cause NONE unless ABORTED

builtin_interfaces/Time judged  # the `manoeuvre` of the verdict below, which stays until the next
string outcome                  # arrived, missed or aborted; empty before the first verdict
string detail                   # the worst robot and its errors, or the fault, for people
Arrival[] arrivals              # every robot at the planned time, in the scenario's order
