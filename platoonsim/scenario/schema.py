"""The sections of a scenario. This one model checks files and generates the JSON Schema for editors."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field

from platoonsim.base import limits
from platoonsim.base.errors import InputError
from platoonsim.base.version import FORMAT
from platoonsim.scenario import values
from platoonsim.scenario.values import DURATION, TEXT, Kind, choice, list_of, number, per_slot, slot_count

_PROBABILITY = number(0, 1, percent=True)
_COST = number(0, limits.COST)
_RATE = per_slot(limits.RATE, "30/h")
_DEADLINE = slot_count(1, limits.DEADLINE)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    exactly_one: ClassVar[tuple[str, ...]] = ()
    at_most_one: ClassVar[tuple[str, ...]] = ()


def _key(description: str, default: Any = ...) -> Any:
    return Field(default, description=description)


class Station(Section):
    capacity: Annotated[int, number(1, limits.CAPACITY, whole=True)] = _key("L: the size of a full platoon.")
    deadline: Annotated[int | str | None, _DEADLINE] = _key("T: a truck's credits on arrival.", None)
    decision: Annotated[str, choice("before-arrival", "after-arrival")] = _key(
        "Whether the controller decides before or after it sees the slot's arrivals.", "before-arrival"
    )
    release: Annotated[str, choice("all", "partial")] = _key("Whether it may send only some trucks.", "all")
    slot: Annotated[str | None, DURATION] = _key("The length of a slot, which allows real units.", None)


class TruckClass(Section):
    name: Annotated[str | None, TEXT] = _key("Its name in results.", None)
    share: Annotated[float, _PROBABILITY] = _key("The chance that an arriving truck is of this class.")
    deadline: Annotated[int | str, _DEADLINE] = _key("Its credits on arrival.")


class Fuel(Section):
    trip_cost: Annotated[float, _COST] = _key("The fuel bill of one truck driving the trip alone.")
    leader_saving: Annotated[float, _PROBABILITY] = _key("The share of it that a platoon's leader saves.")
    follower_saving: Annotated[float, _PROBABILITY] = _key("The share that each follower saves.")


class Costs(Section):
    expiry: Annotated[float, _COST] = _key("C_ex: the cost of a missed deadline.")
    waiting: Annotated[float | str, per_slot(limits.COST, "45/h")] = _key("ω: the cost of one truck waiting.")
    platoon_scale: Annotated[float | None, _COST] = _key("γ in the paper's formula; 1 by default.", None)
    platoon: Annotated[tuple[float, ...] | None, list_of(_COST, limits.CAPACITY)] = _key(
        "C_pt(1) to C_pt(L), in place of the formula.", None
    )
    fuel: Fuel | None = _key("Fuel figures, from which the table is derived.", None)

    at_most_one = ("platoon_scale", "platoon", "fuel")


class Simulation(Section):
    slots: Annotated[int | str | None, slot_count(1, limits.SLOTS)] = _key(
        "Slots measured in each replication: 1e6 by default, or the whole of a trace.", None
    )
    warmup: Annotated[int | str, slot_count(0, limits.SLOTS)] = _key("Slots run first and not measured.", 0)
    replications: Annotated[int, number(1, limits.REPLICATIONS, whole=True)] = _key("Independent runs.", 100)
    confidence: Annotated[float, number(0, 1, percent=True, strict=True)] = _key("Of the intervals.", 0.99)
    seed: Annotated[int, number(0, 2**64 - 1, whole=True)] = _key("The same seed repeats a run.", 1)


class Bernoulli(Section):
    kind: Annotated[str, choice("bernoulli")] = "bernoulli"
    probability: Annotated[float, _PROBABILITY] = _key("p: the chance that a truck arrives in a slot.")


class Poisson(Section):
    kind: Annotated[str, choice("poisson")] = "poisson"
    rate: Annotated[float | str, _RATE] = _key("The mean number of trucks.")


class Phased(Section):
    probabilities: Annotated[tuple[float, ...] | None, list_of(_PROBABILITY, limits.PROFILE_STEPS)] = _key(
        "The chance of one truck a slot, by phase.", None
    )
    rates: Annotated[tuple[float | str, ...] | None, list_of(_RATE, limits.PROFILE_STEPS)] = _key(
        "The Poisson mean, by phase.", None
    )

    exactly_one = ("probabilities", "rates")


def _check_chain(rows: Sequence[Sequence[float]]) -> None:
    if any(len(row) != len(rows) for row in rows):
        raise InputError(f"each of the {len(rows)} rows needs {len(rows)} entries")
    ahead = [
        {later for later, chance in enumerate(row) if chance} | {phase} for phase, row in enumerate(rows)
    ]
    for via in range(len(rows)):
        ahead = [phases | ahead[via] if via in phases else phases for phases in ahead]
    if not set.intersection(*ahead):
        raise InputError(
            "the phases fall into groups that never reach each other, so there is no one long run"
        )


_ROW = list_of(_PROBABILITY, limits.MARKOV_PHASES, lambda row: values.require_sum_of_one(row, "its chances"))


class Markov(Phased):
    kind: Annotated[str, choice("markov")] = "markov"
    transitions: Annotated[
        tuple[tuple[float, ...], ...], list_of(_ROW, limits.MARKOV_PHASES, _check_chain)
    ] = _key("Row i: the chance of each phase in the slot after one in phase i.")


class Profile(Phased):
    kind: Annotated[str, choice("profile")] = "profile"
    slots_per_step: Annotated[int | str, slot_count(1, limits.PROFILE_SLOTS)] = _key(
        "How long each entry lasts.", 1
    )


_NAMES = list_of(TEXT, 1000)
_ONE_OR_MORE = Kind(
    lambda value: _NAMES.read(value if isinstance(value, list | tuple) else [value]),
    "a name or a list of names",
    {"anyOf": [TEXT.json_schema, _NAMES.json_schema]},
)


def _read_filters(value: Any) -> tuple[str, ...]:
    if isinstance(value, dict):
        return tuple(f"{column}={','.join(_ONE_OR_MORE.read(kept))}" for column, kept in value.items())
    return _ONE_OR_MORE.read(value)


_FILTERS = Kind(_read_filters, "COLUMN=V1,V2 or a list of those", {"type": ["string", "array", "object"]})


class Trace(Section):
    kind: Annotated[str, choice("trace")] = "trace"
    file: Annotated[str, TEXT] = _key("A vehicle log or a table of counts, relative to the scenario.")
    time: Annotated[tuple[str, ...] | None, _ONE_OR_MORE] = _key("The column or columns of the time.", None)
    count: Annotated[str | None, TEXT] = _key("The column of counts; 'none' for one row a vehicle.", None)
    only: Annotated[tuple[str, ...] | None, _FILTERS] = _key("Keep the rows with these values.", None)
    date_order: Annotated[str | None, choice("dmy", "mdy", "ymd")] = _key("Where dates are ambiguous.", None)
    share: Annotated[float, _PROBABILITY] = _key("The share of trucks that stop.", 1)
    fit_on: Annotated[float, number(0, 0.99, percent=True)] = _key(
        "The first part of the file, which is used to fit a model and is not replayed.", 0
    )


Arrivals = Bernoulli | Poisson | Markov | Profile | Trace
ARRIVALS: dict[str, type[Section]] = {
    "bernoulli": Bernoulli,
    "poisson": Poisson,
    "markov": Markov,
    "profile": Profile,
    "trace": Trace,
}


class PolicyEntry(BaseModel):
    """Further keys are the policy's parameters."""

    model_config = ConfigDict(extra="allow", defer_build=True)

    use: str = _key("A built-in name, file.py:name or module:name.")
    label: Annotated[str | None, TEXT] = _key("Its name in results.", None)


class ScenarioFile(Section):
    """A platoonsim scenario."""

    format: Annotated[int, number(1, FORMAT, whole=True)] = _key("The version of this file format.", FORMAT)
    version: Annotated[str | None, TEXT] = _key("The version of platoonsim that wrote the file.", None)
    name: Annotated[str | None, TEXT] = _key("Names the results folder; the file's name by default.", None)
    description: Annotated[str | None, TEXT] = _key("Free text.", None)
    station: Station
    arrivals: Arrivals
    costs: Costs
    classes: list[TruckClass] | None = _key("Kinds of truck, in place of one deadline.", None)
    policies: list[str | PolicyEntry] | None = _key("The policies to compare.", None)
    simulation: Simulation | None = None
    sweep: dict[str, list[Any]] | None = _key("Dotted keys, and the values to try for each.", None)


def json_schema() -> dict[str, Any]:
    schema = ScenarioFile.model_json_schema()
    for section in (schema, *schema["$defs"].values()):
        for key in section["properties"].values():
            if key.get("default", 0) is None:
                del key["default"]
    # A sweep may supply a required key, so an editor insists on them only where there is no sweep.
    needed = {name: schema["$defs"][name.title()].pop("required") for name in ("station", "costs")}
    without_sweep = {"properties": {name: {"required": keys} for name, keys in needed.items()}}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **schema,
        "patternProperties": {"^x-": {"description": "Ignored: a place for anchors."}},
        "if": {"required": ["sweep"]},
        "else": without_sweep,
    }
