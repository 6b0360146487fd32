"""When each component fails. Step 0 is the start of the mission, and step j is phase j."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, error, note, warning
from ftx.core.errors import ModelError
from ftx.core.limits import Limits
from ftx.core.wording import listed
from ftx.logic.circuit import Variable
from ftx.model.expression import Expression, Operation, ParameterRef, subexpressions
from ftx.model.missions import Mission, PhaseData
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator
from ftx.model.stochastic.failure_models import exponential
from ftx.model.stochastic.probability import Probability, number

NEVER = Probability(0.0, 1.0)
_ROUNDING = 1e-13
_LAWS = {"exponential", "GLM", "Weibull"}
_TIME = "system-mission-time"
_OWN_DATA = "give it a law without repair, or use --rates or --probabilities"
_REFUSALS = {
    "no-probability": ("there is no failure data for {}", "give it, or use --rates"),
    "mission-initiator": (
        "{}: a frequency is not a component's failure law",
        "use tops without initiators",
    ),
    "repairable-component": (
        "a mission has no repair, but the law of {} has repair or periodic tests",
        _OWN_DATA,
    ),
    "decreasing-law": (
        "a mission has no repair, but the probability of {} falls with time",
        _OWN_DATA,
    ),
    "probability-range": (
        "the probability of {} leaves [0, 1] during the mission",
        "correct the law, or shorten the mission",
    ),
}

Life = Sequence[Probability]
"""For each step, the chance of failing in it given survival so far."""


class Component(NamedTuple):
    """A life, and for each phase the chance of failure if that phase were all there is."""

    life: Life
    alone: Sequence[Probability]


def within(steps: Iterable[Probability]) -> Probability:
    """The chance of failing in one of these consecutive steps, given survival until the first."""
    p, q = NEVER
    for step in steps:
        p, q = p + q * step.p, q * step.q
    return Probability(min(p, 1.0), q)


def gain(before: Probability, after: Probability) -> float:
    """The rise of a probability, taken from the side that has the digits."""
    return after.p - before.p if before.p < 0.5 else before.q - after.q


def life_of(failed: Sequence[Probability]) -> Life:
    """The life that has these chances of having failed by the end of each step."""
    return [
        Probability(min(max(gain(a, b), 0.0) / a.q, 1.0), min(b.q / a.q, 1.0)) if a.q else NEVER
        for a, b in pairwise([NEVER, *failed])
    ]


class _RefusedError(Exception):
    """A component does not fit a mission. The argument is a key of `_REFUSALS`."""


class Laws:
    """Turns the data of basic events into components of one mission."""

    def __init__(self, model: Model, mission: Mission) -> None:
        self._model = model
        self._given = {data.name: data for data in mission.components}
        self._hours = [float(phase.duration) for phase in mission.phases]
        self._at_ends = [Evaluator(model, t) for t in accumulate(self._hours, initial=0.0)]
        self._alone = [Evaluator(model, t) for t in self._hours]
        self._constant: list[str] = []
        self._own_time: list[str] = []

    def components(self, variables: dict[int, Variable], limits: Limits) -> dict[int, Component]:
        """The component of each variable. Raises `ModelError`, naming all that do not fit."""
        found = {}
        refused = defaultdict(list)
        for node, variable in variables.items():
            limits.tick()
            try:
                found[node] = self._component(*variable)
            except _RefusedError as refusal:
                refused[refusal.args[0]].append(variable.name)
        problems = []
        for code, names in refused.items():
            message, fix = _REFUSALS[code]
            where = getattr(self._model.events.get(names[0]), "location", None)
            problems.append(error(code, message.format(listed(names)), where, fix))
        if problems:
            raise ModelError(*problems)
        return found

    def remarks(self) -> Iterable[Diagnostic]:
        """What an analyst should know about how the data was read."""
        if self._constant:
            message = f"a constant probability counts from the start: {listed(self._constant)}"
            yield note("failed-from-start", message)
        if self._own_time:
            message = (
                f"the law of {listed(self._own_time)} has a time of its own, "
                "so it is a constant probability, which counts from the start"
            )
            fix = "write the law over the mission time, or use --rates"
            yield warning("fixed-time-law", message, fix=fix)

    def _component(self, name: str, expression: Expression | None) -> Component:
        event = self._model.events.get(name)
        if getattr(event, "initiator", False):
            raise _RefusedError("mission-initiator")
        if name in self._given:
            return self._by_phase(self._given[name])
        if expression is None:
            raise _RefusedError("no-probability")
        operations = self._operations(expression)
        if any(map(self._repairs, operations)):
            raise _RefusedError("repairable-component")
        where = event.location if event else None
        failed = [each.probability(expression, where) for each in self._at_ends]
        alone = [each.probability(expression, where) for each in self._alone]
        if not all(0 <= chance.p <= 1 for chance in (*failed, *alone)):
            raise _RefusedError("probability-range")
        if any(gain(a, b) < -_ROUNDING * min(a) for a, b in pairwise(failed)):
            raise _RefusedError("decreasing-law")
        used = {each.op for each in operations}
        if _TIME not in used and failed[0].p:
            (self._own_time if used & _LAWS else self._constant).append(name)
        match expression:
            case Operation("exponential", (rate, Operation(op=time))) if time == _TIME:
                if all(each.op != _TIME for each in self._operations(rate)):
                    return Component([NEVER, *alone], alone)  # no memory, so no subtraction
        return Component(life_of(failed), alone)

    def _by_phase(self, data: PhaseData) -> Component:
        if data.kind == "rates":
            alone = list(map(exponential, data.values, self._hours))
            return Component([NEVER, *alone], alone)
        life = [NEVER]
        for j, p in enumerate(data.values):
            left = max(math.fsum([1, *(-x for x in data.values[: j + 1])]), 0.0)
            life.append(Probability(p / (p + left), left / (p + left)) if p else NEVER)
        return Component(life, [number(min(p, 1)) for p in data.values])

    def _repairs(self, operation: Operation) -> bool:
        if operation.op == "GLM":
            return any(each.value(operation.args[2]) for each in self._at_ends)
        return operation.op == "periodic-test"

    def _operations(self, expression: Expression) -> list[Operation]:
        """The operations in an expression and in the parameters under it."""
        found, seen, pending = [], set(), [expression]
        while pending:
            for item in subexpressions(pending.pop()):
                if isinstance(item, Operation):
                    found.append(item)
                elif isinstance(item, ParameterRef) and item.name not in seen:
                    seen.add(item.name)
                    pending.append(self._model.parameter_index[item.name].expression)
        return found
