# Format version 2, with every key that version_1.yaml lacks. Once it is released, later releases
# must still open this file. The first document leaves everything to the format's defaults.
version: 2
arrival: rest
robot: {mass: 2, drag: 0.5, max_thrust: 2, fuel: 8, radius: 0.1}
agents:
  - {name: a, position: [-2, 0], offset: [-0.5, 0]}
  - {name: b, position: [2, 1], offset: [0.5, 0]}
---
# Sensors and thrusters as labs have them.
version: 2
robot: {drag: 0.5, fuel: 8, lag: 0.1}
plant: {heading_noise: 0.01, lag: 0.12}
agents:
  - {name: a, position: [0, 0]}
---
version: 2
arrival: rest
on_conflict: refuse
margin: 0.02
obstacles:
  - {center: [0, 2], radius: 0.3}
  - {center: [0, -2], size: [0.2, 1.5]}
robot: {mass: 2, drag: 0.5, max_thrust: 2, fuel: 8, radius: 0.1}
agents:
  - {name: a, position: [-2, 0], offset: [-0.5, 0]}
  - {name: b, position: [2, 1], offset: [0.5, 0]}
---
# Boats, which take a command for each propeller, and a free-flyer with a mapping of its own.
version: 2
robot:
  mass: 85
  drag: 78
  fuel: 60
  sway_mass: 160
  sway_drag: 160
  yaw_drag: 43
  command:
    type: thrusters
    normalised: true
    thrusters:
      - {topic: left, position: [-0.9, 0.4], angle: 0, max: 120, min: -65, dead_band: 2}
      - {topic: right, position: [-0.9, -0.4], max: 120, min: -65, on_off: false}
plant: {current: [0.05, 0]}
agents:
  - {name: a, position: [0, 0]}
  - {name: b, position: [9, 0], command: {type: wrench, mapping: "my_lab.fans:Fans"}}
---
# Inputs in other conventions.
version: 2
robot:
  drag: 0.5
  fuel: 8
  odometry: {type: transform, axes: [x, -z, y], scale: 0.001, stamp: receipt, body_heading: 3.14}
  command: {axes: [x, -y, -z]}
safety: {max_gap: 0.5}
agents:
  - {name: a, position: [0, 0], odometry: {type: pose_with_covariance, body_axes: [x, y, z]}}
  - {name: b, position: [1, 0], odometry: {type: tf, frame: map, child_frame: b_base}}
---
version: 2
destination: [1.0, 0.5]
deadline: 8.0
assignment: nearest
robot: {drag: 0.5, fuel: 8}
agents:
  - {name: a, position: [0, 0], heading: 0.4}
---
version: 2
refuel: on_request
safety: {goal_delay: 0.3}
formation: {shape: line, spacing: 1.0, rotation: 0.5}
goals:
  - {shape: circle, spacing: 0.8, rotation: 1.0, destination: [1, 0], deadline: 9}
  - {robots: [b], places: [[0.5, 0]]}
robot: {drag: 0.5, fuel: 8}
agents:
  - {name: a, position: [0, 0]}
  - {name: b, position: [1, 0]}
