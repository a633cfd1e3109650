"""Figures, points and policies as short pieces of text."""

from typing import Any

from platoonsim.base.numbers import describe_count
from platoonsim.experiment.results import Row

SYMBOLS = {
    "station.capacity": "L",
    "station.deadline": "T",
    "arrivals.probability": "p",
    "costs.expiry": "C_ex",
    "costs.waiting": "ω",
    "costs.platoon_scale": "γ",
}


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


def policy_name(row: Row) -> str:
    chosen = row.get("delta") is not None and "delta=" not in row["policy"]
    return f"{row['policy']} (δ={row['delta']})" if chosen else row["policy"]


def property_verdict(check: Row) -> str:
    return "–" if check["holds"] is None else "holds" if check["holds"] else f"{check['violations']:,} fail"


def counter_example(example: Row, phased: bool) -> str:
    state, other = (f"({', '.join(map(str, example[key]))})" for key in ("state", "other"))
    return f"{state} against {other}" + (
        f" in phase {example['phase']}" if phased and example["phase"] is not None else ""
    )


def protocol(rows: list[Row]) -> str:
    def each(key: str) -> str:
        values = sorted({row[key] for row in rows})
        return f"{values[0]:,}" if len(values) == 1 else f"{values[0]:,} to {values[-1]:,}"

    runs = "1 run" if each("replications") == "1" else f"{each('replications')} runs"
    engines = " and ".join(sorted({row["engine"] for row in rows}))
    return f"cost per slot in {runs} of {each('slots')} slots, seed {each('seed')}, engine: {engines}"
