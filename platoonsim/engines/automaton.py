"""The fast compiled kernel, for one arrival probability and one class.

A stationary policy is then a finite automaton over arrival bits. Its table steps several slots per look-up
and only counts how often each cell is used; what happened in those cells is worked out once, at the end.
Several automata read the same bits side by side, which hides the wait for each look-up.
"""

from dataclasses import dataclass

import numpy as np

from platoonsim.base.arrays import Ints
from platoonsim.base.jit import inlined, kernel
from platoonsim.engines.tally import Tally
from platoonsim.model.station import Model
from platoonsim.model.stream import Chunk
from platoonsim.solvers.space import EMPTY, Moves
from platoonsim.solvers.tables import FullTable

MOST_STATES = 1 << 17
MOST_AUTOMATA = 32  # so that a bank's cells can be numbered in _LINK_BITS
_LINK_BITS = 24  # a cell holds the next row's address in its low bits, and its visits above them
_LINK_MASK, _ONE_VISIT = np.uint64((1 << _LINK_BITS) - 1), np.uint64(1 << _LINK_BITS)


@dataclass(frozen=True, eq=False)
class Automaton:
    model: Model
    table: FullTable
    states: Ints  # the reachable states of the table's space, in the automaton's order
    following: Ints  # [state, arrival]
    stride: int  # slots per look-up

    @classmethod
    def build(cls, model: Model, table: FullTable, slots: int) -> "Automaton":
        scratch = Tally.zero(model)
        states, following = _explore(
            table.space.moves, table.actions[0], model.after_arrival, scratch.waits[0], scratch.platoons
        )
        # Reading the visits back costs a pass over the table, which must stay small beside the run.
        budget = min(slots // 2, 4 * MOST_STATES)
        stride = next((bits for bits in (8, 4, 2) if bits * len(states) << bits <= budget), 1)
        return cls(model, table, states, following, stride)

    def rows(self) -> Ints:
        """[state, word]: the state after `stride` slots, the word's lowest bit first."""
        rows = self.following
        for _ in range(self.stride - 1):
            rows = np.hstack([self.following[rows, 0], self.following[rows, 1]])
        return rows


class Bank:
    """Automata of one stride, run side by side. It serves one replication after another."""

    def __init__(self, automata: list[Automaton]) -> None:
        self._automata, self._stride = automata, automata[0].stride
        sizes = [len(automaton.states) << self._stride for automaton in automata]
        self._starts = np.cumsum([0, *sizes]).astype(np.uint64)
        links = [
            (automaton.rows().ravel().astype(np.uint64) << self._stride) + start
            for automaton, start in zip(automata, self._starts, strict=False)
        ]
        self._cells = np.concatenate(links)
        self._uses = [np.zeros(automaton.following.shape, np.int64) for automaton in automata]
        self.restart()

    def restart(self) -> None:
        self._current = self._starts[:-1].copy()
        self._tallies = [Tally.zero(automaton.model) for automaton in self._automata]

    def feed(self, chunk: Chunk) -> None:
        whole = len(chunk.counts) - len(chunk.counts) % self._stride
        _run(chunk.counts[:whole], self._stride, self._cells, self._current)
        for arrival in chunk.counts[whole:]:
            for number, automaton in enumerate(self._automata):
                state = self._state(number)
                self._uses[number][state, arrival] += 1
                following = int(automaton.following[state, arrival])
                self._current[number] = int(self._starts[number]) + (following << self._stride)

    def tallies(self) -> list[Tally]:
        closed = []
        for number, (automaton, tally) in enumerate(zip(self._automata, self._tallies, strict=True)):
            model, table = automaton.model, automaton.table
            cells = self._cells[self._starts[number] : self._starts[number + 1]]
            walk = (table.space.moves, table.actions[0], model.after_arrival, tally.waits[0], tally.platoons)
            tally.arrived[0] += _read_back(
                cells, self._stride, automaton.following, automaton.states, self._uses[number], *walk
            )
            credits = table.space.credits(automaton.states[self._state(number)])
            closed.append(tally.closed((0, model.deadline - credit + 1) for credit in credits))
        return closed

    def _state(self, number: int) -> int:
        return int(self._current[number] - self._starts[number]) >> self._stride


@kernel
def _run(counts: Ints, stride: int, cells: Ints, current: Ints) -> None:
    for first in range(0, len(counts), stride):
        word = np.uint64(0)
        for bit in range(stride):
            word |= np.uint64(counts[np.uint64(first + bit)]) << np.uint64(bit)
        for automaton in range(len(current)):
            address = current[automaton] + word
            cell = cells[address]
            cells[address] = cell + _ONE_VISIT
            current[automaton] = cell & _LINK_MASK


@inlined
def _play(
    moves: Moves, actions: Ints, after_arrival: bool, waits: Ints, platoons: Ints,
    state: int, arrival: int, times: int,
) -> int:  # fmt: skip
    """Count one slot `times` over, and return the next state."""
    deadline, capacity = len(waits) - 1, len(platoons) - 1
    waits[deadline] += times * moves.expiring[state]
    station = moves.aged[state]
    if arrival and moves.size[station] + 1 == capacity:
        platoons[capacity] += times
        waits[0] += times
        sent = capacity - 1
    else:
        station = moves.joined[station, 0] if arrival else station
        sent = min(actions[station if after_arrival else state], moves.size[station])
        platoons[sent] += times * (sent > 0)
    for _ in range(sent):
        waits[deadline - moves.earliest[station]] += times
        station = moves.dropped[station]
    return station


@kernel
def _explore(
    moves: Moves, actions: Ints, after_arrival: bool, waits: Ints, platoons: Ints
) -> tuple[Ints, Ints]:
    """Breadth first from the empty station, so that the states used most lie together."""
    numbers, states = np.full(len(actions), -1, np.int32), np.zeros(len(actions), np.int32)
    following = np.zeros((len(actions), 2), np.int32)
    numbers[EMPTY], found, done = 0, 1, 0
    while done < found:
        for arrival in range(2):
            state = _play(moves, actions, after_arrival, waits, platoons, states[done], arrival, 0)
            if numbers[state] < 0:
                numbers[state], states[found] = found, state
                found += 1
            following[done, arrival] = numbers[state]
        done += 1
    return states[:found].copy(), following[:found].copy()


@kernel
def _read_back(
    cells: Ints, stride: int, following: Ints, states: Ints, uses: Ints,
    moves: Moves, actions: Ints, after_arrival: bool, waits: Ints, platoons: Ints,
) -> int:  # fmt: skip
    """Turn visits into counts, clearing them. Returns the trucks that arrived."""
    for address in range(len(cells)):
        visits = np.int64(cells[address] >> np.uint64(_LINK_BITS))
        if visits:
            cells[address] &= _LINK_MASK
            state = address >> stride
            for bit in range(stride):
                uses[state, address >> bit & 1] += visits
                state = following[state, address >> bit & 1]
    arrived = 0
    for state in range(len(states)):
        for arrival in range(2):
            times, uses[state, arrival] = uses[state, arrival], 0
            if times:
                _play(moves, actions, after_arrival, waits, platoons, states[state], arrival, times)
                arrived += times * arrival
    return arrived
