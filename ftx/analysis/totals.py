"""Totals over sequences, by initiator, consequence and their groups."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ftx.analysis.study import Study
from ftx.analysis.values import AfterRules, ExactValue, after_rules, value_of
from ftx.analysis.verdict import ErrorSplit, share, split_error
from ftx.logic.targets import Role, SumKind
from ftx.model.diagnostics import note


class Total(NamedTuple):
    """A sum of sequences. It has no exact value if one of them has none.

    `probability` is given only where all are conditional on the same initiator, and `frequency`
    only where all have one. `conventional` is in the terms of the frequency if there is one.
    `check` adds how many cut sets the sequences retain, and the causes of the error.
    `after_rules`, `unapplied_rules`, `withheld` and `inferred_flag_sets` are as for a sequence.
    """

    kind: SumKind
    name: str
    alignment: str | None
    exact: bool
    probability: float | None = None
    frequency: float | None = None
    conventional: float | None = None
    retained_sets: int | None = None
    error: ErrorSplit | None = None
    bounds: tuple[float, float] | None = None
    frequency_bounds: tuple[float, float] | None = None
    after_rules: AfterRules | None = None
    unapplied_rules: tuple[str, ...] | None = None
    withheld: str | None = None
    role: Role = None
    inferred_flag_sets: tuple[str, ...] | None = None

    @property
    def value(self) -> float | None:
        """The frequency if there is one, else the probability. It is after any rules."""
        return value_of(self.after_rules or self)


def add_up(study: Study, results: Sequence[ExactValue]) -> tuple[Total, ...]:
    """The totals whose sequences are all among the results, which follow the study's targets."""
    index = {
        (target.initiator, target.name, target.alignment): (target, result)
        for target, result in zip(study.targets, results, strict=True)
        if target.kind == "sequence"
    }
    alignments = dict.fromkeys(key[2] for key in index)
    found = []
    for kind, name, members, role in study.sums:
        for alignment in alignments:
            targets, parts = zip(*(index[*member, alignment] for member in members), strict=True)
            conditions = {(t.initiator, frozenset(c.origin for c in t.cases)) for t in targets}
            one_condition = len(conditions) == 1
            if not one_condition and any(t.cases[0].frequency is None for t in targets):
                message = f"{name} has no total, since some of its initiators have no frequency"
                if kind != "all":
                    fix = "give each initiating event a frequency"
                    study.say(note("no-total", message, fix=fix))
                continue
            total = Total(kind, name, alignment, False, role=role)
            if lacking := sum(1 for part in parts if part.withheld):
                why = f"{lacking:,} of its {len(parts):,} sequences lack their flag sets"
                found.append(total._replace(withheld=why if parts[1:] else parts[0].withheld))
                continue
            ruled = [part.after_rules for part in parts if part.after_rules]
            after = ruled and _added(total, ruled, one_condition)
            found.append(
                _added(total, parts, one_condition)._replace(
                    conventional=_sum(parts, "conventional"),
                    retained_sets=_retained_sets(parts),
                    error=_error(parts),
                    after_rules=after_rules(after, after.exact) if after else None,
                    unapplied_rules=_names(parts, "unapplied_rules"),
                    inferred_flag_sets=_names(parts, "inferred_flag_sets"),
                )
            )
    return tuple(found)


def _added(total: Total, parts: Sequence[ExactValue | AfterRules], one_condition: bool) -> Total:
    """The total with the sum of the values, or else of their bounds."""
    if all(part.exact for part in parts):
        probability = _sum(parts, "probability") if one_condition else None
        return total._replace(
            exact=True, probability=probability, frequency=_sum(parts, "frequency")
        )

    def bounds(field: str, ends: str) -> tuple[float, float] | None:
        pairs = [getattr(part, ends) or (getattr(part, field),) * 2 for part in parts]
        if any(low is None for low, _ in pairs):
            return None
        return math.fsum(low for low, _ in pairs), math.fsum(high for _, high in pairs)

    return total._replace(
        bounds=bounds("probability", "bounds") if one_condition else None,
        frequency_bounds=bounds("frequency", "frequency_bounds"),
    )


def _sum(parts: Sequence[ExactValue | AfterRules], field: str) -> float | None:
    values = [getattr(part, field, None) for part in parts]
    return None if None in values else math.fsum(filter(None, values))


def _names(parts: Sequence[ExactValue], field: str) -> tuple[str, ...] | None:
    return tuple({name: None for part in parts for name in getattr(part, field) or ()}) or None


def _retained_sets(parts: Sequence[ExactValue]) -> int | None:
    kept = [getattr(part, "retained", None) for part in parts]
    return sum(each.count for each in kept if each) if all(kept) else None


def _error(parts: Sequence[ExactValue]) -> ErrorSplit | None:
    """The causes of the error, from the sums of the values between conventional and exact."""
    conventional, exact = _sum(parts, "conventional"), _sum(parts, "value")
    if conventional is None or not exact:
        return None
    if (untruncated := _sum(parts, "untruncated")) is None:
        return ErrorSplit(share(conventional, exact, exact))
    return split_error(
        conventional, untruncated, _sum(parts, "union"), exact, _sum(parts, "raised")
    )
