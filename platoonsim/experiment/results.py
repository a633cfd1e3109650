"""The results of any command: one JSON document, readable as rows or as a DataFrame."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from platoonsim.base.errors import InputError, suggest
from platoonsim.base.files import read_document, stamp
from platoonsim.scenario.loading import Scenario

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
Columns = dict[str, list[Any]]
RESULT_FILES = {"run": "results.json", "solve": "solve.json", "reach": "reach.json", "check": "check.json"}


class Results:
    def __init__(self, document: dict[str, Any]) -> None:
        self._document = document

    @property
    def rows(self) -> list[Row]:
        """The `results` of the JSON output."""
        return self._document["results"]

    @property
    def notes(self) -> list[str]:
        return self._document["notes"]

    @property
    def failures(self) -> list[Row]:
        """The policies that failed, each with `parameters`, `policy` and `error`. They have no row."""
        return self._document["failures"]

    def to_dict(self) -> dict[str, Any]:
        """What --json prints."""
        return {key: value for key, value in self._document.items() if key != "tables"}

    def to_frame(self, table: str = "summary") -> pd.DataFrame:
        """The rows, with a column for each swept key; or a further table, such as 'replications'."""
        import pandas as pd

        return pd.DataFrame(list(self._records(table)))

    def _errors(self) -> list[str]:
        """The first for each policy, however many points it failed at."""
        first: dict[str, str] = {}
        for failure in self.failures:
            first.setdefault(failure["policy"], failure["error"])
        return list(first.values())

    def _records(self, table: str) -> Iterator[Row]:
        if table == "summary":
            return map(_flat, self.rows)
        tables = self._document["tables"]
        if table not in tables:
            known = ["summary", *tables]
            raise InputError(
                f"There is no table '{table}'.{suggest(table, known)} Tables: {', '.join(known)}."
            )
        parameters = {row["point"]: _flat(row["parameters"]) for row in self.rows}
        records = (
            dict(zip(tables[table], values, strict=True))
            for values in zip(*tables[table].values(), strict=True)
        )
        return (parameters[record["point"]] | record for record in records)

    def __repr__(self) -> str:
        return f"<Results of {self._document['kind']} {self._document['name']!r}, {len(self.rows)} row(s)>"


def result_document(
    kind: str,
    scenario: Scenario,
    rows: list[Row],
    notes: list[str],
    failures: list[Row],
    tables: dict[str, Columns],
) -> dict[str, Any]:
    notes = list(dict.fromkeys([*scenario._points[0].shared.notes, *notes]))
    about = {"name": scenario.name, "scenario": scenario._resolved}
    return stamp(kind) | about | {"results": rows, "notes": notes, "failures": failures, "tables": tables}


def as_columns(records: list[Row]) -> Columns:
    return {key: [record[key] for record in records] for key in (records[0] if records else ())}


def load_results(path: str | os.PathLike[str]) -> Results:
    """Read back results.json, solve.json, reach.json or check.json; from a folder, the first it has."""
    file = Path(path)
    if file.is_dir():
        file = next(
            (file / name for name in RESULT_FILES.values() if (file / name).exists()), file / "results.json"
        )
    document: dict[str, Any] = {"tables": {}} | read_document(file, *RESULT_FILES)
    expected = {"name": str, "results": list, "notes": list, "failures": list, "tables": dict}
    for key, kind in expected.items():
        if not isinstance(document.get(key), kind):
            raise InputError(f"{file}: damaged; '{key}' is missing or of the wrong type.")
    return Results(document)


def _flat(row: Row, prefix: str = "") -> Row:
    """Nested values get dotted names. Lists stay in the JSON, apart from swept values."""
    flat: Row = dict(row.get("parameters", {}))
    for key, value in row.items():
        if isinstance(value, dict) and key not in ("parameters", "properties", "platoon_sizes"):
            flat |= _flat(value, f"{prefix}{key}.")
        elif not isinstance(value, list | dict):
            flat[prefix + key] = value
    return flat
