"""The compiled engine: many tabulated policies over one draw of the arrivals."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from platoonsim.base.arrays import Ints
from platoonsim.engines.automaton import MOST_STATES, Automaton, Bank
from platoonsim.engines.stepper import Stepper, rule_for, rule_for_schedule
from platoonsim.engines.tally import Tally
from platoonsim.model.station import Model
from platoonsim.model.stream import CHUNK, ArrivalStream, Replication
from platoonsim.solvers.full_space import FullSpace, count_states
from platoonsim.solvers.hindsight import best_schedule
from platoonsim.solvers.tables import CompactTable, FullTable, Table


@dataclass(frozen=True, eq=False)
class Stepped:
    model: Model
    table: Table | None  # None plans each replication with hindsight

    def start(self, replication: Replication) -> Stepper:
        if self.table is None:
            return Stepper(self.model, rule_for_schedule(hindsight_schedule(self.model, replication)))
        return Stepper(self.model, rule_for(self.model, self.table))


Program = Automaton | Stepped


def hindsight_schedule(model: Model, replication: Replication) -> Ints:
    stream = ArrivalStream(model, replication.seed, replication.number)
    schedule = best_schedule(model, stream.take(replication.warmup + replication.slots), replication.warmup)
    return schedule if model.partial else (schedule > 0).astype(schedule.dtype) * model.capacity


def compile_table(model: Model, table: Table | None, slots: int) -> Program:
    """The faster kernel for a run of that many slots."""
    if table is None or not model.has_paper_arrivals or len(model.classes) > 1:
        return Stepped(model, table)
    most = min(MOST_STATES, slots // 8)
    if isinstance(table, CompactTable):
        if count_states(model) > most:
            return Stepped(model, table)
        space = FullSpace(model)
        table = FullTable(space, table.on(space))
    return Automaton.build(model, table, slots) if len(table.space) <= most else Stepped(model, table)


class CompiledRun:
    """Programs whose models share one arrival stream. Use it from one thread at a time."""

    def __init__(self, programs: Sequence[Program]) -> None:
        self._model = programs[0].model
        self._stepped = {n: program for n, program in enumerate(programs) if isinstance(program, Stepped)}
        by_stride: dict[int, dict[int, Automaton]] = defaultdict(dict)
        for number, program in enumerate(programs):
            if isinstance(program, Automaton):
                by_stride[program.stride][number] = program
        self._banks = [Bank(list(automata.values())) for automata in by_stride.values()]
        self._order = [*self._stepped, *(number for automata in by_stride.values() for number in automata)]

    def simulate(
        self,
        replication: Replication,
        on_slots: Callable[[int], None] = lambda slots: None,
        chunk: int = CHUNK,
    ) -> list[Tally]:
        stream = ArrivalStream(self._model, replication.seed, replication.number)
        steppers = [program.start(replication) for program in self._stepped.values()]
        kernels: list[Stepper | Bank] = [*steppers, *self._banks]
        for bank in self._banks:
            bank.restart()

        def advance(slots: int) -> list[Tally]:
            for arrivals in stream.chunks(slots, chunk):
                for kernel in kernels:
                    kernel.feed(arrivals)
                on_slots(len(arrivals.counts))
            return [stepper.tally() for stepper in steppers] + [t for b in self._banks for t in b.tallies()]

        if replication.warmup:
            warm = advance(replication.warmup)
            tallies = [end.since(start) for start, end in zip(warm, advance(replication.slots), strict=True)]
        else:
            tallies = advance(replication.slots)
        by_program = dict(zip(self._order, tallies, strict=True))
        return [by_program[number] for number in range(len(tallies))]
