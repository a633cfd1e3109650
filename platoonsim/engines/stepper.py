"""The general compiled kernel: a real queue of trucks, stepped slot by slot, for any model."""

from typing import NamedTuple

import numpy as np

from platoonsim.base.arrays import Ints
from platoonsim.base.jit import inlined, kernel
from platoonsim.engines.tally import Tally
from platoonsim.model.station import Model
from platoonsim.model.stream import Chunk
from platoonsim.solvers.space import EMPTY
from platoonsim.solvers.tables import CompactTable, FullTable, Table

_BY_COUNT, _BY_COUNT_OF_SURVIVORS, _BY_STATE, _BY_SLOT = range(4)
_NONE = np.zeros(0, np.int32)


class _Rule(NamedTuple):
    """`actions` is flat: [phase, trucks, earliest], [phase, state] or [slot], as `lookup` says."""

    lookup: int
    actions: Ints
    per_phase: int = 0
    per_truck: int = 0
    aged: Ints = _NONE
    joined: Ints = _NONE  # flat [state, class]
    dropped: Ints = _NONE


def rule_for(model: Model, table: Table) -> _Rule:
    if isinstance(table, CompactTable):
        phases, capacity, columns = table.actions.shape
        # Most such tables never let a truck get down to one credit, and can take the quicker look-up.
        skips = table.skips_expiring and (1 in model.deadline_shares or not table.actions[:, 1:, 2].all())
        lookup = _BY_COUNT_OF_SURVIVORS if skips else _BY_COUNT
        return _Rule(lookup, table.actions.ravel(), capacity * columns * (phases > 1), columns)
    return _full_rule(model, table)


def rule_for_schedule(schedule: Ints) -> _Rule:
    return _Rule(_BY_SLOT, schedule)


def _full_rule(model: Model, table: FullTable) -> _Rule:
    moves, deadlines = table.space.moves, list(model.deadline_shares)
    joined = moves.joined[:, [deadlines.index(truck_class.deadline) for truck_class in model.classes]]
    per_phase = len(table.space) * (len(table.actions) > 1)
    return _Rule(_BY_STATE, table.actions.ravel(), per_phase, 0, moves.aged, joined.ravel(), moves.dropped)


class Stepper:
    """One replication in progress."""

    def __init__(self, model: Model, rule: _Rule) -> None:
        self._model, self._rule = model, rule
        self._deadlines = np.array([truck_class.deadline for truck_class in model.classes])
        ring = 1 << model.capacity.bit_length()
        self._dues, self._kinds = np.zeros(ring, np.int64), np.zeros(ring, np.uint8)
        self._position = (0, 0, 0, EMPTY)  # slot, head of the ring, trucks, state
        self._tally = Tally.zero(model)

    def feed(self, chunk: Chunk) -> None:
        station = (self._deadlines, self._model.after_arrival, self._dues, self._kinds)
        tally = self._tally
        self._position = _step(
            chunk.counts,
            chunk.phases,
            chunk.classes,
            self._rule,
            *station,
            self._position,
            tally.arrived,
            tally.waits,
            tally.platoons,
        )

    def tally(self) -> Tally:
        slot, head, trucks, _ = self._position
        places = (head + np.arange(trucks)) % len(self._dues)
        kinds = self._kinds[places]
        held = slot - self._dues[places] + self._deadlines[kinds]
        return self._tally.closed(zip(kinds.tolist(), held.tolist(), strict=True))


@inlined
def _at(ring: Ints, place: int) -> np.uint64:
    """Unsigned, which spares numba's test for a negative index."""
    return np.uint64(place & (len(ring) - 1))


@inlined
def _leave(count: int, slot: int, head: int, dues: Ints, kinds: Ints, deadlines: Ints, waits: Ints) -> None:
    for place in range(head, head + count):
        kind = kinds[_at(dues, place)]
        waits[kind, np.uint64(slot - dues[_at(dues, place)] + deadlines[kind])] += 1


@inlined
def _look_up(
    rule: _Rule, phase: int, counted: int, slot: int, head: int, trucks: int, state: int, dues: Ints
) -> int:
    if rule.lookup == _BY_STATE:
        return rule.actions[phase * rule.per_phase + state]
    if rule.lookup == _BY_SLOT:
        return rule.actions[slot]
    if rule.lookup == _BY_COUNT_OF_SURVIVORS:
        while trucks and dues[_at(dues, head)] == slot:
            head, trucks = head + 1, trucks - 1
    earliest = (dues[_at(dues, head)] - counted) * (trucks > 0)
    return rule.actions[np.uint64(phase * rule.per_phase + trucks * rule.per_truck + earliest)]


@kernel
def _step(
    counts: Ints, phases: Ints, classes: Ints, rule: _Rule, deadlines: Ints, after_arrival: bool,
    dues: Ints, kinds: Ints, position: tuple[int, int, int, int], arrived: Ints, waits: Ints, platoons: Ints,
) -> tuple[int, int, int, int]:  # fmt: skip
    slot, head, trucks, state = position
    capacity, tracked = len(platoons) - 1, rule.lookup == _BY_STATE
    plain = len(deadlines) == 1 and not tracked
    newcomer = send = plain_arrivals = 0
    for offset in range(len(counts)):
        if not after_arrival:
            send = _look_up(rule, phases[offset], slot - 1, slot, head, trucks, state, dues)
        # An old due slot in an empty ring is rarely this slot, so the first test predicts well.
        while dues[_at(dues, head)] == slot and trucks:
            _leave(1, slot, head, dues, kinds, deadlines, waits)
            head, trucks = head + 1, trucks - 1
        if tracked:
            state = rule.aged[state]
        count = counts[offset]
        if plain and count <= 1 and trucks + count < capacity:  # no branch on whether a truck came
            dues[_at(dues, head + trucks)] = slot + deadlines[0]
            trucks, plain_arrivals = trucks + count, plain_arrivals + count
        else:
            for _ in range(count):
                kind = classes[newcomer] if len(classes) else 0
                due, place = slot + deadlines[kind], head + trucks
                while place > head and dues[_at(dues, place - 1)] > due:
                    dues[_at(dues, place)] = dues[_at(dues, place - 1)]
                    kinds[_at(dues, place)] = kinds[_at(dues, place - 1)]
                    place -= 1
                dues[_at(dues, place)], kinds[_at(dues, place)] = due, kind
                arrived[kind] += 1
                newcomer, trucks = newcomer + 1, trucks + 1
                if tracked:
                    state = rule.joined[state * len(deadlines) + kind]
                if trucks == capacity:
                    _leave(capacity, slot, head, dues, kinds, deadlines, waits)
                    platoons[capacity] += 1
                    head, trucks = head + capacity, 0
        if after_arrival:
            send = _look_up(rule, phases[offset], slot, slot, head, trucks, state, dues)
        sent = min(send, trucks)
        if sent:
            _leave(sent, slot, head, dues, kinds, deadlines, waits)
            platoons[sent] += 1
            head, trucks = head + sent, trucks - sent
            for _ in range(sent if tracked else 0):
                state = rule.dropped[state]
        slot += 1
    arrived[0] += plain_arrivals
    return slot, head, trucks, state
