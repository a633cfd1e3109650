"""The compiled engine: many tabulated policies over one draw of the arrivals."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from platoonsim.base.arrays import Ints
from platoonsim.engines.automaton import Automaton, Bank
from platoonsim.engines.rule import Rule
from platoonsim.engines.stepper import Stepper, lay_out
from platoonsim.engines.tally import Tally
from platoonsim.model.station import Model
from platoonsim.model.stream import ArrivalStream, Replication
from platoonsim.solvers.hindsight import best_schedule
from platoonsim.solvers.tables import Table

# Slots drawn at once: few enough to stay in the cache, and enough that threads seldom wait for the GIL.
CHUNK = 1 << 18


@dataclass(frozen=True, eq=False)
class Stepped:
    model: Model
    rule: Rule | None  # None plans each replication with hindsight

    def start(self, replication: Replication) -> Stepper:
        return Stepper(self.model, self.rule or Rule.of_schedule(hindsight_schedule(self.model, replication)))


Program = Automaton | Stepped


def hindsight_schedule(model: Model, replication: Replication) -> Ints:
    stream = ArrivalStream(model, replication.seed, replication.number)
    schedule = best_schedule(model, stream.take(replication.warmup + replication.slots), replication.warmup)
    return schedule if model.partial else (schedule > 0).astype(schedule.dtype) * model.capacity


def compile_table(model: Model, table: Table | None, slots: int) -> Program:
    """The faster kernel for a run of that many slots."""
    rule = Rule.of_table(model, table) if table else None
    return (rule and Automaton.build(model, rule, slots)) or Stepped(model, rule)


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
        deadlines = {stepper.deadlines for stepper in steppers}
        # Heavy traffic gets shorter chunks, so that a chunk's trucks stay in the cache too.
        chunk = max(1, chunk // min(1 + self._model.arrivals.most_per_slot // 16, 64))
        for bank in self._banks:
            bank.restart()

        def advance(done: int, slots: int) -> list[Tally]:
            for arrivals in stream.chunks(slots, chunk):
                trucks = {each: lay_out(arrivals, each, done) for each in deadlines}
                for stepper in steppers:
                    stepper.feed(*trucks[stepper.deadlines])
                for bank in self._banks:
                    bank.feed(arrivals)
                done += len(arrivals.counts)
                on_slots(len(arrivals.counts))
            return [stepper.tally() for stepper in steppers] + [t for b in self._banks for t in b.tallies()]

        warm = advance(0, replication.warmup) if replication.warmup else []
        tallies = advance(replication.warmup, replication.slots)
        if warm:
            tallies = [end.since(start) for start, end in zip(warm, tallies, strict=True)]
        by_program = dict(zip(self._order, tallies, strict=True))
        return [by_program[number] for number in range(len(tallies))]
