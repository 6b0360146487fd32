"""Evaluation of all of a model's data, blaming each failure on the definition that causes it."""

import math
from dataclasses import replace

from ftx.model.elements import BasicEvent, Element
from ftx.model.errors import ModelError
from ftx.model.evaluate import Evaluator
from ftx.model.expression import Expression, Operation, parameters_of, subexpressions
from ftx.model.model import Model

_ARGUMENTS = {"exponential": 2, "system-mission-time": 0}


def is_duration(hours: float | None) -> bool:
    """Whether a mission time is usable, or not stated."""
    return hours is None or 0 <= hours < math.inf


class Values:
    """`events` holds each basic event that has a value, `failures` each cause of a lack of one.

    What depends on an undefined, clashing, cyclic or failed parameter is in neither.
    """

    def __init__(self, model: Model) -> None:
        if not is_duration(model.mission_time):
            model = replace(model, mission_time=None)
        self.events: list[tuple[BasicEvent, float]] = []
        self.failures: list[tuple[Element, str]] = []
        self._evaluator = Evaluator(model)
        self._sound: set[str] = set()
        self._evaluate_parameters(model)
        for event in model.basic_events:
            if isinstance(event.expression, float):
                self.events.append((event, event.expression))
            elif event.expression is not None:
                value = self._value(event, event.expression)
                if value is not None:
                    self.events.append((event, value))

    def _evaluate_parameters(self, model: Model) -> None:
        """Each parameter after those that it needs, which never reaches one in a cycle."""
        index = model.parameter_index
        clashing = {p.name for p in model.parameters if index[p.name] is not p}
        waiting = {n: {ref.name for ref in parameters_of(p.expression)} for n, p in index.items()}
        users: dict[str, list[str]] = {}
        for name, needs in waiting.items():
            for need in needs:
                users.setdefault(need, []).append(name)
        ready = [name for name, needs in waiting.items() if not needs]
        while ready:
            name = ready.pop()
            if name in clashing or self._value(index[name], index[name].expression) is None:
                continue
            self._sound.add(name)
            for user in users.get(name, ()):
                waiting[user].remove(name)
                if not waiting[user]:
                    ready.append(user)

    def _value(self, owner: Element, expression: Expression) -> float | None:
        for item in subexpressions(expression):
            if isinstance(item, Operation):
                given = len(item.args)
                if given != (needed := _ARGUMENTS.get(item.op, given)):
                    self.failures.append(
                        (owner, f"{item.op} takes {needed} arguments, not {given}")
                    )
                    return None
        if all(ref.name in self._sound for ref in parameters_of(expression)):
            try:
                return self._evaluator.value(expression)
            except ModelError as problem:
                self.failures.append((owner, problem.diagnostics[0].message))
            except (ArithmeticError, ValueError) as problem:
                self.failures.append((owner, str(problem)))
        return None
