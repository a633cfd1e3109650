# The third panel of the paper's simulations at T = 10, with its full protocol.
# From Gomides et al., "Optimal and Heuristic Approaches for Platooning Systems with Deadlines" (arXiv 2510.25564).
name: fig4c
description: "Frequent arrivals: T = 10, p = 0.6, C_ex = 30."

station:
  capacity: 3                # L; the sweep below replaces it
  deadline: 10               # T, in slots
  decision: before-arrival   # the paper's DP equation; after-arrival is its prose
arrivals:
  kind: bernoulli
  probability: 0.6           # p
costs:
  expiry: 30                 # C_ex
  waiting: 1                 # omega
  platoon_scale: 1           # gamma

policies: [optimal, greedy, deadline, delta-deep]
simulation: {slots: 1e6, replications: 100, confidence: 0.99, seed: 1}
sweep:
  station.capacity: [2, 3, 5, 7, 10]
