# Four hovercraft on a 5 m x 4 m table glide into a square and stop there.
# A camera gives noisy, late poses and the model is up to 10 % off, so they fly with feedback.
version: 2

robot:
  mass: 2.0         # kg
  drag: 0.5         # N s/m
  max_thrust: 1.0   # N on each axis of the body
  fuel: 5.25        # s at full thrust on one axis, shared by the axes
  radius: 0.15      # m
  max_torque: 0.05  # N m, to hold the heading
  odometry: {type: pose}  # PoseStamped; the agent estimates the velocity

arrival: rest
reserve: 0.25       # the plan leaves a quarter of the thrust and of the fuel to the feedback
rate: 50            # Hz
formation: {shape: circle, spacing: 0.7}  # four places on a circle make a square
arena: {min: [-2.5, -2.0], max: [2.5, 2.0]}
graph: ring

plant:              # read by simulators only
  mismatch: 0.1     # mass, drag and thrust are each off by up to 10 %
  noise: 0.001      # m
  delay: 0.02       # s

agents:
  - {name: h1, position: [-2.0, -0.8]}
  - {name: h2, position: [0.8, -1.5]}
  - {name: h3, position: [2.0, 0.9]}
  - {name: h4, position: [-0.9, 1.4]}
