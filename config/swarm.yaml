# A hundred small robots, scattered over a disc, close up into a 10 x 10 grid.
# Try it with --mode neighbours: each robot then talks only to those within radio range.
version: 2

robot:
  mass: 0.5        # kg
  drag: 0.2        # N s/m
  max_thrust: 0.3  # N on each axis
  fuel: 6.0        # s at full thrust on one axis, shared by the axes
  radius: 0.04     # m

arrival: rest
reserve: 0         # no feedback, as the simulated robots match their model
rate: 20           # Hz; low, so that one computer can simulate them all
formation: {shape: grid, spacing: 0.7}
assignment: nearest  # or fastest, which each of the hundred robots would have to search for
arena: {min: [-7, -7], max: [7, 7]}
graph: {range: 1.8}  # m

agents:
  - {name: r00, position: [0.37, -0.07]}
  - {name: r01, position: [-0.49, 0.39]}
  - {name: r02, position: [0.09, -0.94]}
  - {name: r03, position: [0.57, 0.86]}
  - {name: r04, position: [-1.30, -0.23]}
  - {name: r05, position: [1.06, -0.81]}
  - {name: r06, position: [-0.40, 1.49]}
  - {name: r07, position: [-0.81, -1.46]}
  - {name: r08, position: [1.61, 0.67]}
  - {name: r09, position: [-1.64, 0.66]}
  - {name: r10, position: [0.89, -1.79]}
  - {name: r11, position: [0.66, 1.83]}
  - {name: r12, position: [-1.85, -1.10]}
  - {name: r13, position: [2.04, -0.39]}
  - {name: r14, position: [-1.33, 1.82]}
  - {name: r15, position: [-0.27, -2.29]}
  - {name: r16, position: [1.81, 1.43]}
  - {name: r17, position: [-2.51, 0.04]}
  - {name: r18, position: [1.80, -1.77]}
  - {name: r19, position: [-0.16, 2.58]}
  - {name: r20, position: [-1.69, -2.06]}
  - {name: r21, position: [2.72, 0.40]}
  - {name: r22, position: [-2.31, 1.59]}
  - {name: r23, position: [0.62, -2.67]}
  - {name: r24, position: [1.47, 2.45]}
  - {name: r25, position: [-2.69, -0.97]}
  - {name: r26, position: [2.69, -1.20]}
  - {name: r27, position: [-1.24, 2.80]}
  - {name: r28, position: [-1.14, -2.88]}
  - {name: r29, position: [2.84, 1.48]}
  - {name: r30, position: [-3.02, 0.78]}
  - {name: r31, position: [1.80, -2.72]}
  - {name: r32, position: [0.58, 3.25]}
  - {name: r33, position: [-2.59, -1.97]}
  - {name: r34, position: [3.39, -0.25]}
  - {name: r35, position: [-2.43, 2.58]}
  - {name: r36, position: [0.05, -3.41]}
  - {name: r37, position: [2.45, 2.59]}
  - {name: r38, position: [-3.61, -0.30]}
  - {name: r39, position: [2.81, -2.21]}
  - {name: r40, position: [-0.73, 3.55]}
  - {name: r41, position: [-2.08, -3.11]}
  - {name: r42, position: [3.57, 0.95]}
  - {name: r43, position: [-3.43, 1.82]}
  - {name: r44, position: [1.26, -3.64]}
  - {name: r45, position: [1.48, 3.70]}
  - {name: r46, position: [-3.51, -1.62]}
  - {name: r47, position: [3.78, -1.19]}
  - {name: r48, position: [-2.07, 3.56]}
  - {name: r49, position: [-0.77, -4.06]}
  - {name: r50, position: [3.30, 2.33]}
  - {name: r51, position: [-4.18, 0.51]}
  - {name: r52, position: [2.74, -3.25]}
  - {name: r53, position: [0.06, 4.22]}
  - {name: r54, position: [-3.03, -3.04]}
  - {name: r55, position: [4.41, 0.26]}
  - {name: r56, position: [-3.36, 2.80]}
  - {name: r57, position: [0.64, -4.45]}
  - {name: r58, position: [2.60, 3.71]}
  - {name: r59, position: [-4.29, -0.94]}
  - {name: r60, position: [3.90, -2.24]}
  - {name: r61, position: [-1.48, 4.35]}
  - {name: r62, position: [-1.99, -4.26]}
  - {name: r63, position: [4.20, 1.74]}
  - {name: r64, position: [-4.42, 1.47]}
  - {name: r65, position: [2.10, -4.21]}
  - {name: r66, position: [1.10, 4.55]}
  - {name: r67, position: [-4.09, -2.52]}
  - {name: r68, position: [4.76, -0.86]}
  - {name: r69, position: [-3.03, 3.78]}
  - {name: r70, position: [-0.41, -4.93]}
  - {name: r71, position: [3.65, 3.45]}
  - {name: r72, position: [-4.95, -0.05]}
  - {name: r73, position: [3.62, -3.40]}
  - {name: r74, position: [-0.52, 4.94]}
  - {name: r75, position: [-2.96, -4.10]}
  - {name: r76, position: [4.89, 1.02]}
  - {name: r77, position: [-4.33, 2.63]}
  - {name: r78, position: [1.39, -5.04]}
  - {name: r79, position: [2.34, 4.71]}
  - {name: r80, position: [-4.80, -1.79]}
  - {name: r81, position: [4.81, -1.98]}
  - {name: r82, position: [-2.35, 4.80]}
  - {name: r83, position: [-1.53, -5.02]}
  - {name: r84, position: [4.55, 2.66]}
  - {name: r85, position: [-5.19, 1.20]}
  - {name: r86, position: [3.22, -4.32]}
  - {name: r87, position: [0.71, 5.43]}
  - {name: r88, position: [-4.19, -3.55]}
  - {name: r89, position: [5.46, -0.27]}
  - {name: r90, position: [-4.04, 3.81]}
  - {name: r91, position: [0.26, -5.50]}
  - {name: r92, position: [3.62, 4.31]}
  - {name: r93, position: [-5.46, -0.70]}
  - {name: r94, position: [4.75, -3.20]}
  - {name: r95, position: [-1.35, 5.46]}
  - {name: r96, position: [-2.85, -5.03]}
  - {name: r97, position: [5.46, 1.87]}
  - {name: r98, position: [-5.18, 2.36]}
  - {name: r99, position: [2.32, -5.25]}
