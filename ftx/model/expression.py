"""Numerical expressions: probabilities, rates, frequencies and conditions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from ftx.core.graph import nested


@dataclass(frozen=True, slots=True)
class ParameterRef:
    """A use of a parameter, by its model-wide name."""

    name: str
    unit: str | None = None
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Operation:
    """A function of expressions. `op` is its Open-PSA name, such as "exponential" or "mul".

    "system-mission-time" has no arguments and may carry a `unit`. "switch" holds condition and
    value pairs and then the default; "histogram" holds the lower bound and then upper bound and
    value pairs. "extern-function" and the two "test-…-event" operations name their subject in
    `name`, and "test-functional-event" its `state`.
    """

    op: str
    args: tuple[Expression, ...] = ()
    name: str | None = None
    state: str | None = None
    unit: str | None = None
    line: int | None = field(default=None, compare=False)


Expression = ParameterRef | Operation | float | int | bool

MISSION_TIME = Operation("system-mission-time")


def subexpressions(expression: Expression) -> Iterator[Expression]:
    """The expression and everything in it, without following parameters."""
    return nested(expression, Operation)


def parameters_of(expression: Expression) -> list[ParameterRef]:
    """Every direct use of a parameter in the expression."""
    return [item for item in subexpressions(expression) if isinstance(item, ParameterRef)]
