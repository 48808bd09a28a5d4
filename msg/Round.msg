# One attempt to agree on a plan for a given start time. Rounds are ordered by these fields, in turn.

int64 manoeuvre  # ns, when the manoeuvre was requested
uint8 replans    # how often the fleet has re-planned it
uint8 attempt    # how many rounds for this plan ran out of time
int64 opened     # ns
int64 start      # ns, the start time that the robots offer their states for
string caller    # the member that asked for the plan
bool held        # a simulator keeps the robots in the scenario's states until the start
Goal goal        # what the manoeuvre is for
