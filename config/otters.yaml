# Three twin-propeller catamarans form a triangle in a current, and one starts facing away.
# The figures are those of the Otter in T. I. Fossen's PythonVehicleSimulator.
version: 2

robot:
  mass: 85.5          # kg ahead, with the water that it moves
  drag: 77.6          # N s/m
  sway_mass: 162.5    # kg sideways
  sway_drag: 162.5    # N s/m
  inertia: 42.7       # kg m^2
  yaw_drag: 42.7      # N m s
  fuel: 60.0          # s with both propellers at full thrust ahead
  radius: 1.15        # m
  lag: 0.1            # s
  command:
    type: thrusters
    max_turn_rate: 0.35  # rad/s; its hull resists a fast turn far more than yaw_drag says
    thrusters:        # each takes a Float64, in N
      - {topic: left/thrust, position: [-0.9, 0.395], max: 120, min: -67}
      - {topic: right/thrust, position: [-0.9, -0.395], max: 120, min: -67}

rate: 20              # Hz
tolerance: {position: 0.3, velocity: 0.15}
formation: {shape: circle, spacing: 6.0}

plant:                # read by simulators only
  current: [0.03, 0.04]  # m/s
  mismatch: 0.1
  noise: 0.02         # m, as from RTK satellite fixes
  heading_noise: 0.01 # rad
  delay: 0.02         # s

agents:
  - {name: otter1, position: [-22, -8], heading: 3.0}
  - {name: otter2, position: [18, -14], heading: 1.2}
  - {name: otter3, position: [4, 22], heading: -0.4}
