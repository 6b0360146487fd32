"""Totals over sequences, by initiator, consequence and their groups."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ftx.analysis.study import ExactValue, Study
from ftx.logic.targets import SumKind
from ftx.model.diagnostics import note


class Total(NamedTuple):
    """A sum of sequences. It has no exact value if one of them has none.

    `probability` is given only where all are conditional on the same initiator, and `frequency`
    only where all have one. `conventional` is in the terms of the frequency if there is one.
    """

    kind: SumKind
    name: str
    alignment: str | None
    exact: bool
    probability: float | None = None
    frequency: float | None = None
    conventional: float | None = None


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
            )
            found.append(total)
    return tuple(found)


def _sum(parts: Sequence[ExactValue], field: str) -> float | None:
    values = [getattr(part, field, None) for part in parts]
    return None if None in values else math.fsum(filter(None, values))
