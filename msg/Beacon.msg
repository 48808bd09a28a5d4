# A member's whole protocol state, sent to its neighbours on each change and as a heartbeat.
# A count of k hops says that every member less than k hops away has made the same claim.

std_msgs/Header header  # when it was sent, and the frame that the sender's states are in
string sender           # a robot, or "consensus" for the coordinator
uint64 instance         # drawn at random when the sender starts
uint64 sequence         # counts this instance's beacons
string setup            # a digest of each setting that the members must have in common
bool sim_time           # the sender's use_sim_time
float64[<=3] position   # m; empty if unknown
float64[<=3] velocity   # m/s; empty if unknown

uint16 clear            # hops: passes its pre-flight check
string obstacle         # the nearest reason not to start
string unfit            # what is wrong with the sender itself, for goals that not all fly

uint8 phase             # a constant of AgentStatus
Round[<=1] round        # the greatest round heard of
string plan_id          # the plan accepted in that round; empty without one
uint16 accepted         # hops: has accepted plan_id
int64 arrival           # ns, when that plan meets; 0 without one
Fault fault             # why the round's manoeuvre was aborted
bool halted             # it was aborted a second time: no robot may thrust, even to brake

AgentState[] flood      # offers that a neighbour still lacks
uint8[] known           # bit i (little-endian) is set if the sender has the offer of robot i
Meeting[<=1] candidate  # the best meeting known
AgentState[] support    # the offers that suffice to compute it
uint16 settled          # hops: has held the candidate
Plan[<=1] plan          # the first robot's plan for all, while a neighbour still lacks it
bool informed           # the sender has that plan

Arrival[<=1] worst      # in flight, the furthest off its leg, of the sender and those behind it
int64 ended             # ns, the manoeuvre that the next two fields are of
Arrival[] arrivals      # final figures that the next member towards the lead still lacks
uint8[] reported        # bit i is set if the sender has the final figures of robot i
