"""The entry point. Exit status: 0 done, 2 the user's input is wrong, 1 anything else."""

import atexit
import gc
import io
import sys
from collections.abc import Callable
from typing import Annotated, NoReturn

import typer

from platoonsim.base.errors import InputError, PlatoonsimError
from platoonsim.base.version import VERSION
from platoonsim.cli import other_commands, scenario_commands

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

_COMMANDS: dict[str, Callable[..., None]] = {
    "run": scenario_commands.run,
    "solve": scenario_commands.solve,
    "reach": scenario_commands.reach,
    "fit": other_commands.fit,
    "check-policy": scenario_commands.check_policy,
    "reproduce": other_commands.reproduce,
    "train": other_commands.train,
    "export": scenario_commands.export,
    "init": other_commands.init,
    "list": other_commands.list_all,
    "schema": other_commands.schema,
}
for _name, _command in _COMMANDS.items():
    app.command(_name, short_help=str(_command.__doc__).partition("\n")[0])(_command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"platoonsim {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Simulate, solve and compare dispatch policies for truck platoons with deadlines.

    Example: platoonsim run fig4a
    """


def main() -> None:
    # Importing numba and Matplotlib makes some 300,000 lasting objects. Collecting among them, again and
    # again and once more at exit, would take a fifth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    invoke(sys.argv[1:])


def invoke(arguments: list[str]) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console that lacks δ should still get its table
    try:
        app(arguments, prog_name="platoonsim")
    except InputError as error:
        _fail(str(error), 2)
    except (PlatoonsimError, OSError, MemoryError) as error:
        _fail(str(error) or "out of memory.", 1)
    except SystemExit as stop:
        if stop.code == 130:  # Typer's status for Ctrl-C
            _fail("interrupted. Earlier results are untouched, and 'run --resume' continues a run.", 1)
        raise


def _fail(message: str, status: int) -> NoReturn:
    from platoonsim.reports.plain import printable

    print(
        f"Error: {printable(message)}" if "\n" not in message else f"Errors:\n{printable(message)}",
        file=sys.stderr,
    )
    sys.exit(status)
