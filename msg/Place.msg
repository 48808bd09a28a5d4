# One robot's place in a formation.

float64[] offset  # m from the destination, one number for each axis
