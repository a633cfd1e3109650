"""Telling a table of counts from a vehicle log, and reading its numbers."""

import re

import numpy as np

from platoonsim.base.arrays import Floats
from platoonsim.base.errors import InputError
from platoonsim.traces.sheet import Row, Sheet, fold, is_numeric

_COUNT_NAME = re.compile(r"count|volume|flow|total|trucks|vehicles|lorries|hgv|anzahl|lkw")
_OTHER_NAME = re.compile(
    r"speed|mph|km/?h|kph|class|lane|channel|site|station|direction|length|weight|axle|interval|gap|headway"
    r"|number$|id\b|\b(no|nr)\b|^#$"
)
_MISSING = {"", "-", "--", "–", "—", "?", ".", "na", "n/a", "#n/a", "nan", "null", "none", "missing"}
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,]([0-9]+))?")
_PLAIN = re.compile(r"[-+]?[0-9]{1,15}(?:[.,][0-9]*)?(?:[eE][-+]?[0-9]{1,2})?")
_MOST_TRUCKS = 1e7


def guess_count_column(sheet: Sheet, taken: list[int], moments: Floats) -> int | None:
    """None means one row a vehicle."""
    candidates = []
    for column, name in enumerate(map(fold, sheet.names)):
        cells = [cell for cell in sheet.sample(column) if cell.casefold() not in _MISSING]
        numeric = 2 * sum(map(is_numeric, cells)) > len(cells)
        if numeric and column not in taken and (_COUNT_NAME.search(name) or not _OTHER_NAME.search(name)):
            candidates.append(column)
    named = any(_COUNT_NAME.search(fold(sheet.names[column])) for column in candidates)
    regular = _is_regular(moments)
    steps = np.diff(np.sort(moments))
    if not candidates and len(steps) >= 8 and steps.min() == steps.max() >= 60:
        raise InputError(
            f"{sheet.source}: the times are evenly spaced, as in a table of counts, but no column looks "
            "like counts. Name one with --count, or give --count none if each row is one vehicle."
        )
    if not candidates or not (named or regular):
        return None
    if len(candidates) == 1 and (regular or (moments % 60 == 0).all()):
        return candidates[0]
    raise InputError(
        f"{sheet.source}: the counts could be in {sheet.listing(candidates)}. Choose with --count (in a "
        "scenario, 'count' under arrivals), or give --count none if each row is one vehicle."
    )


def _is_regular(moments: Floats) -> bool:
    distinct, rows = np.unique(moments, return_counts=True)
    return len(distinct) > 1 and all(
        np.unique(values, return_counts=True)[1].max() >= 0.6 * len(values)
        for values in (np.diff(distinct), rows)
    )


def read_counts(sheet: Sheet, rows: list[Row], column: int) -> Floats:
    """NaN where a count is missing, which counters write as a blank, a word or a negative number."""
    cells = [row.cells[column] for row in rows]
    filled = {cell for cell in cells if cell.casefold() not in _MISSING}
    doubtful = {cell for cell in filled if _GROUPED.fullmatch(cell) and _PLAIN.fullmatch(cell)}  # 1,234
    marks = {cell[-4] for cell in doubtful}
    as_decimals = any(mark in cell and not _GROUPED.fullmatch(cell) for cell in filled for mark in marks)
    if doubtful == filled and all(cell.endswith("000") for cell in filled):
        as_decimals = True
    elif doubtful and doubtful == filled:
        row = next(row for row in rows if row.cells[column] in doubtful)
        raise InputError(
            f"{sheet.source}:{row.line}: '{row.cells[column]}' could have decimals or thousands, and no "
            "other count settles which. Save the counts without a separator."
        )
    values = {cell: _number(cell, as_decimals and cell in doubtful) for cell in filled}
    for row, cell in zip(rows, cells, strict=True):
        if cell in values and not values[cell] <= _MOST_TRUCKS:
            raise InputError(
                f"{sheet.source}:{row.line}: '{cell[:40]}' in column '{sheet.names[column]}' is not a count."
            )
    counts = np.array([values.get(cell, np.nan) for cell in cells])
    return np.where(counts < 0, np.nan, counts)


def _number(cell: str, as_decimals: bool) -> float:
    if (grouped := _GROUPED.fullmatch(cell)) and not as_decimals:
        return float(cell.replace(grouped[1], "").replace(",", "."))
    return float(cell.replace(",", ".")) if _PLAIN.fullmatch(cell) else np.nan
