"""The fast compiled kernel, for policies that lead to few stations.

Such a policy is a finite automaton whose input is a slot's arrivals. Running it only counts how often each
cell of its table is used, without a single branch; what happened in those cells is added up at the end. With
one arrival bit a slot, a cell stands for several slots. Several automata read the same input side by side,
which hides the wait for each look-up.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from platoonsim.base.arrays import Ints
from platoonsim.base.jit import kernel
from platoonsim.engines.queue_kernel import explore
from platoonsim.engines.rule import Rule
from platoonsim.engines.stepper import kernel_station, present_trucks
from platoonsim.engines.tally import Tally
from platoonsim.model.station import Model
from platoonsim.model.stream import Chunk

MOST_AUTOMATA = 32
_MOST_STATES = 8_192  # larger tables miss the cache, and gain nothing over the general kernel
_EXPLORING_WORK = 20_000_000  # entries of a tally looked at, over all transitions
_MOST_CELLS = 1 << 19  # each, so that a bank's cells can be numbered in _LINK_BITS
_LINK_BITS = 24  # a cell holds the next state's address in its low bits, and its visits above them
_LINK_MASK, _ONE_VISIT = np.uint64((1 << _LINK_BITS) - 1), np.uint64(1 << _LINK_BITS)


class Transitions(NamedTuple):
    """What each input does to each station that a rule leads to, as the general kernel plays it."""

    following: Ints  # [state, input]
    effect_starts: Ints  # by state × inputs + input
    effects: Ints  # [effect, (place in a flat tally, amount)]
    queues: Ints  # [state, truck], as they stand before slot 0
    sizes: Ints


def _transitions(model: Model, rule: Rule, inputs: Ints, most: int) -> Transitions | None:
    """`inputs` are rows of (phase, trucks, class). None if there are more than `most` stations."""
    counts = np.zeros(Tally.flat_size(model), np.int64)
    most = min(most, _MOST_STATES, _EXPLORING_WORK // len(counts) // len(inputs))
    if not most:
        return None
    following, starts = np.empty((most, len(inputs)), np.int32), np.zeros(most * len(inputs) + 1, np.int32)
    queues, sizes = np.empty((most, model.capacity), np.int64), np.zeros(most, np.int64)
    station = kernel_station(model, Tally.over(model, counts))
    found, effects = explore(
        inputs, rule.lookup, rule.tracking, station, counts, following, starts, queues, sizes
    )
    return (
        Transitions(following[:found], starts, effects.reshape(-1, 2), queues[:found].copy(), sizes)
        if found
        else None
    )


@dataclass(frozen=True, eq=False)
class Automaton:
    """An input is a slot's arrivals (their count, or the one truck's class) under one row of the rule."""

    model: Model
    transitions: Transitions
    first_inputs: Ints  # by phase: the input that stands for no arrivals
    stride: int  # slots per look-up

    @classmethod
    def build(cls, model: Model, rule: Rule, slots: int) -> "Automaton | None":
        """None if it would be too large: reading its visits back must stay cheap beside a run of `slots`."""
        arrivals, classes = model.arrivals, len(model.classes)
        if arrivals.replayed or (classes > 1 and not arrivals.one_at_most):
            return None
        batches = [(count, 0) for count in range(arrivals.most_per_slot + 1)] + [
            (1, kind) for kind in range(1, classes)
        ]
        phases, row_of_phase = rule.distinct_phases(arrivals.phases)
        inputs = np.array([(phase, *batch) for phase in phases for batch in batches], np.int32)
        budget = min(slots // 2, _MOST_CELLS)
        transitions = _transitions(model, rule, inputs, budget // len(inputs))
        if transitions is None:
            return None
        strides = (8, 4, 2) if len(inputs) == 2 else ()
        stride = next((bits for bits in strides if bits * len(transitions.following) << bits <= budget), 1)
        return cls(model, transitions, (row_of_phase * len(batches)).astype(np.uint32), stride)

    @property
    def width(self) -> int:
        """Cells per state."""
        return self.transitions.following.shape[1] ** self.stride

    def links(self) -> Ints:
        """[state, word]: the state after `stride` slots, the word's lowest bit first."""
        links = following = self.transitions.following
        for _ in range(self.stride - 1):
            links = np.hstack([following[links, 0], following[links, 1]])
        return links


class _Ledger(NamedTuple):
    """The transitions of several automata, end to end, with how often each has been used."""

    firsts: Ints  # by automaton, and one past the last
    following: Ints
    effect_starts: Ints
    effects: Ints
    uses: Ints

    @classmethod
    def of(cls, automata: list[Automaton]) -> "_Ledger":
        parts = [automaton.transitions for automaton in automata]
        following = np.concatenate([part.following.ravel() for part in parts])
        lengths = np.concatenate(
            [[0], *(np.diff(part.effect_starts[: part.following.size + 1]) for part in parts)]
        )
        firsts = np.cumsum([0, *(part.following.size for part in parts)])
        effects = np.concatenate([part.effects for part in parts])
        return cls(firsts, following, np.cumsum(lengths), effects, np.zeros(len(following), np.int64))


class Bank:
    """Automata of one stride, run side by side. It serves one replication after another."""

    def __init__(self, automata: list[Automaton]) -> None:
        self._automata, self._stride = automata, automata[0].stride
        links = [automaton.links().ravel().astype(np.uint64) * automaton.width for automaton in automata]
        self._starts = np.cumsum([0, *map(len, links)]).tolist()
        self._cells = np.concatenate([own + start for own, start in zip(links, self._starts, strict=False)])
        self._first_inputs = np.column_stack([automaton.first_inputs for automaton in automata])
        self._ledger = _Ledger.of(automata)
        self._counts = np.zeros(
            (len(automata), max(Tally.flat_size(each.model) for each in automata)), np.int64
        )
        self._running = [
            Tally.over(each.model, row[: Tally.flat_size(each.model)])
            for each, row in zip(automata, self._counts, strict=True)
        ]
        self.restart()

    def restart(self) -> None:
        self._current = np.array(self._starts[:-1], np.uint64)
        self._counts.fill(0)

    def feed(self, chunk: Chunk) -> None:
        if self._stride == 1:
            _run_slots(*chunk, self._first_inputs, self._cells, self._current)
            return
        whole = len(chunk.counts) - len(chunk.counts) % self._stride
        _run_words(chunk.counts[:whole], self._stride, self._cells, self._current)
        for arrival in chunk.counts[whole:]:
            for number, automaton in enumerate(self._automata):
                state = self._state(number)
                self._ledger.uses[self._ledger.firsts[number] + 2 * state + arrival] += 1
                following = automaton.transitions.following.item(state, arrival)
                self._current[number] = self._starts[number] + following * automaton.width

    def tallies(self) -> list[Tally]:
        _read_back(self._cells, np.array(self._starts), self._stride, self._ledger, self._counts)
        closed = []
        for number, (automaton, running) in enumerate(zip(self._automata, self._running, strict=True)):
            state, transitions = self._state(number), automaton.transitions
            queue = transitions.queues[state, : transitions.sizes[state]]
            closed.append(running.closed(present_trucks(automaton.model, queue, 0)))
        return closed

    def _state(self, number: int) -> int:
        return (self._current.item(number) - self._starts[number]) // self._automata[number].width


@kernel
def _run_words(counts: Ints, stride: int, cells: Ints, current: Ints) -> None:
    for first in range(0, len(counts), stride):
        word = np.uint64(0)
        for bit in range(stride):
            word |= np.uint64(counts[np.uint64(first + bit)]) << np.uint64(bit)
        for automaton in range(len(current)):
            address = current[automaton] + word
            cell = cells[address]
            cells[address], current[automaton] = cell + _ONE_VISIT, cell & _LINK_MASK


@kernel
def _run_slots(
    counts: Ints, phases: Ints, classes: Ints, first_inputs: Ints, cells: Ints, current: Ints
) -> None:
    truck = 0
    for slot, count in enumerate(counts):
        batch, phase = np.uint64(count), np.uint32(phases[slot])
        if len(classes):
            batch += np.uint64(count * classes[np.uint64(min(truck, len(classes) - 1))])
            truck += count
        for automaton in range(len(current)):
            address = current[automaton] + first_inputs[phase, automaton] + batch
            cell = cells[address]
            cells[address], current[automaton] = cell + _ONE_VISIT, cell & _LINK_MASK


@kernel
def _read_back(cells: Ints, cell_starts: Ints, stride: int, ledger: _Ledger, counts: Ints) -> None:
    """Turn visits into the counts of each automaton's flat tally, clearing them."""
    firsts, following, effect_starts, effects, uses = ledger
    for automaton in range(len(counts)):
        own = cells[cell_starts[automaton] : cell_starts[automaton + 1]]
        for address in range(len(own)):
            visits = np.int64(own[address] >> np.uint64(_LINK_BITS))
            if visits:
                own[address] &= _LINK_MASK
                state = address >> stride
                for bit in range(stride):  # at stride 1 this gives the address itself, whatever the width
                    used = np.uint64(firsts[automaton] + 2 * state + (address >> bit & 1))
                    uses[used] += visits
                    state = following[used]
        for transition in range(np.uint64(firsts[automaton]), np.uint64(firsts[automaton + 1])):
            times, uses[transition] = uses[transition], 0
            if times:
                for effect in range(effect_starts[transition], effect_starts[np.int64(transition) + 1]):
                    counts[automaton, effects[effect, 0]] += times * effects[effect, 1]
