# The example of Rautela, Patil, Mulla and Kar (arXiv:2510.25243): six identical robots on a line.
# They meet after 1.491845 s, and a1, a2 and a3 spend all their fuel on it.
version: 2

robot:
  mass: 1.0        # kg
  drag: 1.0        # N s/m; the paper's figures follow from b = drag / mass = 1
  max_thrust: 1.0  # N
  fuel: 0.7        # s at full thrust: the paper's beta

reserve: 0         # as in the paper, the plan takes all the thrust and leaves none to feedback
graph: ring        # who talks to whom with --mode triplets or --mode neighbours

# Modal coordinates [x1, x2], in m: position = x1 + x2 and velocity = -b x2.
agents:
  - {name: a1, modal: [0.04, 0.1]}
  - {name: a2, modal: [0.39, 1.05]}
  - {name: a3, modal: [0.3, -0.525]}
  - {name: a4, modal: [0.5, -0.525]}
  - {name: a5, modal: [0.2, -0.2]}
  - {name: a6, modal: [0.1, -0.05]}
