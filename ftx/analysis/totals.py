"""Totals over sequences, by initiator, consequence and their groups."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ftx.analysis.study import ExactValue, Study
from ftx.logic.targets import SumKind
from ftx.model.diagnostics import note

if TYPE_CHECKING:
    from ftx.analysis.verdict import ErrorSplit


class Total(NamedTuple):
    """A sum of sequences. It has no exact value if one of them has none.

    `probability` is given only where all are conditional on the same initiator, and `frequency`
    only where all have one. `conventional` is in the terms of the frequency if there is one.
    `check` adds how many cut sets the sequences retain, and the causes of the error.
    """

    kind: SumKind
    name: str
    alignment: str | None
    exact: bool
    probability: float | None = None
    frequency: float | None = None
    conventional: float | None = None
    retained_sets: int | None = None
    error: "ErrorSplit | None" = None


def add_up(study: Study, results: Sequence[ExactValue]) -> tuple[Total, ...]:
    """The totals whose sequences are all among the results, which follow the study's targets."""
    index = {
        (target.initiator, target.name, target.alignment): (target, result)
        for target, result in zip(study.targets, results, strict=True)
        if target.kind == "sequence"
    }
    alignments = dict.fromkeys(key[2] for key in index)
    found = []
    for kind, name, members in study.sums:
        for alignment in alignments:
            targets, parts = zip(*(index[*member, alignment] for member in members), strict=True)
            conditions = {(t.initiator, frozenset(c.origin for c in t.cases)) for t in targets}
            one_condition = len(conditions) == 1
            if not one_condition and any(t.cases[0].frequency is None for t in targets):
                message = f"{name} has no total, since some of its initiators have no frequency"
                study.say(note("no-total", message, fix="give each initiating event a frequency"))
                continue
            total = Total(
                kind,
                name,
                alignment,
                all(part.exact for part in parts),
                _sum(parts, "probability") if one_condition else None,
                _sum(parts, "frequency"),
                _sum(parts, "conventional"),
                _retained_sets(parts),
                _error(parts),
            )
            found.append(total)
    return tuple(found)


def _sum(parts: Sequence[ExactValue], field: str) -> float | None:
    values = [getattr(part, field, None) for part in parts]
    return None if None in values else math.fsum(filter(None, values))


def _retained_sets(parts: Sequence[ExactValue]) -> int | None:
    kept = [getattr(part, "retained", None) for part in parts]
    return sum(each.count for each in kept if each) if all(kept) else None


def _error(parts: Sequence[ExactValue]) -> "ErrorSplit | None":
    """Each cause's share of the exact total: that of each sequence, weighted by its value."""
    splits: list[ErrorSplit] = [s for part in parts if (s := getattr(part, "error", None))]
    values = [part.value or 0.0 for part in parts]
    if len(splits) < len(parts) or not any(values) or any(math.isinf(s.total) for s in splits):
        return None
    shares: list[Any] = [
        None
        if None in column
        else math.fsum(x * v for x, v in zip(column, values, strict=True)) / math.fsum(values)
        for column in zip(*splits, strict=True)
    ]
    return type(splits[0])(*shares)
