"""The terminal during one command: results on standard output, and all else on standard error."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from time import monotonic
from typing import Any

from rich import progress as bars
from rich.console import Console

from platoonsim.base.errors import PolicyError
from platoonsim.base.progress import Progress
from platoonsim.base.units import rough_duration
from platoonsim.experiment.results import Results
from platoonsim.reports import formats
from platoonsim.reports.folder import default_folder
from platoonsim.reports.plain import say
from platoonsim.reports.terminal import show_results
from platoonsim.scenario.loading import Scenario, load_scenario, parse_overrides

_LOG_SECONDS = 15
_PIPE_WIDTH = 160


class Terminal(Progress):
    """A bar with the time left; where standard error is a file or a pipe, a line now and then instead."""

    def __init__(self) -> None:
        self._errors = Console(stderr=True)
        self._bar = bars.Progress(
            bars.TextColumn("{task.description}"),
            bars.BarColumn(),
            bars.TaskProgressColumn(),
            bars.TimeRemainingColumn(),
            bars.TextColumn("left"),
            console=self._errors,
            transient=True,
            refresh_per_second=4,
            redirect_stdout=False,
            disable=not self._errors.is_terminal,
        )
        self._task = self._bar.add_task("", visible=False)
        self._logged = monotonic()

    def start(self, task: str, total: float) -> None:
        self._bar.reset(self._task, total=total, description=task, visible=True)

    def advance(self, units: float = 1) -> None:
        self._bar.advance(self._task, units)
        if self._bar.disable and monotonic() - self._logged > _LOG_SECONDS:
            self._logged, task = monotonic(), self._bar.tasks[0]
            left = f", about {rough_duration(task.time_remaining)} left" if task.time_remaining else ""
            self.notice(f"{task.description}: {task.percentage:.0f}%{left}")

    def notice(self, message: str) -> None:
        say(self._errors, message)

    @contextmanager
    def working(self) -> Iterator[Terminal]:
        """What a plug-in prints goes to standard error, so that --json stays one document."""
        if not self._bar.disable:
            self._bar.start()
        try:
            with redirect_stdout(sys.stderr):
                yield self
        finally:
            if not self._bar.disable:
                self._bar.stop()

    def notes(self, notes: Iterable[str]) -> None:
        for note in notes:
            self.notice(f"Note: {note}")


def open_scenario(source: str, settings: list[str] | None, out: Path | None) -> tuple[Scenario, Path]:
    scenario = load_scenario(source, parse_overrides(settings or []))
    return scenario, out or default_folder(scenario.name)


def output() -> Console:
    return Console(width=None if sys.stdout.isatty() else _PIPE_WIDTH)


def print_json(document: dict[str, Any]) -> None:
    sys.stdout.write(formats.as_json(document))


def perform(call: Callable[[Progress], Results], as_json: bool) -> None:
    """Do the work under a progress bar, and print its results."""
    with Terminal().working() as terminal:
        results = call(terminal)
    print_json(results.to_dict()) if as_json else show_results(output(), results)
    terminal.notes(results.notes)
    if results.failures:
        raise PolicyError("\n".join([*results._errors(), "The other policies' results are kept."]))
