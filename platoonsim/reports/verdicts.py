"""What a planner should conclude: the saving, and the best size of station."""

from platoonsim.base.units import parse_duration
from platoonsim.experiment.results import Results, Row
from platoonsim.reports.wording import money, point_name

SIZE_KEYS = ("station.capacity", "station.deadline")
_NEAR_BEST = 0.99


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
        near, key=lambda row: [_magnitude(row["parameters"].get(key, 0)) for key in SIZE_KEYS], default=None
    )


def _magnitude(value: float | str) -> float:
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
