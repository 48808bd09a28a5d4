# A meeting and the thrust that leads to it. A robot flies a given id at most once.

std_msgs/Header header              # when it was published, and the common frame
string id                           # a digest of the start time and the meeting
builtin_interfaces/Time manoeuvre   # when the manoeuvre was requested; its re-plans share this
builtin_interfaces/Time start_time  # the robots coast until then
Meeting meeting                     # where the legs end
Leg[] legs                          # every robot's on consensus/plan; the robot's own on <robot>/plan
Goal goal                           # what the manoeuvre is for
