"""Turning uniform random numbers into phases and truck counts."""

import numpy as np

from platoonsim.base.arrays import Floats, Ints
from platoonsim.base.jit import kernel


class PhaseWalk:
    """The phases of successive slots, from phase 0."""

    def __init__(self, period: int, switching: Floats, rng: np.random.Generator) -> None:
        self._period = period
        self._steps = np.cumsum(switching, axis=1)
        self._rng = rng
        self._next = 0

    def take(self, slots: int) -> Ints:
        phases = np.zeros(slots, dtype=np.int32)
        if self._period * len(self._steps) > 1:
            uniforms = self._rng.random(slots if len(self._steps) > 1 else 0)
            self._next = _walk(self._next, self._period, self._steps, uniforms, phases)
        return phases


@kernel
def _walk(phase: int, period: int, steps: Floats, uniforms: Floats, phases: Ints) -> int:
    width = len(steps)
    layer, position = phase // width, phase % width
    for slot in range(len(phases)):
        phases[slot] = layer * width + position
        layer = layer + 1 if layer + 1 < period else 0
        following = 0
        for candidate in range(width - 1):
            following += uniforms[slot] >= steps[position, candidate]
        position = following
    return layer * width + position


@kernel
def draw_counts(uniforms: Floats, phases: Ints, levels: Ints, steps: Floats) -> Ints:
    """Invert each slot's distribution. `steps` holds cumulative chances and four columns of padding."""
    counts = np.empty(len(uniforms), dtype=np.int32)
    if steps.shape == (1, 5):  # one Bernoulli chance: a loop simple enough to vectorise
        empty = steps[0, 0]
        for slot in range(len(uniforms)):
            counts[slot] = uniforms[slot] >= empty
        return counts
    start = 0
    while start < len(uniforms):  # a run of slots at one level, whose first steps stay in registers
        level, end = levels[phases[start]], len(uniforms) if len(levels) == 1 else start + 1
        while end < len(uniforms) and levels[np.uint32(phases[np.uint64(end)])] == level:
            end += 1
        none, one, two, three = steps[level, 0], steps[level, 1], steps[level, 2], steps[level, 3]
        for slot in range(np.uint64(start), np.uint64(end)):
            uniform = uniforms[slot]
            # Without branches, which the processor could not predict.
            count = (uniform >= none) + (uniform >= one) + (uniform >= two) + (uniform >= three)
            while count > 3 and uniform >= steps[level, count]:
                count += 1
            counts[slot] = count
        start = end
    return counts
