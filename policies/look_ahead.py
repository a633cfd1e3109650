"""A rule that reads the model, so that it adapts to each point of a sweep."""

import platoonsim


@platoonsim.stationary(compact=True)
def look_ahead(view):
    """Hold while one more slot costs less than the trucks it is expected to bring are worth.

    A truck that joins this platoon saves what it would have paid for a platoon of its own, less what the
    present platoon's cost rises by.
    """
    if view.waiting == 0:
        return False
    costs = view.model.costs
    worth = costs.dispatch(view.waiting) + costs.dispatch(1) - costs.dispatch(view.waiting + 1)
    shared = worth / (view.waiting + 1)  # a platoon that it started itself would have gathered others too
    expected_gain = view.model.arrivals.mean(view.phase) * shared
    return view.waiting * costs.waiting > expected_gain or view.earliest <= view.model.last_chance
