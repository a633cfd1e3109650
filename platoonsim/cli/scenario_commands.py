"""The commands that take a scenario. Their imports wait until they run, which keeps --help quick."""

from typing import Annotated, Any

from typer import Argument, Option

from platoonsim.cli.options import Json, Out, ScenarioName, Settings

_POLICY_HELP = "A name, a label in the scenario, file.py:name, or '{use: threshold, delta: 5}'."


def run(
    scenario: ScenarioName,
    engine: Annotated[str, Option(metavar="auto|simpy|compiled", help="auto compiles what it can.")] = "auto",
    jobs: Annotated[
        int | None,
        Option(metavar="N", help="Processes for SimPy (default 1); threads when compiled (default all)."),
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    resume: Annotated[
        bool, Option("--resume", help="Continue an interrupted run in the same folder.")
    ] = False,
    events: Annotated[
        int, Option(metavar="SLOTS", min=0, help="Log each truck in the first SLOTS slots.")
    ] = 0,
    settings: Settings = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Simulate the policies and compare their costs.

    Example: platoonsim run fig4a --set arrivals.probability=0.2
    """
    from platoonsim import api
    from platoonsim.cli.session import open_scenario, perform

    loaded, folder = open_scenario(scenario, settings, out)
    options: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "resume": resume, "events": events}
    perform(
        lambda bar: api.run(loaded, engine=engine.casefold(), out=folder, _progress=bar, **options), as_json
    )


def solve(
    scenario: ScenarioName,
    method: Annotated[
        str, Option(metavar="auto|compact|full", help="auto is compact, or full if needed.")
    ] = "auto",
    horizon: Annotated[
        int | None, Option(metavar="N", help="Also write V, Q and Δ for up to N slots.")
    ] = None,
    settings: Settings = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Find the optimal rule and the exact cost of each policy.

    Example: platoonsim solve fig4a --set station.capacity=3
    """
    from platoonsim import api
    from platoonsim.cli.session import open_scenario, perform

    loaded, folder = open_scenario(scenario, settings, out)
    perform(
        lambda bar: api.solve(loaded, method=method.casefold(), horizon=horizon, out=folder, _progress=bar),
        as_json,
    )


def reach(
    scenario: ScenarioName,
    policy: Annotated[str, Option(metavar="P", help=_POLICY_HELP)] = "optimal",
    settings: Settings = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Show which states a stationary policy reaches, and check the paper's theorems.

    Example: platoonsim reach release-pairs --policy deadline
    """
    from platoonsim import api
    from platoonsim.cli.session import open_scenario, perform

    loaded, folder = open_scenario(scenario, settings, out)
    perform(lambda bar: api.reach(loaded, _policy(policy), out=folder, _progress=bar), as_json)


def check_policy(
    policy: Annotated[str, Argument(metavar="POLICY", help=_POLICY_HELP, show_default=False)],
    scenario: ScenarioName = "fig4a",
    settings: Settings = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Check a policy's contract, and show where it loses to the optimum (on fig4a by default).

    Example: platoonsim check-policy my_rules.py:patient fig4b
    """
    from platoonsim import api
    from platoonsim.cli.session import open_scenario, perform

    loaded, folder = open_scenario(scenario, settings, out)
    perform(lambda bar: api.check_policy(_policy(policy), loaded, out=folder, _progress=bar), as_json)


def export(
    scenario: ScenarioName,
    language: Annotated[str, Option("--format", metavar="prism", help="The language to write.")] = "prism",
    settings: Settings = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Write the decision process for the PRISM and Storm model checkers.

    Example: platoonsim export release-pairs --format prism
    """
    from platoonsim.cli.session import Terminal, open_scenario, output, print_json
    from platoonsim.reports.export import export_scenario
    from platoonsim.reports.plain import say

    loaded, folder = open_scenario(scenario, settings, out)
    document = export_scenario(loaded, language, folder)
    Terminal().notes(document["notes"])
    if as_json:
        print_json(document)
    for row in [] if as_json else document["results"]:
        say(output(), row["file"])


def _policy(text: str) -> Any:
    from platoonsim.scenario.loading import parse_overrides

    return parse_overrides([f"policy={text}"])["policy"] if text.lstrip().startswith("{") else text
