# One of the three regimes in the paper's policy maps, which it gives no parameters for.
# See its map with:  platoonsim reach release-pairs
name: release-pairs
description: "A policy map in which one truck waits for a second, but two do not wait for a third."
station: {capacity: 3, deadline: 10}
arrivals: {kind: bernoulli, probability: 0.1}
costs: {expiry: 15, waiting: 1}
