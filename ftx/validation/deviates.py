"""Deviates whose mean is valid, so that only trials would show what is wrong with them."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from ftx.core.errors import ModelError
from ftx.model.elements import Element
from ftx.model.expression import Expression, Operation, ParameterRef, subexpressions
from ftx.model.stochastic.operations import Domain, form_of
from ftx.validation.finding import Finding, Findings, titled
from ftx.validation.survey import Survey

_RANGES: dict[str, Callable[[list[float]], tuple[float, float]]] = {
    "uniform-deviate": lambda args: (args[0], args[1]),
    "normal-deviate": lambda args: (args[0] - 3 * args[1], args[0] + 3 * args[1]),
    "histogram": lambda args: (min(args[2::2]), max(args[2::2])),
}
_PROBABILITY = Domain("within [0, 1]", lambda x: 0 <= x <= 1)
_FREQUENCY = Domain("at least 0", lambda x: x >= 0)
_NARROW = "narrow it, or use a beta-deviate for a probability and a lognormal-deviate otherwise"

_Range = tuple[str, float, float]


def problems(survey: Survey) -> Findings:
    """Each deviate that cannot be drawn, or much of whose range is not valid where it is used."""
    for owner, what, expression, domain in _uses(survey):
        with suppress(ModelError):  # what has no value has an error of its own
            found = _range(survey, expression)
            if found and domain.holds(survey.values.evaluator.value(expression)):
                law, low, high = found
                if not (domain.holds(low) and domain.holds(high)):
                    message = (
                        f"the {law} of {titled(owner)} ranges from {low:g} to {high:g},"
                        f" but {what} must be {domain.text}"
                    )
                    yield Finding(message, owner.location, _NARROW)
    for owner, item in _operations(survey):
        with suppress(ModelError):
            yield from _contradiction(survey, owner, item)


def _operations(survey: Survey) -> Iterator[tuple[Element, Operation]]:
    for owner, expression in survey.model.expressions():
        if isinstance(expression, Operation):
            parts = subexpressions(expression)
            yield from ((owner, x) for x in parts if isinstance(x, Operation) and form_of(x))


def _uses(survey: Survey) -> Iterator[tuple[Element, str, Expression, Domain]]:
    """Every expression that has a range to keep to."""
    for event, _ in survey.values.events:
        if isinstance(event.expression, Operation | ParameterRef):
            if event.name in survey.frequencies:
                yield event, "a frequency", event.expression, _FREQUENCY
            else:
                yield event, "a probability", event.expression, _PROBABILITY
    for initiator in survey.model.initiating_events:
        source = initiator.source if isinstance(initiator.source, ParameterRef) else None
        if expression := initiator.frequency or source:
            yield initiator, "a frequency", expression, _FREQUENCY
    for group in survey.model.ccf_groups:
        yield group, "a probability", group.distribution, _PROBABILITY
        yield from ((group, "a factor", each.expression, _PROBABILITY) for each in group.factors)
    for owner, item in _operations(survey):
        form = form_of(item)
        for (name, domain), arg in zip(form.arguments if form else (), item.args, strict=False):
            if isinstance(arg, Operation | ParameterRef):
                yield owner, f"the {name} of {item.op}", arg, domain


def _range(survey: Survey, expression: Expression) -> _Range | None:
    """Of a deviate, also behind parameters and constant factors such as those of units."""
    values, factor = survey.values, 1.0
    if not values.is_known(expression):
        return None
    while not isinstance(expression, Operation) or expression.op not in _RANGES:
        if isinstance(expression, ParameterRef):
            expression = survey.model.parameter_index[expression.name].expression
            continue
        if not isinstance(expression, Operation) or expression.op not in ("mul", "div"):
            return None
        numbers = [arg for arg in expression.args[1:] if isinstance(arg, int | float) and arg > 0]
        if not numbers or len(numbers) < len(expression.args) - 1:
            return None
        scale = math.prod(numbers)
        factor *= scale if expression.op == "mul" else 1 / (scale or 1)
        expression = expression.args[0]
    values.evaluator.value(expression)
    low, high = _RANGES[expression.op]([values.evaluator.value(arg) for arg in expression.args])
    return expression.op, low * factor, high * factor


def _contradiction(survey: Survey, owner: Element, item: Operation) -> Findings:
    """Arguments that are each in their own range, and give no distribution."""
    value = survey.values.evaluator.value
    if item.op == "lognormal-deviate" and item.args[2:]:
        level = value(item.args[2])
        if 0 < level <= 0.5:
            message = (
                f"the lognormal-deviate of {titled(owner)} has the confidence level {level:g},"
                " but an error factor is a quantile above the median"
            )
            fix = "give a level above 0.5, usually 0.95"
            yield Finding(message, owner.at(item.line), fix, "error")
    pairs = {"uniform-deviate": [(0, 1)], "periodic-test": [(6, 3)] * (len(item.args) == 11)}
    for pair in pairs.get(item.op, ()):
        lower, upper = (item.args[at] for at in pair)
        most = (_range(survey, lower) or ("", 0, value(lower)))[2]
        least = (_range(survey, upper) or ("", value(upper), 0))[1]
        if value(lower) <= value(upper) and most > least:
            form = form_of(item)
            assert form
            first, second = (form.arguments[at][0] for at in pair)
            message = f"in some trials, the {first} in {titled(owner)} is above the {second}"
            yield Finding(message, owner.at(item.line), "narrow the deviates that give them")
