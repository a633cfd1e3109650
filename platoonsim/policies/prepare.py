"""From a policy's name to the policy itself, for one model."""

from dataclasses import dataclass
from typing import Any

from platoonsim.base.errors import InputError, PolicyError, TooLargeError
from platoonsim.model.policy import Policy, Promise
from platoonsim.model.station import Model
from platoonsim.policies.builtin import BUILT_INS
from platoonsim.policies.plugin import Plugin
from platoonsim.policies.problem import Problem
from platoonsim.policies.spec import PolicySpec
from platoonsim.policies.tabulate import tabulate
from platoonsim.solvers.tables import Table


@dataclass(frozen=True, eq=False)
class Prepared:
    spec: PolicySpec
    policy: Policy
    table: Table | None
    delta: int | None = None
    untabulated: str = ""  # why a plug-in has no table, and what would give it one

    @property
    def is_hindsight(self) -> bool:
        return self.spec.built_in and self.table is None


class Preparer:
    """Loads each plug-in and each file once, however many sweep points use it."""

    def __init__(self) -> None:
        self._plugins: dict[tuple[object, str], Plugin] = {}
        self._files: dict[Any, Any] = {}

    def problem(self, model: Model, method: str = "auto") -> Problem:
        return Problem(model, method, self._files)

    def plugin(self, spec: PolicySpec) -> Plugin:
        key = (spec.use if isinstance(spec.use, str) else id(spec.use), repr(spec.parameters))
        if key not in self._plugins:
            self._plugins[key] = Plugin(spec)
        return self._plugins[key]

    def prepare(self, spec: PolicySpec, problem: Problem, slots: int) -> Prepared:
        """Raises PolicyError if the policy fails or does not apply to this model."""
        if not spec.built_in:
            return self._prepare_plugin(spec, problem.model, slots)
        try:
            rule = BUILT_INS[spec.use](problem, **spec.parameters)
        except InputError as error:
            raise PolicyError(f"Policy '{spec.label}' cannot run here: {error}") from None
        return Prepared(
            spec, Policy(spec.label, problem.model, rule.promise, rule.make), rule.table, rule.delta
        )

    def _prepare_plugin(self, spec: PolicySpec, model: Model, slots: int) -> Prepared:
        plugin = self.plugin(spec)
        policy = Policy(spec.label, model, plugin.promise, plugin, plugin.location)
        if policy.promise is Promise.NONE:
            why = (
                "it is not marked stationary; if its answer depends on the view alone, add "
                "@platoonsim.stationary"
            )
            return Prepared(spec, policy, None, untabulated=why)
        try:
            return Prepared(spec, policy, tabulate(policy, slots))
        except TooLargeError as error:
            why = str(error).rstrip(".")
            if policy.promise is Promise.STATIONARY:
                why += "; if it reads only waiting and earliest, mark it @platoonsim.stationary(compact=True)"
            return Prepared(spec, policy, None, untabulated=why)
