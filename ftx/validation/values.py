"""Evaluation of all of a model's data, blaming each failure on the definition that causes it."""

import math
from collections.abc import Collection
from dataclasses import replace

from ftx.core.diagnostics import Diagnostic
from ftx.core.errors import ModelError
from ftx.core.grouping import grouped
from ftx.model.elements import BasicEvent, Element
from ftx.model.expression import Expression, Operation, ParameterRef, parameters_of, subexpressions
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator
from ftx.model.stochastic.operations import malformed

_OPEN = ("extern-function", "test-initiating-event", "test-functional-event")


def is_duration(hours: float | None) -> bool:
    """Whether a mission time is usable, or not stated."""
    return hours is None or 0 <= hours < math.inf


class Values:
    """`events` holds each basic event that has a value, `failures` each cause of a lack of one.

    What depends on an undefined, clashing, cyclic or failed parameter is in neither. Nor is what
    calls external code or tests the path taken, since it has no value before the analysis.
    """

    def __init__(self, model: Model, set_parameters: Collection[str] = ()) -> None:
        if not is_duration(model.mission_time):
            model = replace(model, mission_time=None)
        self.events: list[tuple[BasicEvent, float]] = []
        self.failures: list[tuple[Element, Diagnostic]] = []
        self.evaluator = Evaluator(model)
        self._sound: set[str] = set()
        self._varying = set(set_parameters)
        self._evaluate_parameters(model)
        for event in model.basic_events:
            if isinstance(event.expression, float):
                self.events.append((event, event.expression))
            elif event.expression is not None:
                value = self.value(event, event.expression)
                if value is not None:
                    self.events.append((event, value))
        for group in model.ccf_groups:
            self.value(group, group.distribution)
            for factor in group.factors:
                self.value(group, factor.expression, factor.line)

    def value(
        self, owner: Element, expression: Expression, line: int | None = None
    ) -> float | None:
        """The point value, if it can be known. A failure is added to `failures`."""
        if wrong := [(owner, problem) for problem in malformed(expression, owner.at(line))]:
            self.failures += wrong
        elif self.is_known(expression):
            try:
                return self.evaluator.value(expression, owner.at(line))
            except ModelError as problem:
                self.failures.append((owner, problem.diagnostics[0]))
        return None

    def is_known(self, expression: Expression) -> bool:
        """Whether all that the expression needs has a value."""
        return not any(
            item.name not in self._sound
            if isinstance(item, ParameterRef)
            else isinstance(item, Operation) and item.op in _OPEN
            for item in subexpressions(expression)
        )

    def varies(self, expression: Expression) -> bool:
        """Whether the expression depends on a parameter that an instruction sets."""
        return any(ref.name in self._varying for ref in parameters_of(expression))

    def _evaluate_parameters(self, model: Model) -> None:
        """Each parameter after those that it needs, which never reaches one in a cycle."""
        index = model.parameter_index
        clashing = {p.name for p in model.parameters if index[p.name] is not p}
        waiting = {n: {ref.name for ref in parameters_of(p.expression)} for n, p in index.items()}
        users = grouped((need, name) for name, needs in waiting.items() for need in needs)
        ready = [name for name, needs in waiting.items() if not needs]
        while ready:
            name = ready.pop()
            if name in clashing or self.value(index[name], index[name].expression) is None:
                continue
            self._sound.add(name)
            if name in self._varying:
                self._varying.update(users.get(name, ()))
            for user in users.get(name, ()):
                waiting[user].remove(name)
                if not waiting[user]:
                    ready.append(user)
        for name, needs in waiting.items():
            if needs:  # it has no value, but its own form can still be wrong
                self.value(index[name], index[name].expression)
