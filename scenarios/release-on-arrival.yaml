# One of the three regimes in the paper's policy maps, which it gives no parameters for.
# See its map with:  platoonsim reach release-on-arrival
name: release-on-arrival
description: "A policy map in which waiting never pays, so trucks leave as they come."
station: {capacity: 3, deadline: 10}
arrivals: {kind: bernoulli, probability: 0.1}
costs: {expiry: 7, waiting: 1}
