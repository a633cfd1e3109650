"""Results as tables of text and sentences, for the terminal and the HTML pages alike."""

from collections.abc import Callable
from typing import Any, NamedTuple

from platoonsim.base.units import parse_duration
from platoonsim.experiment.results import Results, Row
from platoonsim.solvers.space import describe_count

SYMBOLS = {
    "station.capacity": "L",
    "station.deadline": "T",
    "arrivals.probability": "p",
    "costs.expiry": "C_ex",
    "costs.waiting": "ω",
    "costs.platoon_scale": "γ",
}
SIZE_KEYS = ("station.capacity", "station.deadline")
_NEAR_BEST = 0.99

Column = tuple[str, Callable[[Row], str]]


class Table(NamedTuple):
    headings: list[str]
    groups: list[list[list[str]]]  # rows, by sweep point
    text_columns: int  # the leading ones; the rest hold numbers
    omitted: int = 0  # sweep points


def number(value: float | None, digits: int = 5) -> str:
    """To that many significant digits."""
    if value is None:
        return "–"
    return (
        f"{value:,.0f}"
        if 10 ** (digits - 1) <= abs(value) < 1e12
        else f"{value:#.{digits}g}"
        if value
        else "0"
    )


def percent(value: float | None, sign: str = "") -> str:
    return "–" if value is None else f"{round(100 * value, 2) + 0.0:{sign}.2f}%"


def money(value: float | None) -> str:
    return "–" if value is None else f"{value:,.2f}"


def count(value: int | None) -> str:
    return "unknown" if value is None else describe_count(value)


def point_name(row: Row) -> str:
    return ", ".join(
        f"{SYMBOLS.get(key, key)} = {setting(value)}" for key, value in row["parameters"].items()
    )


def setting(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def by_point(rows: list[Row]) -> list[list[Row]]:
    groups: dict[int, list[Row]] = {}
    for row in rows:
        groups.setdefault(row["point"], []).append(row)
    return list(groups.values())


def policy_name(row: Row) -> str:
    chosen = row.get("delta") is not None and "delta=" not in row["policy"]
    return f"{row['policy']} (δ={row['delta']})" if chosen else row["policy"]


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


def property_verdict(check: Row) -> str:
    return "–" if check["holds"] is None else "holds" if check["holds"] else f"{check['violations']:,} fail"


def counter_example(example: Row, phased: bool) -> str:
    state, other = (f"({', '.join(map(str, example[key]))})" for key in ("state", "other"))
    return f"{state} against {other}" + (
        f" in phase {example['phase']}" if phased and example["phase"] is not None else ""
    )


def best_size(rows: list[Row]) -> Row | None:
    """In a sweep of the station's size with fuel figures: the smallest within 1% of the best saving."""
    if (
        len(rows) < 2
        or not set(rows[0]["parameters"]) <= set(SIZE_KEYS)
        or rows[0]["saving_per_truck"] is None
    ):
        return None
    best = max(row["saving_per_truck"] for row in rows)
    near = [row for row in rows if row["saving_per_truck"] >= _NEAR_BEST * best > 0]
    return min(
        near, key=lambda row: [magnitude(row["parameters"].get(key, 0)) for key in SIZE_KEYS], default=None
    )


def magnitude(value: float | str) -> float:
    return parse_duration(value) if isinstance(value, str) else value


def saving_verdict(row: Row) -> str:
    """Empty without fuel figures."""
    if row["saving_per_truck"] is None:
        return ""
    waiting = row["split"]["waiting"] if "split" in row else row["waiting_cost"]
    amount = money(abs(row["saving_per_truck"])) + " a truck"
    amount += "" if row["saving_per_day"] is None else f", {money(abs(row['saving_per_day']))} a day"
    if row["saving_per_truck"] <= 0:
        loss = f"loses {amount}" if row["saving_per_truck"] else "saves nothing"
        return f"Platooning does not pay here: against everyone driving alone, the best rule {loss}."
    if not waiting:
        return (
            "Waiting for a platoon does not pay here. Trucks that arrive in the same slot still save "
            f"{amount}."
        )
    return f"Net saving against everyone driving alone: {amount}."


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


def protocol(rows: list[Row]) -> str:
    def each(key: str) -> str:
        values = sorted({row[key] for row in rows})
        return f"{values[0]:,}" if len(values) == 1 else f"{values[0]:,} to {values[-1]:,}"

    runs = "1 run" if each("replications") == "1" else f"{each('replications')} runs"
    engines = " and ".join(sorted({row["engine"] for row in rows}))
    return f"cost per slot in {runs} of {each('slots')} slots, seed {each('seed')}, engine: {engines}"


def run_verdict(results: Results) -> str:
    """On the best policy that a station could really follow."""
    bounds = {
        entry["label"] for entry in results._document["scenario"]["policies"] if entry["use"] == "hindsight"
    }
    real = [
        row for row in results.rows if row["policy"] not in bounds and row["saving_per_truck"] is not None
    ]
    best = max(real, key=lambda row: row["saving_per_truck"], default=None)
    return (
        f"Best: {best['policy']}{' at ' * bool(best['parameters'])}{point_name(best)}. {saving_verdict(best)}"
        if best
        else ""
    )


def size_verdict(best: Row) -> str:
    return f"Best size: {point_name(best)}, the smallest station within 1% of the largest saving."
