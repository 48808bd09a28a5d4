# Three hovercraft on a gym floor form a triangle. Each has two fans that blow one way only,
# so it turns to face its place, drives there, and turns round to brake.
version: 2

robot:
  mass: 2.0         # kg
  drag: 0.1         # N s/m
  inertia: 0.02     # kg m^2
  fuel: 12.0        # s with both fans at full thrust
  radius: 0.18      # m
  lag: 0.05         # s
  odometry: {type: pose}
  command:
    type: thrusters
    normalised: true  # each fan takes a Float64 from 0 to 1
    thrusters:
      - {topic: left/throttle, position: [-0.1, 0.13], max: 0.6, dead_band: 0.01}
      - {topic: right/throttle, position: [-0.1, -0.13], max: 0.6, dead_band: 0.01}

rate: 50            # Hz
formation: {shape: circle, spacing: 1.2}

plant:              # read by simulators only
  mismatch: 0.1     # mass, drag, inertia and each fan are off by up to 10 %
  noise: 0.001      # m
  delay: 0.02       # s

agents:
  - {name: h1, position: [-3.5, -1.5], heading: 2.5}
  - {name: h2, position: [3.0, -2.5], heading: 1.0}
  - {name: h3, position: [0.5, 4.0], heading: -0.5}
