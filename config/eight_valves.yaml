# Three air-bearing free-flyers line up on a granite table. Each has eight cold-gas valves,
# two on each side, and takes them as one Float64MultiArray of zeros and ones on <robot>/valves.
version: 2

robot:
  mass: 16.0        # kg
  drag: 0.0         # N s/m
  inertia: 0.18     # kg m^2
  fuel: 40.0        # s with two valves open
  radius: 0.16      # m
  odometry: {type: pose}
  command:
    type: thrusters
    topic: valves
    normalised: true
    min_pulse: 0.05   # s
    thrusters:
      - {position: [-0.11, 0.11], angle: 0, max: 0.2, on_off: true}
      - {position: [-0.11, -0.11], angle: 0, max: 0.2, on_off: true}
      - {position: [-0.11, -0.11], angle: 1.5708, max: 0.2, on_off: true}
      - {position: [0.11, -0.11], angle: 1.5708, max: 0.2, on_off: true}
      - {position: [0.11, -0.11], angle: 3.1416, max: 0.2, on_off: true}
      - {position: [0.11, 0.11], angle: 3.1416, max: 0.2, on_off: true}
      - {position: [0.11, 0.11], angle: -1.5708, max: 0.2, on_off: true}
      - {position: [-0.11, 0.11], angle: -1.5708, max: 0.2, on_off: true}

arrival: rest
reserve: 0.3        # valves that hold the heading are lost to the push
rate: 20            # Hz
tolerance: {position: 0.01, velocity: 0.01}
margin: 0.04        # m
formation: {shape: line, spacing: 0.7}

plant:              # read by simulators only
  mismatch: 0.1
  lag: 0.01         # s for a valve to open
  noise: 0.0005     # m
  delay: 0.02       # s

agents:
  - {name: f1, position: [-1.4, 0.9], heading: 0.4}
  - {name: f2, position: [0.2, -1.0], heading: 2.0}
  - {name: f3, position: [1.5, 0.7], heading: -2.6}
