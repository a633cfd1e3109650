# Each arriving truck is express or standard, which sets its deadline. Results are broken down by class.
name: two-classes
description: "Urgent and ordinary loads at one station."
station: {capacity: 4}
arrivals: {kind: bernoulli, probability: 0.4}
classes:
  - {name: express, share: 0.3, deadline: 3}
  - {name: standard, share: 0.7, deadline: 8}
costs: {expiry: 20, waiting: 1}
policies:
  - optimal
  - greedy
  - {use: hybrid, q: 3, delta: 2}
