"""What happens along the branches of an event tree, and in the phases of an alignment."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from ftx.model.expression import Expression
from ftx.model.formula import Formula

Direction = Literal["forward", "backward", "both"]


@dataclass(frozen=True, slots=True)
class CollectFormula:
    """The sequence needs this formula to be true."""

    formula: Formula
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class CollectExpression:
    """The sequence's probability is multiplied by this."""

    expression: Expression
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class SetFormula:
    """Gives a gate another formula, or a house event another constant. No direction is forward."""

    kind: Literal["gate", "house-event"]
    name: str
    formula: Formula
    direction: Direction | None = None
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class SetExpression:
    """Gives a basic event or a parameter another expression. No direction is forward."""

    kind: Literal["basic-event", "parameter"]
    name: str
    expression: Expression
    direction: Direction | None = None
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class If:
    """One of two instructions, by a condition."""

    expression: Expression
    then: Instruction
    otherwise: Instruction | None = None
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Block:
    """Several instructions as one."""

    instructions: tuple[Instruction, ...]
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Call:
    """Runs a rule, or links a sequence on to another event tree."""

    kind: Literal["rule", "event-tree"]
    name: str
    line: int | None = field(default=None, compare=False)


Instruction = CollectFormula | CollectExpression | SetFormula | SetExpression | If | Block | Call


def flattened(instructions: Iterable[Instruction]) -> Iterator[Instruction]:
    """The instructions and all those inside them, without following calls."""
    for instruction in instructions:
        yield instruction
        if isinstance(instruction, Block):
            yield from flattened(instruction.instructions)
        elif isinstance(instruction, If):
            yield from flattened(filter(None, (instruction.then, instruction.otherwise)))
