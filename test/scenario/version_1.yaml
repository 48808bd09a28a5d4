# Every key of format version 1. Later releases must still open this file, so do not edit it.
# Keys that exclude one another are in the further documents, each a scenario of its own.
version: 1
axes: 2
arrival: rest
tank: per_axis
reserve: 0.2
rate: 40
frame: lab/floor
on_abort: brake
on_miss: abort
arena: {min: [-4, -3], max: [4, 3]}
tolerance: {position: 0.02, velocity: 0.03}
graph: {edges: [[puck, base], [base, rover]]}
safety:
  odometry_timeout: 0.3
  peer_timeout: 2
  guard_timeout: 0.15
  clock_bound: 0.02
  max_jump: 0.2
  roster_timeout: 10
  start_delay: 0.8
plant: {backend: mujoco, mismatch: 0.05, noise: 0.002, delay: 0.01, drop: 0.1, tilt: [0.001, -0.002], quadratic_drag: 0.3}
robot:
  mass: 2
  drag: 0.5
  max_thrust: 1.5
  fuel: 6
  radius: 0.15
  max_speed: 2
  max_torque: 0.1
  inertia: 0.03
  odometry: {topic: state/odom, type: odometry, twist: world}
  command: {stamped: false, min_pulse: 0.05, max_turn_rate: 2}
agents:
  - name: puck
    position: [-2, 0]
    velocity: [0.1, 0]
    offset: [-0.5, 0]
    heading: 0.3
    odometry: {topic: /mocap/puck/pose, type: pose}
    command: {type: on_off}
  - name: base
    position: [0, 1]
    mass: 5
    odometry: {origin: {position: [0, 1], heading: 1.5}}
    command: {type: holonomic, frame: world}
  - name: rover
    position: [2, 0]
    offset: [0.5, 0]
    command: {type: differential, topic: drive/cmd_vel}
---
formation: {shape: line, spacing: 0.5}
graph: {range: 2.5}
robot: {drag: 2, fuel: 3}
agents:
  - {name: a, modal: [1, 0.5]}
  - {name: b, position: -0.5}
