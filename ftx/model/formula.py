"""Boolean formulas over named events."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from ftx.core.graph import nested

EventKind = Literal["gate", "basic-event", "house-event", "event"]
Operator = Literal[
    "and", "or", "not", "xor", "iff", "imply", "nand", "nor", "atleast", "cardinality"
]

MAX_NESTING = 200
"""Readers refuse formulas, expressions and branches nested deeper, so code may recurse on them.

Chains of gates or parameters have no such limit: never recurse from one definition to the next.
"""


class _Operators:
    """`a & b`, `a | b`, `a ^ b` and `~a` make formulas. A string stands for the event so named."""

    __slots__ = ()

    def __and__(self, other: Formula | str) -> Connective:
        return _joined("and", self, other)

    def __rand__(self, other: Formula | str) -> Connective:
        return _joined("and", other, self)

    def __or__(self, other: Formula | str) -> Connective:
        return _joined("or", self, other)

    def __ror__(self, other: Formula | str) -> Connective:
        return _joined("or", other, self)

    def __xor__(self, other: Formula | str) -> Connective:
        return _joined("xor", self, other)

    def __rxor__(self, other: Formula | str) -> Connective:
        return _joined("xor", other, self)

    def __invert__(self) -> Connective:
        return Connective("not", (as_formula(self),))


@dataclass(frozen=True, slots=True)
class Ref(_Operators):
    """A use of an event, by its model-wide name. `kind` is "event" where the file does not say."""

    name: str
    kind: EventKind = "event"
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Connective(_Operators):
    """An operator over formulas. `min` is the k of atleast; cardinality has `min` and `max`.

    xor and iff fold from the left; nand and nor negate the whole and/or. A repeated argument
    counts each time that it is listed.
    """

    op: Operator
    args: tuple[Formula, ...]
    min: int | None = None
    max: int | None = None
    line: int | None = field(default=None, compare=False)


Formula = Ref | Connective | bool


def as_formula(item: object) -> Formula:
    """A formula as it is, or the event of that name. Raises `TypeError` for anything else."""
    if isinstance(item, str):
        return Ref(item)
    if isinstance(item, Ref | Connective | bool):
        return item
    raise TypeError(f"{item!r} is neither a formula nor the name of an event")


def _joined(op: Operator, *items: object) -> Connective:
    args: list[Formula] = []
    for item in map(as_formula, items):
        args += item.args if isinstance(item, Connective) and item.op == op else [item]
    return Connective(op, tuple(args))


def subformulas(formula: Formula) -> Iterator[Formula]:
    """The formula and everything in it, in the order written."""
    return nested(formula, Connective)


def signed(literal: Formula) -> tuple[str, bool]:
    """The name of an event or a negated event, and whether it is negated."""
    ref = literal.args[0] if isinstance(literal, Connective) and literal.op == "not" else literal
    assert isinstance(ref, Ref)
    return ref.name, ref is not literal


def signed_inputs(formula: Formula) -> list[tuple[str, bool]]:
    """The same for each argument of a connective that has no others."""
    assert isinstance(formula, Connective)
    return [signed(arg) for arg in formula.args]


def references(formula: Formula) -> list[Ref]:
    """Every use of an event in the formula, in the order written."""
    return [item for item in subformulas(formula) if isinstance(item, Ref)]
