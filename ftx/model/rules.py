"""Post-processing rules, which delete cut sets or change their events, and delete terms."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from ftx.core.graph import nested
from ftx.model.elements import Element


@dataclass(frozen=True, slots=True)
class Criterion:
    """One question about a cut set.

    "event": it holds the event, or its sequence starts with that initiator. "complement": it holds
    the negated event. "initiator": its sequence starts with that one. "failed" and "succeeded": its
    sequence takes that branch on the fault tree.
    """

    kind: Literal["event", "complement", "initiator", "failed", "succeeded"]
    name: str
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Combination:
    """Conditions joined by an operator. "not" has one argument."""

    op: Literal["and", "or", "not"]
    args: tuple[Condition, ...]


Condition = Criterion | Combination | bool


@dataclass(frozen=True, slots=True)
class Action:
    """One step on a cut set. The *root* is the set as the rule found it.

    "add-event" and "delete-event" name an event and change the present set, which at first is the
    root. "delete-root" drops the root. "new-set", "copy-set" and "copy-root" each start a further
    set, which becomes the present one: empty, a copy of the present set, or a copy of the root as
    the rule found it.
    """

    kind: Literal["add-event", "delete-event", "delete-root", "new-set", "copy-set", "copy-root"]
    name: str | None = None
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Clause:
    """An `if`, `elsif` or `else` of a rule. The condition of an `else` is true."""

    condition: Condition
    actions: tuple[Action, ...]
    line: int | None = field(default=None, compare=False)


RuleReach = Literal["everything", "sequences", "gates", "event-tree", "sequence", "gate"]


@dataclass(frozen=True, slots=True)
class CutSetRule(Element):
    """On each cut set, the first clause that holds is carried out. `name` may be empty.

    Rules run in the model's order, and a later one sees what an earlier one did. A rule reaches
    every result, all sequences, all top gates, or just the event tree, sequence or gate `subject`.
    A rule that ftx cannot carry out, such as a call of a plug-in, has no clauses and keeps its text
    in `unsupported`; the results that it reaches say so.
    """

    clauses: tuple[Clause, ...] = ()
    reach: RuleReach = "everything"
    subject: str | None = None
    unsupported: str | None = None

    def criteria(self) -> Iterator[Criterion]:
        """Every question that the rule asks, in the order written."""
        return (each for clause in self.clauses for each in criteria(clause.condition))

    def actions(self) -> Iterator[Action]:
        """Every step that the rule can take."""
        return (each for clause in self.clauses for each in clause.actions)


class DeleteTerm(Element):
    """The gate of this name, where it is negated, only deletes the cut sets that make it true."""

    __slots__ = ()


def criteria(condition: Condition) -> Iterator[Criterion]:
    """The questions in a condition, in the order written."""
    return (item for item in nested(condition, Combination) if isinstance(item, Criterion))
