"""Exporting each point of a scenario for a model checker."""

from pathlib import Path
from typing import Any

from platoonsim.base.errors import InputError
from platoonsim.base.files import stamp
from platoonsim.experiment.exact import planning_model
from platoonsim.reports.folder import OutputFolder
from platoonsim.reports.prism import prism_model
from platoonsim.scenario.loading import Scenario


def export_scenario(scenario: Scenario, language: str, out: Path) -> dict[str, Any]:
    if language.casefold() != "prism":
        raise InputError(f"--format must be prism, not '{language}'.")
    folder = OutputFolder(out, ("model.prism", "model-[0-9]*.prism"))
    files, rows, notes = {}, [], list[str]()
    for number, point in enumerate(scenario._points):
        name = "model.prism" if len(scenario._points) == 1 else f"model-{number}.prism"
        files[name] = prism_model(planning_model(point.build_model(), notes))
        rows.append({"point": number, "parameters": point.parameters, "file": str(out / name)})
    notes += folder.write(files)
    return stamp("export") | {"results": rows, "notes": list(dict.fromkeys(notes))}
