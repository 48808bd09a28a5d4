# Three air-bearing free-flyers on a flat floor form a triangle.
# They have next to no drag and little gas, so they pulse, coast for a long time, and pulse again.
version: 2

robot:
  mass: 16.0        # kg
  drag: 0.01        # N s/m
  max_thrust: 0.4   # N on each axis of the body
  fuel: 12.8        # s of one open valve
  radius: 0.2       # m
  max_torque: 0.04  # N m, to hold the heading
  command: {type: on_off, min_pulse: 0.05}  # a valve is shut or open, for 50 ms at least

arrival: rest
reserve: 0.2
rate: 20            # Hz
formation: {shape: circle, spacing: 0.8}
arena: {min: [-2.0, -2.0], max: [2.0, 2.0]}

agents:
  - {name: f1, position: [-1.3, -0.9], velocity: [0.0, 0.02]}
  - {name: f2, position: [1.4, -0.5], velocity: [-0.01, -0.02]}
  - {name: f3, position: [-0.2, 1.4], velocity: [0.02, 0.0]}
