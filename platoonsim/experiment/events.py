"""What happened to each truck in the first replication, from the SimPy engine."""

from typing import TypeVar

from platoonsim.base.errors import PolicyError
from platoonsim.engines.simpy_engine import Event, event_log
from platoonsim.experiment.plan import Cell
from platoonsim.experiment.results import Columns, as_columns

Item = TypeVar("Item")
_TIMELINE_TRUCKS = 24
_TIMELINE_SLOTS = 2_000


def event_columns(cells: list[Cell], slots: int) -> Columns:
    return as_columns(
        [
            {"point": cell.number, "policy": cell.label, **event._asdict()}
            for cell in cells
            for event in event_log(cell.prepared.policy, cell.replication, min(slots, cell.slots_run))
        ]
    )


def timeline(cell: Cell) -> list[Event]:
    """The events of the first few trucks."""
    try:
        events = event_log(cell.prepared.policy, cell.replication, min(_TIMELINE_SLOTS, cell.slots_run))
    except PolicyError:
        return []  # a policy that fails only now and then has already given its results
    return [event for event in events if event.truck < _TIMELINE_TRUCKS]


def spread(items: list[Item], most: int) -> list[Item]:
    """At most `most` items, evenly spaced from the first to the last."""
    if len(items) <= most:
        return items
    return [items[round(place * (len(items) - 1) / (most - 1))] for place in range(most)]
