"""The whole paper: its six simulations, its three policy maps, and its claims."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from platoonsim.base.errors import InputError, PolicyError
from platoonsim.base.progress import SILENT, Progress
from platoonsim.experiment.plan import make_plan
from platoonsim.experiment.running import execute
from platoonsim.experiment.solving import solve_scenario
from platoonsim.reachability.report import reach_scenario
from platoonsim.reports.claims import check_claims
from platoonsim.reports.folder import OutputFolder
from platoonsim.reports.paper_files import paper_document, paper_files
from platoonsim.scenario.keys import parse_path
from platoonsim.scenario.loading import Scenario, bundled_scenarios, load_scenario

FIGURES = ("fig4a", "fig4b", "fig4c", "fig5a", "fig5b", "fig5c")
REGIMES = ("release-on-arrival", "release-pairs", "wait-for-full")
_FILES = (
    "report.html", "paper.json", "paper.csv",
    *(f"{name}.{kind}" for name in ("fig4", "fig5", "policy-maps") for kind in ("png", "svg")),
)  # fmt: skip


def reproduce_paper(overrides: Mapping[str, Any], out: Path, progress: Progress) -> dict[str, Any]:
    for key in overrides:
        if parse_path(key)[0] != "simulation":
            raise InputError(
                f"--set {key}: the paper fixes that; reproduce takes only keys under simulation."
            )
    scenarios = {name: _bundled(name, overrides) for name in FIGURES}
    folder = OutputFolder(out, _FILES)
    runs = {
        name: execute(make_plan(scenario, "auto", progress), progress=progress)
        for name, scenario in scenarios.items()
    }
    if errors := [error for results in runs.values() for error in results._errors()]:
        raise PolicyError("\n".join(errors))
    maps = {name: reach_scenario(_bundled(name, {"policies": ["optimal"]}), SILENT) for name in REGIMES}
    best = solve_scenario(_bundled("fig5a", {"policies": ["best-threshold"]}), "auto", None, SILENT)
    claims = check_claims(runs, maps, [row["policy_costs"]["best-threshold"] for row in best.rows])
    for note in folder.write(paper_files(runs, maps, claims)):
        progress.notice(note)
    progress.notice(f"Wrote {out / 'report.html'}, with the figures beside it.")
    return paper_document(runs, claims)


def _bundled(name: str, overrides: Mapping[str, Any]) -> Scenario:
    return load_scenario(bundled_scenarios()[name], overrides)
