# The third panel of the paper's simulations at larger T, and the optimum that the paper leaves out.
# From Gomides et al., "Optimal and Heuristic Approaches for Platooning Systems with Deadlines" (arXiv 2510.25564).
name: fig5c
description: "Large stations: T = 100, p = 0.3, C_ex = 100."

station:
  capacity: 40               # L; the sweep below replaces it
  deadline: 100              # T, in slots
  decision: before-arrival   # the paper's DP equation; after-arrival is its prose
arrivals:
  kind: bernoulli
  probability: 0.3           # p
costs:
  expiry: 100                # C_ex
  waiting: 1.5               # omega
  platoon_scale: 0.8         # gamma

policies: [optimal, greedy, deadline, delta-deep]
simulation: {slots: 1e6, replications: 100, confidence: 0.99, seed: 1}
sweep:
  station.capacity: [20, 40, 60, 80, 100]
