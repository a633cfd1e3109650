# Under the paper's costs, sending only some trucks gains nothing. Under a table that favours even platoons,
# it gains a lot.
name: even-sizes
description: "A cost table, with and without partial release."
station: {capacity: 5, deadline: 6, decision: after-arrival}
arrivals: {kind: poisson, rate: 0.8}
costs:
  expiry: 30
  waiting: 0.2
  platoon: [10, 0, 9, 2, 8]    # the cost of a platoon of 1, 2, 3, 4 and 5
policies: [optimal, deadline]
sweep:
  station.release: [all, partial]
