"""Point values of expressions."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from ftx.core.checkpoints import checkpoint
from ftx.core.diagnostics import Diagnostic, Location, error
from ftx.core.errors import ModelError
from ftx.model.expression import Expression, Operation, ParameterRef, parameters_of
from ftx.model.model import Model
from ftx.model.stochastic.operations import DEVIATES, Form, form_of, malformed, place
from ftx.model.stochastic.probability import Probability as Probability
from ftx.model.stochastic.probability import number

T = TypeVar("T")
EXTERN = "extern-function"
"""The code of the error for a call of external code. The model is valid, but has no value."""

Draw = Callable[[str, Sequence[float]], float]
"""Gives a random deviate a value, from its name and the checked values of its arguments."""


class Evaluator:
    """Evaluates the expressions of one model. Raises `ModelError`.

    `time` (hours) replaces the model's mission time, and `draw` the means of the deviates. Each
    parameter is evaluated once, so one evaluator is one instant and one random trial.
    """

    def __init__(self, model: Model, time: float | None = None, draw: Draw | None = None) -> None:
        self._model, self._time = model, model.hours if time is None else time
        self._draw = draw
        self._values: dict[str, Probability | Diagnostic] = {}

    def value(self, expression: Expression, where: Location | None = None) -> float:
        """The point value; true is 1 and false is 0. `where` places an error."""
        return self.probability(expression, where).p

    def value_or(self, expression: Expression | None, otherwise: T) -> float | T:
        """The point value, or something else where there is no expression or it has no value."""
        with suppress(ModelError):
            if expression is not None:
                return self.value(expression)
        return otherwise

    def probability(self, expression: Expression, where: Location | None = None) -> Probability:
        """The point value as a probability, with its complement. Its range is not checked."""
        checkpoint()
        if isinstance(expression, float):
            return Probability(expression, 1 - expression)
        for ref in parameters_of(expression):
            if ref.name not in self._values:
                self._settle(ref, where)
        p, q = self._evaluate(expression, where)
        # The two sides round apart; the complement of a probability must stay one.
        return Probability(p + 0.0, min(max(q, 0.0), 1.0) + 0.0 if 0 <= p <= 1 else q)

    def _settle(self, root: ParameterRef, where: Location | None) -> None:
        """Evaluates a parameter after those that it names, so that a long chain does not recurse.

        A failure is kept until the value is used, which a branch that is not taken never does.
        """
        try:
            order = self._model.parameters_under([root.name], self._values)
        except ModelError as cycle:
            message = cycle.diagnostics[0].message
            fix = "give one parameter of the cycle a value of its own"
            raise ModelError(error("cycle", message, place(root, where), fix)) from None
        for name in order:
            parameter = self._model.parameter_index[name]
            try:
                self._values[name] = self._evaluate(parameter.expression, parameter.location)
            except ModelError as problem:
                self._values[name] = problem.diagnostics[0]

    def _evaluate(self, item: Expression, where: Location | None) -> Probability:
        if isinstance(item, ParameterRef):
            return self._parameter(item, where)
        if not isinstance(item, Operation):
            try:
                return number(item)
            except OverflowError:
                raise _invalid("a whole number is too large to compute with", where) from None
        form = form_of(item)
        if form is None:
            raise ModelError(next(malformed(item, where)))
        if form.compute is None:
            return self._control(item, where)
        if item.op == "add" and (difference := as_difference(item)):
            return self._evaluate(difference, where)
        args = [self._evaluate(arg, where) for arg in item.args]
        mean = _apply(item.op, form, args, place(item, where))
        if self._draw and item.op in DEVIATES:
            return number(self._draw(item.op, [arg.p for arg in args]))
        return mean

    def _parameter(self, ref: ParameterRef, where: Location | None) -> Probability:
        found = self._values.get(ref.name)
        if found is None:
            message = f"{ref.name} is not defined"
            found = error("undefined-parameter", message, place(ref, where), "define the parameter")
        if isinstance(found, Diagnostic):
            raise ModelError(found)
        return found

    def _control(self, item: Operation, where: Location | None) -> Probability:
        """The operations that need the evaluator, or only some of their arguments."""
        if item.op == "system-mission-time":
            return number(self._time)
        if item.op == "extern-function":
            message = f"the extern function {item.name} has no value: ftx never runs external code"
            fix = "write it as an expression, or give the parameter or event a value with --set"
            raise ModelError(error(EXTERN, message, place(item, where), fix))
        if item.op in ("and", "or"):
            decisive = item.op == "or"
            for arg in item.args:
                if self._holds(arg, where) == decisive:
                    return number(decisive)
            return number(not decisive)
        for condition, value in zip(item.args[::2], item.args[1::2], strict=False):
            if self._holds(condition, where):
                return self._evaluate(value, where)
        return self._evaluate(item.args[-1], where)

    def _holds(self, condition: Expression, where: Location | None) -> bool:
        value = self._evaluate(condition, where).p
        if math.isnan(value):
            raise _invalid("a condition is not a number", where)
        return value != 0


def as_difference(total: Operation) -> Operation | None:
    """a + (-b) as a - b, since negation drops the complement that 1 + (-exp(-x)) needs."""
    added: list[Expression] = []
    taken: list[Expression] = []
    for arg in total.args:
        if isinstance(arg, Operation) and arg.op == "neg" and len(arg.args) == 1:
            taken += arg.args
        else:
            added.append(arg)
    return Operation("sub", (*added, *taken), line=total.line) if len(added) == 1 else None


def _apply(op: str, form: Form, args: list[Probability], where: Location | None) -> Probability:
    assert form.compute
    for arg in args:
        if not math.isfinite(arg.p):
            raise _invalid(f"{op} needs finite arguments, not {arg.p}", where)
    for (name, domain), arg in zip(form.arguments, args, strict=False):
        if not domain.holds(arg.p):
            raise _invalid(f"the {name} of {op} must be {domain.text}, not {arg.p:.15g}", where)
    try:
        result = form.compute(args)
        if not math.isfinite(result.p):
            raise OverflowError
    except ZeroDivisionError:
        raise _invalid(f"{op} divides by zero", where) from None
    except OverflowError:
        raise _invalid(f"{op} overflows: its result is too large to compute", where) from None
    except ValueError as problem:
        raise _invalid(f"{op} {problem}", where) from None
    return result


def _invalid(message: str, where: Location | None) -> ModelError:
    fix = "check the values and the order of the arguments"
    return ModelError(error("invalid-expression", message, where, fix))
