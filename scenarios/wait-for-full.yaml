# One of the three regimes in the paper's policy maps, which it gives no parameters for.
# See its map with:  platoonsim reach wait-for-full
name: wait-for-full
description: "A policy map in which trucks wait for a full platoon until their last chance."
station: {capacity: 3, deadline: 10}
arrivals: {kind: bernoulli, probability: 0.6}
costs: {expiry: 30, waiting: 1}
