# The tutorial's fleet: three hovercraft form a triangle beyond a pillar.
version: 2

robot:
  mass: 2.0        # kg
  drag: 0.5        # N s/m
  max_thrust: 1.0  # N on each axis
  fuel: 12.0       # s at full thrust
  radius: 0.15     # m

arrival: rest
rate: 25           # Hz
formation: {shape: circle, spacing: 0.7}
destination: [1.2, 0.0]
arena: {min: [-2.5, -2.0], max: [2.5, 2.0]}
obstacles:
  - {center: [-0.3, 0.1], radius: 0.35}

plant: {mismatch: 0.1, noise: 0.001}  # for simulations only

agents:
  - {name: blue, position: [-1.5, 1.2]}
  - {name: red, position: [-1.8, 0.0]}
  - {name: green, position: [-1.0, -1.3]}
