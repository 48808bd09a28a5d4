# Four unlike boats, already under way, take up stations around a tender.
# Each can push sideways, so the time is proved least. For boats that cannot, see otters.yaml.
version: 2

robot:              # a survey boat; the agents below override what differs
  mass: 30.0        # kg
  drag: 12.0        # N s/m, linearised at the cruising speed
  max_thrust: 40.0  # N on each axis
  fuel: 17.0        # s at full thrust
  radius: 0.7       # m
  max_speed: 4.0    # m/s

arrival: rest       # their drag / mass differs, so after a moving arrival they would drift apart
tank: per_axis      # each axis has its own thruster and battery
reserve: 0.15
rate: 20            # Hz
tolerance: {position: 0.25, velocity: 0.1}
safety: {max_jump: 1.0}  # m; satellite fixes step further than a camera's
arena: {min: [-40, -30], max: [40, 30]}

# The fleet agrees on position - offset, so the offsets are the stations.
agents:
  - name: tender
    position: [-4, -12]
    velocity: [0.5, 0.0]
    mass: 180.0
    drag: 45.0
    max_thrust: 90.0
    fuel: 25.5
    radius: 1.6
  - {name: survey1, position: [-26, 6], velocity: [0.0, 1.0], offset: [-6, 3]}
  - {name: survey2, position: [24, 14], velocity: [1.0, -0.5], offset: [6, 3]}
  - name: kayak
    position: [14, -22]
    velocity: [0.0, 0.8]
    offset: [0, -6]
    mass: 18.0
    drag: 5.0
    max_thrust: 15.0
    fuel: 8.5
