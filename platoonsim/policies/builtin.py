"""The built-in policies. A function's parameters after the first are the policy's keys in a scenario."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # checking a scenario must not wait for the solvers to load
    from platoonsim.policies.problem import Problem, Rule


def optimal(problem: Problem) -> Rule:
    """Release when the exact solver's table says so (Gomides et al. 2025)."""
    return problem.optimal_rule()


def greedy(problem: Problem) -> Rule:
    """Never release a partial platoon (Gomides et al. 2025)."""
    return problem.threshold_rule(0)


def deadline(problem: Problem) -> Rule:
    """Release at the last chance before an expiry (Gomides et al. 2025)."""
    return problem.threshold_rule(problem.model.last_chance)


def threshold(problem: Problem, delta: int) -> Rule:
    """Release when the earliest credits are delta or fewer."""
    return problem.threshold_rule(delta)._replace(delta=delta)


def best_threshold(problem: Problem) -> Rule:
    """The threshold rule with the delta of least exact cost."""
    return threshold(problem, problem.best_delta())


def delta_deep(problem: Problem, weights: Path | None = None) -> Rule:
    """The threshold rule with the delta that a neural network predicts (Gomides et al. 2025)."""
    return threshold(problem, problem.predicted_delta(weights))


def hybrid(problem: Problem, q: int, delta: int) -> Rule:
    """Release at q trucks, or at delta credits or fewer: the usual rule of shipment consolidation."""
    return problem.threshold_rule(delta, trucks=q)._replace(delta=delta)


def immediate(problem: Problem) -> Rule:
    """Always release."""
    return problem.threshold_rule(0, trucks=0)


def table(problem: Problem, file: Path, point: int | None = None) -> Rule:
    """Follow a table that 'solve' saved."""
    return problem.stored_rule(file, point)


def hindsight(problem: Problem) -> Rule:
    """Not a policy but a bound: the least cost on the same arrivals with the future known."""
    return problem.hindsight_rule()


_ALL: list[Callable[..., Rule]] = [
    optimal, greedy, deadline, threshold, best_threshold, delta_deep, hybrid, immediate, table, hindsight,
]  # fmt: skip
BUILT_INS = {function.__name__.replace("_", "-"): function for function in _ALL}
