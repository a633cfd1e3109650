"""The files that `reproduce` writes: the paper's three figures, and its claims."""

from matplotlib.figure import Figure

from platoonsim.base.files import stamp
from platoonsim.experiment.results import Results
from platoonsim.reachability.report import Reachability
from platoonsim.reports import state_plots, tables, wording
from platoonsim.reports.canvas import both_formats, drawing, new_figure
from platoonsim.reports.claims import ABOUT, NEGLIGIBLE_GAP, Claim
from platoonsim.reports.cost_plots import draw_lines
from platoonsim.reports.folder import Files
from platoonsim.reports.formats import as_csv, as_json
from platoonsim.reports.pages import data_uri, render_page


def paper_document(runs: dict[str, Results], claims: list[Claim]) -> dict[str, object]:
    rows = [{"scenario": name, **row} for name, results in runs.items() for row in results.rows]
    return stamp("reproduce") | {"claims": [claim._asdict() for claim in claims], "results": rows}


@drawing()
def paper_files(runs: dict[str, Results], maps: dict[str, Reachability], claims: list[Claim]) -> Files:
    images = both_formats("policy-maps", _maps(maps))
    for figure in ("fig4", "fig5"):
        images |= both_formats(
            figure, _panels({name: run for name, run in runs.items() if name.startswith(figure)})
        )
    page = render_page(
        "paper.html",
        claims=claims,
        about=ABOUT,
        negligible=NEGLIGIBLE_GAP,
        protocol=wording.protocol([row for run in runs.values() for row in run.rows]),
        images={name: data_uri(images[f"{name}.svg"]) for name in ("fig4", "fig5", "policy-maps")},
        runs={name: tables.run_table(run.rows, len(run.rows)) for name, run in runs.items()},
    )
    summary = as_csv(
        {"scenario": name, **record} for name, run in runs.items() for record in run._records("summary")
    )
    return {
        "paper.json": as_json(paper_document(runs, claims)),
        "paper.csv": summary,
        **images,
        "report.html": page,
    }


def _panels(runs: dict[str, Results]) -> Figure:
    figure = new_figure(12.5, 4)
    for axes, (name, run) in zip(figure.subplots(1, 3), runs.items(), strict=True):
        draw_lines(axes, run.rows, "station.capacity", f"{name}: {_settings(run)}")
    return figure


def _maps(maps: dict[str, Reachability]) -> Figure:
    figure = new_figure(12.5, 4.6)
    for axes, (name, report) in zip(figure.subplots(1, 3), maps.items(), strict=True):
        [row] = report.rows
        title = f"{name}: {row['reachable']} of {row['states']} reachable\n{_settings(report)}"
        state_plots.pair_map(
            axes, [about for _, about in report.graph().nodes(data=True)], row["deadline"], title
        )
    state_plots.add_legend(figure, {"hold", "release", "unreachable"})
    return figure


def _settings(results: Results) -> str:
    scenario = results._document["scenario"]
    return (
        f"T = {scenario['station']['deadline']}, p = {scenario['arrivals']['probability']}, C_ex = "
        f"{scenario['costs']['expiry']}"
    )
