"""What the commands print. Everything from the user goes in as plain Text, never as Rich markup."""

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from platoonsim.experiment.results import Results, Row
from platoonsim.reports import tables, verdicts, wording
from platoonsim.reports.plain import printable, say
from platoonsim.reports.tables import Table
from platoonsim.reports.wording import number, percent, point_name

_DETAILED_POINTS = 8
_LISTED_POINTS = 30
_RULE_LINES = 100


def show_table(console: Console, table: Table) -> None:
    drawn = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
    for place, heading in enumerate(table.headings):
        is_text = place < table.text_columns
        drawn.add_column(
            Text(printable(heading)),
            justify="left" if is_text else "right",
            overflow="fold",
            no_wrap=not is_text,
        )
    for group in table.groups:
        for place, row in enumerate(group, 1):
            drawn.add_row(*(Text(printable(cell)) for cell in row), end_section=place == len(group))
    console.print(drawn)
    if table.omitted:
        say(console, f"... and {table.omitted:,} more points, in the CSV and JSON files.")


def show_results(console: Console, results: Results) -> None:
    by_kind = {"run": _show_run, "solve": _show_solution, "reach": _show_reach, "check": _show_check}
    by_kind[results._document["kind"]](console, results)


def _show_run(console: Console, results: Results) -> None:
    rows = results.rows
    say(console, f"{results._document['name']}: {wording.protocol(rows)}", "bold")
    show_table(console, tables.run_table(rows, _DETAILED_POINTS * 2))
    if any(row["classes"][1:] for row in rows):
        console.print()
        show_table(console, tables.service_table(rows, _DETAILED_POINTS))
    if verdict := verdicts.run_verdict(results):
        say(console, f"\n{verdict}")


def _show_solution(console: Console, results: Results) -> None:
    rows = results.rows
    say(console, f"{results._document['name']}: exact long-run cost per slot", "bold")
    detailed = len(rows) <= _DETAILED_POINTS
    show_table(
        console,
        tables.solve_table(rows, len(rows)) if detailed else tables.optimum_table(rows, _LISTED_POINTS),
    )
    best = verdicts.best_size(rows)
    if best:
        say(console, f"\n{verdicts.size_verdict(best)}")
    for row in [best] if best else rows if detailed else []:
        _show_rule(console, row)
    if not (best or detailed):
        say(console, "The rule of every point is in solve.json.")


def _show_rule(console: Console, row: Row) -> None:
    say(
        console,
        f"\n{'Optimal' if row['certified'] else 'Best known'} "
        f"rule{' at ' * bool(row['parameters'])}{point_name(row)}:",
        "bold",
    )
    shown = row["rule"][:_RULE_LINES]
    for line in shown:
        say(console, f"  {line}")
    if len(row["rule"]) > len(shown):
        say(console, f"  ... and {len(row['rule']) - len(shown):,} more lines, in solve.html.")
    if verdict := verdicts.saving_verdict(row):
        say(console, verdict)
    if horizon := row.get("horizon"):
        say(
            console,
            f"Over {horizon['slots']:,} slots from empty: {number(horizon['total_cost'], 7)} in all, "
            f"{number(horizon['cost_per_slot'], 7)} a slot.",
        )


def _show_reach(console: Console, results: Results) -> None:
    rows = results.rows
    say(
        console,
        f"{results._document['name']}: states under '{rows[0]['policy']}', and the paper's properties",
        "bold",
    )
    show_table(console, tables.reach_table(rows, _LISTED_POINTS))
    for row in rows[:_DETAILED_POINTS]:
        at = f"{point_name(row)}: " * bool(row["parameters"])
        for name, check in row["properties"].items():
            if check["violations"]:
                say(
                    console,
                    f"{at}({name}) fails, for instance at "
                    f"{wording.counter_example(check['examples'][0], row['phases'] > 1)}.",
                )
        boundary = [
            f"({name}) {check['one_credit']['violations']:,}"
            for name, check in row["properties"].items()
            if check.get("one_credit", {}).get("violations")
        ]
        if boundary:
            say(console, f"{at}counted apart, failures where a truck has one credit: {', '.join(boundary)}.")


def _show_check(console: Console, results: Results) -> None:
    say(console, f"'{results.rows[0]['policy']}' keeps the contract on {results._document['name']}:", "bold")
    for check in results.rows[0]["checks"]:
        say(console, f"  it {check}")
    for row in results.rows[:_DETAILED_POINTS]:
        at = f"{point_name(row)}: " * bool(row["parameters"])
        basis = "exact" if row["exact"] else "simulated"
        say(
            console,
            f"\n{at}{basis} cost {number(row['cost'])}, optimal {number(row['optimal_cost'])}, gap "
            f"{percent(row['gap'], '+')}",
            "bold",
        )
        losses = [
            [
                f"({', '.join(map(str, loss['credits']))})" if loss["credits"] else "empty",
                str(loss["phase"]), loss["action"], loss["best_action"], percent(loss["frequency"]),
                number(loss["loss"], 3), percent(loss["loss_per_slot"] / row["loss_per_slot"]),
            ]
            for loss in row["worst_states"][:5]
        ]  # fmt: skip
        if losses:
            show_table(
                console,
                Table(
                    ["credits", "phase", "it does", "best", "how often", "loss", "of the gap"], [losses], 4
                ),
            )
    if len(results.rows) > _DETAILED_POINTS:
        say(console, f"... and {len(results.rows) - _DETAILED_POINTS:,} more points, in check.json.")


def show_fit(console: Console, document: Row) -> None:
    rates = document["trucks_per_hour"]
    shape = (
        f"a daily profile, from {min(rates):.1f} to {max(rates):.1f}"
        if rates[1:]
        else f"one rate, {rates[0]:.1f}"
    )
    say(console, f"Read {document['trucks']:,} trucks. Fitted {shape} stopping trucks an hour.")
    say(console, document["burstiness"])
    say(
        console, f"Wrote {document['scenario']}, and fit.png beside it. Put in your own costs, then solve it."
    )


def show_claims(console: Console, claims: list[Row]) -> None:
    rows = [
        [claim["where"], claim["claim"], claim["computed"], "holds" if claim["holds"] else "DOES NOT HOLD"]
        for claim in claims
    ]
    show_table(console, Table(["", "the paper", "this run", "verdict"], [rows], 3))


def show_training(console: Console, document: Row) -> None:
    rows = [
        [
            row["range"],
            row["predictor"],
            f"{row['instances']:,}",
            percent(row["accuracy"]),
            f"{row['mean_regret']:.4%}",
            f"{row['regret_p99']:.4%}",
        ]
        for row in document["results"]
    ]
    show_table(
        console,
        Table(
            ["held out", "predictor", "instances", "accuracy", "mean regret", "99th percentile"], [rows], 2
        ),
    )
    say(console, f"Use it as {{use: delta-deep, weights: {document['weights']}}}")


def show_catalogue(console: Console, document: Row) -> None:
    policies = [
        [row["name"], ", ".join(row["parameters"]), row["description"]] for row in document["policies"]
    ]
    show_table(console, Table(["policy", "parameters", "what it does"], [policies], 3))
    console.print()
    show_table(
        console,
        Table(["scenario", "what it shows"], [[list(row.values()) for row in document["scenarios"]]], 2),
    )
