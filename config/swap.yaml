# Six hovercraft change ends of a 5 m x 4 m table, past two pillars and a crate.
# The fastest plan would collide, so they detour; `solve` says how much time that costs.
version: 2

robot:
  mass: 2.0         # kg
  drag: 0.5         # N s/m
  max_thrust: 1.0   # N on each axis of the body
  fuel: 12.0        # s at full thrust on one axis, shared by the axes
  radius: 0.15      # m
  max_torque: 0.05  # N m, to hold the heading
  odometry: {type: pose}

arrival: rest
rate: 50            # Hz
destination: [0, 0] # so each offset is a place on the table
arena: {min: [-2.5, -2.0], max: [2.5, 2.0]}
obstacles:
  - {center: [-0.6, 0.6], radius: 0.3}
  - {center: [0.8, 0.3], radius: 0.2}
  - {center: [0.0, -0.8], size: [0.7, 0.4]}
graph: ring

plant:              # read by simulators only
  mismatch: 0.1     # mass, drag and thrust are each off by up to 10 %
  noise: 0.001      # m
  delay: 0.02       # s

agents:
  - {name: w1, position: [-1.8, 1.1], offset: [1.8, -1.1]}
  - {name: w2, position: [-1.9, 0.0], offset: [1.9, 0.0]}
  - {name: w3, position: [-1.8, -1.1], offset: [1.8, 1.1]}
  - {name: e1, position: [1.8, -1.1], offset: [-1.8, 1.1]}
  - {name: e2, position: [1.9, 0.0], offset: [-1.9, 0.0]}
  - {name: e3, position: [1.8, 1.1], offset: [-1.8, -1.1]}
