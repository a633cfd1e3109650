"""Results as tables of text, for the terminal and the HTML pages alike."""

from collections.abc import Callable
from typing import Any, NamedTuple

from platoonsim.experiment.results import Row
from platoonsim.reports.wording import (
    SYMBOLS,
    count,
    money,
    number,
    percent,
    policy_name,
    property_verdict,
    setting,
)

Column = tuple[str, Callable[[Row], str]]


class Table(NamedTuple):
    headings: list[str]
    groups: list[list[list[str]]]  # rows, by sweep point
    text_columns: int  # the leading ones; the rest hold numbers
    omitted: int = 0  # sweep points


def by_point(rows: list[Row]) -> list[list[Row]]:
    groups: dict[int, list[Row]] = {}
    for row in rows:
        groups.setdefault(row["point"], []).append(row)
    return list(groups.values())


def run_table(rows: list[Row], most_points: int) -> Table:
    levels = {row["confidence"] for row in rows}
    level = f"{100 * levels.pop():g}% " if len(levels) == 1 else ""

    def gap(row: Row) -> str:
        margin = "" if row["gap_high"] is None else f" ± {100 * (row['gap_high'] - row['gap']):.2f}"
        return percent(row["gap"], "+") + margin

    columns: list[Column] = [("policy", policy_name)]
    columns += [("engine", lambda row: row["engine"])] * (len({row["engine"] for row in rows}) > 1)
    text_columns = len(columns)
    columns += [
        ("mean cost", lambda row: number(row["mean_cost"])),
        (
            f"{level}CI",
            lambda row: (
                "–" if row["ci_high"] is None else f"± {number(row['ci_high'] - row['mean_cost'], 2)}"
            ),
        ),
        ("exact", lambda row: number(row["exact_cost"])),
        ("gap to optimal", gap),
    ]
    return _table(rows, columns + _saving_columns(rows), text_columns, most_points)


def service_table(rows: list[Row], most_points: int) -> Table:
    """With a row for each class, where there are several."""
    lines = [
        row | {"name": "all"} | part
        for row in rows
        for part in [Row(), *(row["classes"] if row["classes"][1:] else [])]
    ]
    columns: list[Column] = [("policy", policy_name)]
    columns += [("class", lambda row: row["name"])] * (len(lines) > len(rows))
    text_columns = len(columns)
    columns += [
        ("trucks", lambda row: f"{row['arrived']:,}"),
        ("mean wait", lambda row: number(row["mean_wait"], 3)),
        ("95% wait", lambda row: "–" if row["wait_p95"] is None else str(row["wait_p95"])),
        ("expired", lambda row: percent(row["expiry_rate"])),
    ]
    return _table(lines, columns, text_columns, most_points)


def solve_table(rows: list[Row], most_points: int) -> Table:
    lines = []
    for row in rows[: most_points + 1]:
        method = row["method"] if row["certified"] else f"uncertified, ≥ {number(row['lower_bound'], 7)}"
        others = {label: cost for label, cost in row["policy_costs"].items() if label != "optimal"}
        lines.append(
            row | {"policy": f"optimal ({method})", "cost": row["optimal_cost"], "split": row["split"]}
        )
        for label, cost in others.items():
            lines.append(
                row
                | row["policy_savings"][label]
                | {"policy": label, "cost": cost, "split": row["policy_splits"][label]}
            )

    def part(name: str) -> Column:
        return name, lambda row: number(row["split"] and row["split"][name], 3)

    columns: list[Column] = [
        ("policy", lambda row: row["policy"]),
        ("exact cost", lambda row: number(row["cost"], 7)),
        (
            "gap",
            lambda row: percent(
                row["cost"] / row["optimal_cost"] - 1
                if row["cost"] is not None and row["optimal_cost"]
                else None,
                "+",
            ),
        ),
    ]
    columns += _saving_columns(rows) or [part("waiting"), part("dispatch"), part("expiry")]
    return _table(lines, columns, 1, most_points)._replace(omitted=max(0, len(rows) - most_points))


def optimum_table(rows: list[Row], most_points: int) -> Table:
    """A line for each point, for long sweeps."""
    columns: list[Column] = [
        ("method", lambda row: row["method"] + " (uncertified)" * (not row["certified"])),
        ("optimal cost", lambda row: number(row["optimal_cost"], 7)),
    ]
    table = _table(rows, columns + _saving_columns(rows), 1, most_points)
    return table._replace(groups=[[line for group in table.groups for line in group]])


def reach_table(rows: list[Row], most_points: int) -> Table:
    def verdict(name: str) -> Column:
        return f"({name})", lambda row: property_verdict(row["properties"][name])

    columns: list[Column] = [_column(key, count) for key in ("states", "reachable", "unreachable")]
    table = _table(rows, columns + [verdict(name) for name in "abcde"], 0, most_points)
    return table._replace(groups=[[line for group in table.groups for line in group]])


def _saving_columns(rows: list[Row]) -> list[Column]:
    keys = [
        key for key in ("saving_per_truck", "saving_per_day") if any(row[key] is not None for row in rows)
    ]
    return [_column(key, money) for key in keys]


def _column(key: str, show: Callable[[Any], str]) -> Column:
    return key.replace("_per_", "/"), lambda row: show(row[key])


def _table(rows: list[Row], columns: list[Column], text_columns: int, most_points: int) -> Table:
    keys, points = list(rows[0]["parameters"]), by_point(rows)
    groups = [
        [
            [setting(row["parameters"][key]) if place == 0 else "" for key in keys]
            + [show(row) for _, show in columns]
            for place, row in enumerate(group)
        ]
        for group in points[:most_points]
    ]
    headings = [SYMBOLS.get(key, key) for key in keys] + [heading for heading, _ in columns]
    return Table(headings, groups, len(keys) + text_columns, len(points) - len(groups))
