# The second panel of the paper's simulations at larger T, with its full protocol.
# From Gomides et al., "Optimal and Heuristic Approaches for Platooning Systems with Deadlines" (arXiv 2510.25564).
name: fig5b
description: "A dear expiry: T = 20, p = 0.1, C_ex = 100."

station:
  capacity: 3                # L; the sweep below replaces it
  deadline: 20               # T, in slots
  decision: before-arrival   # the paper's DP equation; after-arrival is its prose
arrivals:
  kind: bernoulli
  probability: 0.1           # p
costs:
  expiry: 100                # C_ex
  waiting: 1                 # omega
  platoon_scale: 0.9         # gamma

policies: [optimal, greedy, deadline, delta-deep]
simulation: {slots: 1e6, replications: 100, confidence: 0.99, seed: 1}
sweep:
  station.capacity: [2, 3, 5, 7]
