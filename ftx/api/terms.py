"""The formulas and numbers that a program hands to a builder, and what the model gets of them."""

import sys
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from typing import Any, NoReturn

from ftx.core.diagnostics import Location, error
from ftx.core.errors import ModelError, UsageError
from ftx.model.expression import Expression, Operation, ParameterRef
from ftx.model.formula import MAX_NESTING, Connective, Formula, Ref, as_formula


def _kept(operator: Callable[..., Connective]) -> Any:
    def joined(*items: object) -> Connective:
        found = operator(*items)
        return _Term(found.op, found.args)

    return joined


class _NoTruth:
    """Python would take `a and b` for `b`, and `not a` for false."""

    __slots__ = ()
    __and__, __rand__ = _kept(Ref.__and__), _kept(Ref.__rand__)
    __or__, __ror__ = _kept(Ref.__or__), _kept(Ref.__ror__)
    __xor__, __rxor__ = _kept(Ref.__xor__), _kept(Ref.__rxor__)
    __invert__ = _kept(Ref.__invert__)

    def __bool__(self) -> NoReturn:
        raise TypeError("join events with &, | and ~, not with Python's and, or and not")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ref | Connective) and _plain(self, 0) == _plain(other, 0)

    def __hash__(self) -> int:
        return hash(_plain(self, 0))


class Defined(_NoTruth, Ref):
    """An event or a gate that a builder has defined."""

    __slots__ = ()


class _Term(_NoTruth, Connective):
    __slots__ = ()


def all_of(*inputs: Formula | str) -> Connective:
    """The AND of the `inputs`, which are formulas or the names of events; the same as `a & b`.

    Raises:
        TypeError: An input is neither.

    Examples:
        >>> ftx.all_of("A", "B") == ftx.Ref("A") & "B"
        True
    """
    return _Term("and", tuple(map(as_formula, inputs)))


def any_of(*inputs: Formula | str) -> Connective:
    """The OR of the `inputs`, which are formulas or the names of events; the same as `a | b`.

    Raises:
        TypeError: An input is neither.

    Examples:
        >>> ftx.any_of("A", "B") == ftx.Ref("A") | "B"
        True
    """
    return _Term("or", tuple(map(as_formula, inputs)))


def at_least(votes: int, *inputs: Formula | str) -> Connective:
    """True if at least `votes` of the `inputs` are, which are formulas or the names of events.

    Raises:
        TypeError: An input is neither.

    Examples:
        >>> ftx.at_least(2, "A", "B", "C").min
        2
    """
    return _Term("atleast", tuple(map(as_formula, inputs)), votes)


def formula_of(item: Formula | str) -> Formula:
    """Made of the model's own classes. Raises `ModelError` for what no file could hold."""
    return _plain(item, 0)


def _plain(given: object, depth: int) -> Formula:
    item = as_formula(given)
    if isinstance(item, Ref):
        return Ref(str(item.name), item.kind, item.line)
    if isinstance(item, bool):
        return item
    if depth > MAX_NESTING:
        message = f"the formula is nested more than {MAX_NESTING} levels deep"
        fix = "give its parts gates of their own"
        raise ModelError(error("nesting-too-deep", message, caller(), fix))
    args = tuple([_plain(each, depth + 1) for each in item.args])
    return Connective(item.op, args, _whole(item.min), _whole(item.max), item.line)


def _whole(votes: Any) -> int | None:
    if votes is None:
        return None
    if isinstance(votes, bool) or not isinstance(votes, Real) or not float(votes).is_integer():
        message = f"the vote number {votes!r} is not a whole number"
        raise ModelError(error("vote-number", message, caller()))
    return round(float(votes))


def expression_of(value: object, owner: str) -> Expression:
    """Numbers of any library become Python's own."""
    if isinstance(value, Operation):
        return replace(value, args=tuple(expression_of(each, owner) for each in value.args))
    if isinstance(value, ParameterRef | bool):
        return value
    if isinstance(value, Real):
        return float(value)
    message = f"{value!r} is not a number, a parameter or a law, in the definition of {owner}"
    raise ModelError(error("invalid-expression", message, caller()))


def refuse(message: str, fix: str | None = None) -> NoReturn:
    """Raises `UsageError` at the line of the program."""
    raise UsageError(error("usage", message, caller(), fix))


def caller() -> Location:
    """The line of the program that called into this package."""
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    return Location(frame.f_code.co_filename, frame.f_lineno)
