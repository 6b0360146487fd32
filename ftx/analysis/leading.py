"""The total that the report on a model with many sequences opens with."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from ftx.analysis.scope import Scope
from ftx.analysis.totals import can_add
from ftx.analysis.values import Total
from ftx.logic.targets import Sum

MANY = 25
"""More sequences than this do not fit on one screen."""

T = TypeVar("T", Sum, Total)


def leading_total(totals: Sequence[T]) -> T | None:
    """The user's own first total, else the widest group of consequences, else all sequences.

    A SAPHIRE project has no sequences of success, so there all of them together lead.
    """
    groups = (t for t in totals if t.kind == "consequence-group" and t.role is None)
    return (
        next((t for t in totals if t.role == "total"), None)
        or max(groups, key=lambda total: len(total.members or ()), default=None)
        or next((t for t in totals if t.kind == "all"), None)
    )


def has_many(scope: Scope) -> bool:
    """Whether the sequences are many."""
    return sum(target.kind == "sequence" for target in scope.targets) > MANY


def with_leading(scope: Scope) -> Scope:
    """Asks for the leading total, where no top and no total was asked for and it has a value."""
    lead = None if scope.named or scope.asked.totals else leading_total(scope.sums)
    if lead is None:
        return scope
    members = set(lead.members)
    if not can_add([t for t in scope.targets if (t.initiator, t.name) in members]):
        return scope
    return replace(scope, asked=scope.asked._replace(totals=(lead,)))
