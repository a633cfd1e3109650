# Traffic that switches at random between a quiet phase and a busy one. The controller knows which it is in.
name: bursty
description: "Markov-modulated arrivals, with hindsight as a bound."
station: {capacity: 4, deadline: 8}
arrivals:
  kind: markov
  probabilities: [0.05, 0.7]   # of a truck, in each phase
  transitions:                 # row: this slot's phase; column: the next slot's
    - [0.95, 0.05]
    - [0.15, 0.85]
costs: {expiry: 15, waiting: 1}
policies: [optimal, best-threshold, deadline, hindsight]
simulation: {slots: 1e5, replications: 20}
