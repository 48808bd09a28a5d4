# Three differential-drive rovers line up. They take a velocity on <robot>/cmd_vel, so mass, drag
# and thrust describe the motion that is asked of them:
# at most max_thrust / mass = 0.5 m/s^2, and max_thrust / drag = 0.5 m/s.
version: 2

robot:
  mass: 4.0        # kg
  drag: 4.0        # N s/m
  max_thrust: 2.0  # N
  fuel: 12.0       # s at full thrust on one axis
  radius: 0.15     # m
  max_speed: 0.5   # m/s
  command: {type: differential, max_turn_rate: 3.0}  # TwistStamped; rad/s

arrival: rest
reserve: 0.25
rate: 50           # Hz
formation: {shape: line, spacing: 0.8}
arena: {min: [-3, -2], max: [3, 2]}

agents:            # headings in rad, anticlockwise from the x axis
  - {name: rover1, position: [-2.0, 0.8], heading: 0.0}
  - {name: rover2, position: [0.3, -1.2], heading: 1.57}
  - {name: rover3, position: [1.9, 0.6], heading: 3.14}
