"""The shortest useful plug-in: a function of the view."""

import platoonsim


@platoonsim.stationary(compact=True)
def patient(view):
    """Leave in threes, or at the last chance before the most urgent truck expires."""
    return view.waiting >= 3 or view.earliest <= view.model.last_chance
