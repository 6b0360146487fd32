"""Point values of expressions."""

import math
from typing import NamedTuple

from ftx.model.diagnostics import Location, error
from ftx.model.errors import ModelError
from ftx.model.expression import Expression, Operation, ParameterRef, parameters_of
from ftx.model.graph import postorder
from ftx.model.model import DEFAULT_MISSION_TIME, Model


class Chance(NamedTuple):
    """A probability and its complement, each computed on its own so that neither loses digits."""

    p: float
    q: float

    def negated(self) -> "Chance":
        """The chance of the opposite event."""
        return Chance(self.q, self.p)


class Evaluator:
    """Evaluates the expressions of one model at its mission time. Raises `ModelError`."""

    def __init__(self, model: Model) -> None:
        self._parameters = model.parameter_index
        self._time = DEFAULT_MISSION_TIME if model.mission_time is None else model.mission_time
        self._values: dict[str, float] = {}

    def value(self, expression: Expression, where: Location | None = None) -> float:
        """The point value. `where` places an error."""
        if isinstance(expression, ParameterRef):
            return self._parameter(expression.name, where)
        if not isinstance(expression, Operation):
            return float(expression)
        if expression.op == "system-mission-time":
            return self._time
        if expression.op == "exponential":
            return self.chance(expression, where).p
        raise ModelError(error("unknown-operation", f"cannot evaluate {expression.op}", where))

    def chance(self, expression: Expression, where: Location | None = None) -> Chance:
        """The point value as a probability, with its complement."""
        if isinstance(expression, Operation) and expression.op == "exponential":
            rate, time = (self.value(arg, where) for arg in expression.args)
            if not (rate >= 0 and time >= 0):
                message = f"exponential needs a rate and a time of at least 0, not {rate}, {time}"
                raise ModelError(error("invalid-expression", message, where))
            return Chance(-math.expm1(-rate * time), math.exp(-rate * time))
        p = self.value(expression, where)
        return Chance(p, 1 - p)

    def _parameter(self, name: str, where: Location | None) -> float:
        def needs(name: str) -> list[str]:
            if name not in self._parameters:
                raise ModelError(error("undefined-parameter", f"{name} is not defined", where))
            return [ref.name for ref in parameters_of(self._parameters[name].expression)]

        for each in postorder([name], needs, self._values):
            parameter = self._parameters[each]
            self._values[each] = self.value(parameter.expression, parameter.location)
        return self._values[name]
