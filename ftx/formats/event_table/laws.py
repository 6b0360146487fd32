"""Puts a row's rate or time into the law that an event has, since an empty cell changes nothing."""

from dataclasses import replace

from ftx.model.expression import (
    MISSION_TIME,
    Expression,
    Operation,
    ParameterRef,
    parameters_of,
    subexpressions,
)
from ftx.model.model import Model

_RATE_AT = {"exponential": 0, "GLM": 1, "periodic-test": 0, "Weibull": None}


def is_law(expression: Expression | None) -> bool:
    """Whether it is a failure model. The last argument of each is its time."""
    return isinstance(expression, Operation) and expression.op in _RATE_AT and bool(expression.args)


def completed(
    new: Expression | None, hours: float | None, own: Expression | None, model: Model
) -> Expression | None:
    """A row's expression, or its time alone, with the rest from the event's `own` expression.

    Raises `ValueError`, with the reason, where the two cannot be put together.
    """
    untimed = isinstance(new, Operation) and is_law(new) and new.args[-1] == MISSION_TIME
    if hours is None and not untimed:
        return new
    law = resolved(own, model)
    if not isinstance(law, Operation) or not is_law(law):
        if hours is not None:
            raise ValueError("it has no failure rate of its own that a time could apply to")
        if own is not None and _has_own_time(own, model):
            raise ValueError("its time is inside an expression, where it cannot be kept")
        return new
    time = resolved(law.args[-1], model)
    if isinstance(time, Operation) and time.op != MISSION_TIME.op:
        raise ValueError("its time is an expression, which may not be in hours")
    if not isinstance(new, Operation):
        assert hours is not None
        return replace(law, args=(*law.args[:-1], hours))
    at = _RATE_AT[law.op]
    if new.op != "exponential" or at is None:
        return replace(new, args=(*new.args[:-1], law.args[-1]))
    return replace(law, args=(*law.args[:at], new.args[0], *law.args[at + 1 :]), line=None)


def resolved(expression: Expression | None, model: Model) -> Expression | None:
    """The expression, or the definition of the parameter that it is."""
    index = model.parameter_index
    for _ in index:  # no further, since the model is not yet known to be free of cycles
        if not isinstance(expression, ParameterRef) or expression.name not in index:
            break
        expression = index[expression.name].expression
    return expression


def _has_own_time(expression: Expression, model: Model) -> bool:
    pending, seen = [expression], set[str]()
    while pending:
        item = pending.pop()
        times = (x.args[-1] for x in subexpressions(item) if isinstance(x, Operation) and is_law(x))
        if any(getattr(resolved(x, model), "op", None) != MISSION_TIME.op for x in times):
            return True
        names = {ref.name for ref in parameters_of(item)} & model.parameter_index.keys() - seen
        seen |= names
        pending += (model.parameter_index[name].expression for name in names)
    return False
