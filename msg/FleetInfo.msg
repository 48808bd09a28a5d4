# What the fleet was started with, so that a bag explains itself.

uint32 FORMAT=2

uint32 format           # the version of this package's topics and messages: FORMAT
string package_version  # of damped_consensus_ros
string scenario         # the scenario file's text
string mode             # central, triplets or neighbours
string plant            # simulated or external
