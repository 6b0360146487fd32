"""Totals over sequences, by initiator, consequence and their groups."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from ftx.analysis.checking.verdict import AnyErrorSplit, ErrorSplit, share, split_error
from ftx.analysis.cut_sets.results import ValueBracket
from ftx.analysis.study import Study
from ftx.analysis.values import (
    AfterRules,
    ExactValue,
    Overlap,
    Total,
    Valued,
    after_rules,
    known_sum,
    value_of,
)
from ftx.core.diagnostics import error, note, warning
from ftx.core.errors import ModelError
from ftx.core.wording import listed
from ftx.exact.engine import CLOSE
from ftx.logic.circuit import TRUE
from ftx.logic.targets import Case, Sum, Target

OVERLAP = "sequences-overlap"
_ROUNDING = 1e-9

Averaging = Callable[[Target, ExactValue], ExactValue]


class AskedTotal(NamedTuple):
    """A total that gets a result of its own, and the places of its sequences among the targets.

    The cases of `target` are those of the sequences, labelled with their names, but with a union
    in place of those that overlap. All that is computed for a target can be computed for it.
    """

    total: Total
    target: Target
    places: tuple[int, ...]

    def result(self) -> ExactValue:
        """Its value, in the shape that a sequence has."""
        shared = (each.name for each in fields(ExactValue) if each.name in Total._fields)
        values = {name: getattr(self.total, name) for name in shared}
        values.update(kind="total", initiator=self.target.initiator)
        return ExactValue(**values)


def add_up(
    study: Study, results: Sequence[ExactValue], mean: Averaging | None = None
) -> tuple[tuple[Total, ...], tuple[AskedTotal, ...]]:
    """The totals whose sequences all have results, and those of them that were asked for.

    The results follow the study's targets. `mean` turns a value at the end of the mission into one
    like the results, if those are means.
    """
    if not study.sums:
        return (), ()
    adder = _Adder(study, mean)
    found, asked = [], defaultdict(list)
    for each, places in places_of(study, study.sums):
        parts = {study.targets[place]: results[place] for place in places}
        if added := _total(study, adder, each, parts):
            found.append(added[0])
            if each in study.asked.totals:
                asked[each].append(AskedTotal(added[0], joined(each.name, added[1]), places))
    adder.warn()
    return tuple(found), tuple(x for each in study.asked.totals for x in asked[each])


def asked_totals(study: Study) -> list[Target]:
    """The totals that were asked for, with the cases of all their sequences, overlapping or not."""
    found = []
    for each, places in places_of(study, study.asked.totals):
        members = [study.targets[place] for place in places]
        if _is_summable(study, each, members):
            found.append(joined(each.name, members))
    return found


def places_of(study: Study, sums: Sequence[Sum]) -> Iterator[tuple[Sum, tuple[int, ...]]]:
    """Each total in each alignment, if all its sequences are targets, and where those stand."""
    index = {
        (target.initiator, target.name, target.alignment): place
        for place, target in enumerate(study.targets)
        if target.kind == "sequence"
    }
    alignments = dict.fromkeys(key[2] for key in index)
    for each in sums:
        if all((*member, x) in index for member in each.members for x in alignments):
            for alignment in alignments:
                yield each, tuple(index[*member, alignment] for member in each.members)


def _has_one_condition(targets: Sequence[Target]) -> bool:
    return len({(t.initiator, frozenset(c.origin for c in t.cases)) for t in targets}) == 1


def can_add(targets: Sequence[Target]) -> bool:
    """Whether all have frequencies, or all are conditional on one initiator."""
    return _has_one_condition(targets) or all(t.cases[0].frequency is not None for t in targets)


def _is_summable(study: Study, each: Sum, targets: Sequence[Target]) -> bool:
    """Raises `ModelError` if it is not, and the total was asked for."""
    if can_add(targets):
        return True
    message = f"{each.name} has no total, since some of its initiators have no frequency"
    fix = "give each initiating event a frequency"
    if each in study.asked.totals:
        raise ModelError(*study.diagnostics, error("no-total", message, fix=fix))
    if each.kind != "all":
        study.report(note("no-total", message, fix=fix))
    return False


def _total(
    study: Study, adder: "_Adder", each: Sum, values: dict[Target, ExactValue]
) -> tuple[Total, Sequence[Target]] | None:
    """The total, and the targets whose values after rules it adds up."""
    targets, parts = list(values), list(values.values())
    if not _is_summable(study, each, targets):
        return None
    keys = tuple(target.key for target in targets)
    total = Total(each.kind, each.name, targets[0].alignment, False, role=each.role, members=keys)
    if lacking := sum(1 for part in parts if part.withheld):
        why = f"{lacking:,} of its {len(parts):,} sequences lack their flag sets"
        return total._replace(withheld=why if parts[1:] else parts[0].withheld), targets
    total, terms = adder.added(total, values, _has_one_condition(targets))
    total = total._replace(
        conventional=_sum(parts, "conventional"),
        retained_sets=_retained_sets(parts),
        bracket=adder.bracket(values),
        error=_error(parts, total),
        unapplied_rules=_names(parts, "unapplied_rules"),
        inferred_flag_sets=_names(parts, "inferred_flag_sets"),
    )
    return total, terms


def joined(name: str, terms: Sequence[Target]) -> Target:
    """The total of some sequences, with their cases."""
    names = Counter(target.name for target in terms)

    def labelled(target: Target, case: Case) -> Case:
        own = target.name if names[target.name] == 1 else target.key
        return case._replace(label=f"{own}, {case.label}" if case.label else own)

    first = terms[0]
    alone = all(target.initiator == first.initiator for target in terms)
    return Target(
        name,
        "total",
        tuple(labelled(target, case) for target in terms for case in target.cases),
        first.initiator if alone else None,
        first.alignment,
        first.given if alone else (),
        next((target.lacks for target in terms if target.lacks), None),
        flag_sets=tuple({name: None for target in terms for name in target.flag_sets}),
    )


class _Adder:
    """Adds up sequences, with a union in place of those that overlap."""

    def __init__(self, study: Study, mean: Averaging | None) -> None:
        from ftx.analysis.cautions.overlap import Overlaps

        self._study, self._mean, self._overlaps = study, mean, Overlaps(study)
        self._unions: dict[tuple[Target, ...], tuple[Target, ExactValue] | None] = {}
        self._noticeable: dict[bool, dict[str, None]] = {True: {}, False: {}}

    def added(
        self, total: Total, parts: dict[Target, ExactValue], one_condition: bool
    ) -> tuple[Total, list[Target]]:
        """The total with its values, of the logic and after rules; and the terms of the latter."""
        values = list(parts.values())
        plain = _valued(total, values, values, one_condition)
        if len(parts) == 1:
            return plain, list(parts)
        if not plain.exact:
            overlaps = any(self._overlaps.clusters(list(parts)))
            return _loosened(plain, values) if overlaps else plain, list(parts)
        too_high = _above_one(plain) and not any(
            map(self._overlaps.collects_frequencies, {t.initiator or "" for t in parts})
        )
        logic, ruled, removed = dict(parts), dict(parts), True
        for cluster in [list(parts)] if too_high else self._overlaps.clusters(list(parts)):
            summed = math.fsum(value_of(parts[target]) or 0.0 for target in cluster)
            union = self._union(cluster) if summed else (cluster[0], parts[cluster[0]])
            if union is None:
                removed = False
                *_, second, first = sorted(parts[each].probability or 0.0 for each in cluster)
                if second > CLOSE and first < 1:
                    self._noticeable[False][total.name] = None
            elif (value := value_of(union[1]) or 0.0) < summed * (1 - _ROUNDING):
                has_rules = any(self._study.ruled(target) != target for target in cluster)
                removed &= not has_rules
                for found in (logic,) if has_rules else (logic, ruled):
                    for target in cluster:
                        del found[target]
                    found[union[0]] = union[1]
                # A sequence with no logic, as that of success often is, overlaps all the others.
                certain = any(case.root == TRUE for target in cluster for case in target.cases)
                if summed - value > CLOSE * (value_of(plain) or 0.0) and not certain:
                    self._noticeable[not has_rules][total.name] = None
            elif summed and all(self._study.ruled(target) == target for target in cluster):
                # An overlap too rare to show in the value can still show in a RAW.
                for target in cluster:
                    del ruled[target]
                ruled[union[0]] = union[1]
        if removed and len(logic) == len(parts) and not too_high:
            return plain, list(ruled)
        total = _valued(total, list(logic.values()), list(ruled.values()), one_condition)
        if too_high and _above_one(total):
            total = _capped(total, values)
            if total.exact and not total.after_rules:
                removed = True
            else:
                self._noticeable[False][total.name] = None
        overlap = Overlap(plain.value or value_of(plain) or 0.0, removed)
        return total._replace(overlap=overlap), list(ruled)

    def bracket(self, parts: dict[Target, ExactValue]) -> ValueBracket | None:
        """What the truncated cut sets of a check guarantee about the total."""
        found = {t: x for t, part in parts.items() if (x := getattr(part, "bracket", None))}
        return self._overlaps.bracket(found) if len(found) == len(parts) else None

    def warn(self) -> None:
        """Names the totals in which the overlap matters."""
        for removed, names in self._noticeable.items():
            if names:
                outcome = (
                    "the OR of its sequences, not their sum"
                    if removed
                    else "only bounded by their sum"
                )
                message = f"sequences overlap in {listed(list(names))}, so the total is {outcome}"
                fix = "let each path collect the success of the systems that work on it"
                self._study.report(warning(OVERLAP, message, fix=fix))

    def _union(self, cluster: list[Target]) -> tuple[Target, ExactValue] | None:
        if (key := tuple(cluster)) not in self._unions:
            found = None
            if target := self._overlaps.union(cluster):
                found = self._study.exact(target)
                found = self._mean(target, found) if self._mean and found.exact else found
            self._unions[key] = (target, found) if target and found and found.exact else None
        return self._unions[key]


def _valued(
    total: Total, logic: Sequence[ExactValue], ruled: Sequence[ExactValue], one_condition: bool
) -> Total:
    parts = [part.after_rules for part in ruled if part.after_rules]
    after = _added(total, parts, one_condition) if parts else None
    return _added(total, logic, one_condition)._replace(
        after_rules=after_rules(after, after.exact) if after else None
    )


def _loosened(total: Total, parts: Sequence[ExactValue]) -> Total:
    """Bounds that hold although the sequences may overlap: only the largest is sure to count."""

    def bounds(found: Valued, each: Sequence[Valued]) -> dict[str, Any]:
        probabilities = (x.bounds[0] if x.bounds else x.probability or 0.0 for x in each)
        rates = (x.frequency_bounds[0] if x.frequency_bounds else x.frequency or 0.0 for x in each)
        return {
            "bounds": found.bounds and (max(probabilities), min(1.0, found.bounds[1])),
            "frequency_bounds": found.frequency_bounds and (max(rates), found.frequency_bounds[1]),
        }

    after = total.after_rules
    if after and not after.exact:
        ruled = [part.after_rules for part in parts if part.after_rules]
        after = AfterRules(False, **bounds(after, ruled))
    return total._replace(after_rules=after, **bounds(total, parts))


def _above_one(total: Total) -> bool:
    values = (total.probability, total.after_rules and total.after_rules.probability)
    return any(isinstance(value, float) and value > 1 + _ROUNDING for value in values)


def _capped(total: Total, parts: Sequence[ExactValue]) -> Total:
    """A sum above 1 as bounds: the union lies between its likeliest sequence and certainty."""

    def capped(found: Total | AfterRules, each: Sequence[ExactValue | AfterRules]) -> AfterRules:
        if found.probability is None or found.probability <= 1 + _ROUNDING:
            return AfterRules(
                found.exact,
                found.probability,
                found.frequency,
                found.bounds,
                found.frequency_bounds,
            )
        low = min(1.0, max(part.probability or 0.0 for part in each))
        rate = None if found.frequency is None else found.frequency / found.probability
        if low == 1:
            return AfterRules(True, 1.0, rate)
        return AfterRules(False, None, None, (low, 1.0), (low * rate, rate) if rate else None)

    ruled = [part.after_rules for part in parts if part.after_rules]
    logic = capped(total, parts)
    return total._replace(
        exact=logic.exact,
        probability=logic.probability,
        frequency=logic.frequency,
        bounds=logic.bounds,
        frequency_bounds=logic.frequency_bounds,
        after_rules=total.after_rules and capped(total.after_rules, ruled),
    )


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
    return known_sum([getattr(part, field, None) for part in parts])


def _names(parts: Sequence[ExactValue], field: str) -> tuple[str, ...] | None:
    return tuple({name: None for part in parts for name in getattr(part, field) or ()}) or None


def _retained_sets(parts: Sequence[ExactValue]) -> int | None:
    kept = [getattr(part, "retained", None) for part in parts]
    return sum(each.count for each in kept if each) if all(kept) else None


def _error(parts: Sequence[ExactValue], total: Total) -> AnyErrorSplit | None:
    """The causes of the error, from the sums of the values between conventional and exact."""
    conventional, exact = _sum(parts, "conventional"), total.value
    if conventional is None or not exact:
        return None
    if (untruncated := _sum(parts, "untruncated")) is None:
        return ErrorSplit(share(conventional, exact, exact))
    return split_error(conventional, untruncated, summed_union(parts), exact, _sum(parts, "raised"))


def summed_union(parts: Sequence[ExactValue]) -> float | None:
    """The sum of the unions of the sequences' cut sets, or of the middles of their bounds."""
    ends = [getattr(x, "union_bounds", None) or [getattr(x, "union", None)] * 2 for x in parts]
    return None if any(None in pair for pair in ends) else math.fsum(map(sum, ends)) / 2
