"""One point of a sweep: checked settings in units of slots, from which the model is built."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from platoonsim.base.errors import InputError
from platoonsim.base.units import parse_duration
from platoonsim.policies.spec import PolicySpec
from platoonsim.scenario import schema

if TYPE_CHECKING:  # NumPy loads only once the scenario has passed its checks
    from platoonsim.model.arrivals import Arrivals
    from platoonsim.model.station import Model

DEFAULT_SLOTS = 1_000_000


@dataclass
class Shared:
    """What the points of one scenario have in common."""

    notes: list[str] = field(default_factory=list)
    arrivals: dict[Any, Arrivals] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Point:
    parameters: dict[str, Any]
    station: schema.Station
    arrivals: schema.Arrivals
    costs: schema.Costs
    classes: tuple[schema.TruckClass, ...]
    simulation: schema.Simulation
    policies: tuple[PolicySpec, ...]
    shared: Shared

    def build_model(self) -> Model:
        from platoonsim.model.costs import Costs
        from platoonsim.model.station import Model, TruckClass

        station, costs, fuel = self.station, self.costs, self.costs.fuel
        basics = (float(costs.expiry), float(costs.waiting))
        if fuel:
            priced = Costs.from_fuel(
                station.capacity, *basics, fuel.trip_cost, fuel.leader_saving, fuel.follower_saving
            )
        elif costs.platoon:
            priced = Costs(*basics, tuple(map(float, costs.platoon)))
        else:
            priced = Costs.from_formula(
                station.capacity, *basics, 1.0 if costs.platoon_scale is None else costs.platoon_scale
            )
        classes = tuple(
            TruckClass(str(kind.name), kind.share, int(kind.deadline)) for kind in self.classes if kind.share
        )
        slot = parse_duration(station.slot) if station.slot else None
        key = (self.arrivals, slot)
        if key not in self.shared.arrivals:
            self.shared.arrivals[key] = _BUILDERS[self.arrivals.kind](self.arrivals, slot, self.shared.notes)
        return Model(
            station.capacity,
            classes,
            self.shared.arrivals[key],
            priced,
            station.decision,
            station.release,
            slot,
        )

    def measured_slots(self, model: Model) -> int:
        asked, warmup = self.simulation.slots, int(self.simulation.warmup)
        recorded: int | None = getattr(model.arrivals, "slots", None)
        if recorded is None:
            return int(asked or DEFAULT_SLOTS)
        if warmup + int(asked or 1) > recorded:
            raise InputError(
                f"simulation: slots and warmup ask for more than the trace's {recorded:,} slots."
            )
        return int(asked or recorded - warmup)


def _bernoulli(section: schema.Bernoulli, slot: float | None, notes: list[str]) -> Arrivals:
    from platoonsim.model.arrivals import Bernoulli

    return Bernoulli(float(section.probability))


def _poisson(section: schema.Poisson, slot: float | None, notes: list[str]) -> Arrivals:
    from platoonsim.model.arrivals import Poisson

    return Poisson(float(section.rate))


def _markov(section: schema.Markov, slot: float | None, notes: list[str]) -> Arrivals:
    from platoonsim.model.arrivals import Markov

    return Markov(*_levels(section), section.transitions)


def _profile(section: schema.Profile, slot: float | None, notes: list[str]) -> Arrivals:
    from platoonsim.model.arrivals import Profile

    return Profile(*_levels(section), int(section.slots_per_step))


def _trace(section: schema.Trace, slot: float, notes: list[str]) -> Arrivals:
    from platoonsim.traces.replaying import replay
    from platoonsim.traces.traffic import Options, read_traffic

    options = Options(section.time or (), section.count, section.only or (), section.date_order)
    traffic = read_traffic(Path(section.file), options)
    notes += traffic.notes
    return replay(traffic, slot, section.share, section.fit_on, notes)


def _levels(section: schema.Phased) -> tuple[tuple[float, ...], bool]:
    return tuple(map(float, section.probabilities or section.rates or ())), section.rates is None


_BUILDERS: dict[str, Callable[..., Arrivals]] = {
    "bernoulli": _bernoulli,
    "poisson": _poisson,
    "markov": _markov,
    "profile": _profile,
    "trace": _trace,
}
