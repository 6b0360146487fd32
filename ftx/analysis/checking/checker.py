"""The check of one top, sequence or total."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from ftx.analysis.checking.crosscheck import Generator
from ftx.analysis.checking.results import CheckResult
from ftx.analysis.checking.verdict import AcceptanceCriterion, ErrorSplit, share, split_error
from ftx.analysis.cut_sets.results import CutSetTotals, Retained, Substituted
from ftx.analysis.cut_sets.truncation import (
    CutSetsByCase,
    Truncation,
    before_rules,
    cut_set_families,
    substitutes_only,
    totals,
)
from ftx.analysis.leading import has_many
from ftx.analysis.load import FilePath
from ftx.analysis.study import Study
from ftx.analysis.totals import AskedTotal, joined, summed_union
from ftx.analysis.values import known_sum, middle, scale, value_of
from ftx.core.diagnostics import note, warning
from ftx.core.errors import LimitError
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.engine import STOPS, Stop
from ftx.logic.polarity import is_coherent
from ftx.logic.targets import Patterns, Target

if TYPE_CHECKING:
    from ftx.analysis.importance.groups import Groups

_ENOUGH = 3
"""The level of effort after which a verdict no longer waits for the count of all cut sets."""


class Extras(NamedTuple):
    """What is wanted beside the verdict."""

    sets: int
    sweep: bool
    importance: bool
    fussell_vesely: bool
    prime_implicants: bool

    def for_page(self, deep: bool) -> Extras:
        """With what the HTML page shows: the likeliest sets and, if `deep`, the dearer parts."""
        sets = max(self.sets, 20 if deep else 5)
        return self._replace(
            sets=sets, sweep=self.sweep or deep, importance=self.importance or deep
        )


class Checking(NamedTuple):
    """How to check. `grouping` has the arguments of `event_groups`."""

    criterion: AcceptanceCriterion
    extras: Extras
    page: bool = False
    grouping: tuple[Patterns | None, str | Sequence[str], FilePath | None] = (None, (), None)

    @property
    def for_totals(self) -> Extras:
        """The extras of a total."""
        return self.extras.for_page(True) if self.page else self.extras

    def work(self, truncation: Truncation, study: Study) -> Callable[[Target], Checked]:
        """The check of one of a study's targets."""
        return Checker(study, truncation, self).check


class Checked(NamedTuple):
    """A result and, if a total needs them, the sets of each case: all, and the retained."""

    result: CheckResult
    sets: Sequence[tuple[CutSetZbdd, CutSetZbdd]] | None = None


class Checker:
    """Checks the targets of a study, and then the totals that were asked for."""

    def __init__(self, study: Study, truncation: Truncation, checking: Checking) -> None:
        self._study, self._truncation, self._grouping = study, truncation, checking.grouping
        self._criterion, self._for_totals = checking.criterion, checking.for_totals
        extras = checking.extras
        self._extras = extras.for_page(not has_many(study)) if checking.page else extras
        self._ranked: dict[Target, dict[str, Any]] = {}
        self._generator = Generator(study, truncation)
        self._members = {pair for total in study.asked.totals for pair in total.members}
        self._sets: Sequence[tuple[CutSetZbdd, CutSetZbdd]] | None = None

    @cached_property
    def groups(self) -> Groups:
        """The groups of events to measure. Raises `UsageError` about one that has no members."""
        from ftx.analysis.importance.groups import Groups
        from ftx.analysis.importance.membership import event_groups

        return Groups(self._study, event_groups(self._study, *self._grouping))

    def check(self, target: Target) -> Checked:
        """A top or a sequence."""
        self._sets = None
        return Checked(self._result(target), self._sets)

    def _result(self, target: Target) -> CheckResult:
        study = self._study
        coherent = all(is_coherent(study.circuit, case.root) for case in target.cases)
        result = CheckResult(**vars(study.exact(target)), coherent=coherent)
        if target.lacks:
            return result
        truncation, worth = self._truncation, self._criterion.value
        try:
            families = cut_set_families(study, target)
            kept = truncation.apply(families)
            everything, retained = totals(families), truncation.summary(kept)
            reaching = truncation.summary(truncation.with_raised(families, kept))
        except STOPS as stop:
            return self._without_diagrams(target, result, stop)
        result = replace(self._judged(result, retained), cut_sets=everything)
        if (target.initiator, target.name) in self._members:
            every = families if self._for_totals.sweep else kept
            self._sets = [(a, b) for (_, a), (_, b) in zip(every, kept, strict=True)]
        if substitutes_only(study.model):
            substituted = Substituted(retained.count, retained.rare_event, retained.mcub)
            result = replace(
                result, cut_sets=totals(before_rules(families)), substituted=substituted
            )
        if not result.complete or result.conventional is None:
            return result
        plain = coherent and not any(case.processing for case in target.cases)
        union, bounds = (result.value, None) if plain else _union(study, target, families)
        raised = worth(reaching) - worth(retained) if study.model.has_rules else None
        result = replace(
            result,
            cross_checked=self._generator.confirm(target, kept),
            bracket=self._generator.bracket(target),
            union=union,
            untruncated=worth(everything),
            raised=raised,
            union_bounds=bounds,
        )
        if result.value is None or result.conventional is None:
            return result
        split = split_error(result.conventional, worth(everything), union, result.value, raised)
        result = replace(result, error=split)
        try:
            named = study.asked.by_name(target)
            return self._with_extras(target, result, families, kept) if named else result
        except STOPS as stop:
            study.record_stop(stop)
            return result

    def total(self, asked: AskedTotal, checked: Sequence[Checked]) -> CheckResult:
        """A total, from the results of the study's targets."""
        study, parts = self._study, [checked[place].result for place in asked.places]
        result = CheckResult(**vars(asked.result()), coherent=all(x.coherent for x in parts))
        sets = [part.retained for part in parts if part.retained]
        if len(sets) < len(parts):
            return result
        retained = Retained(*self._truncation, sum(x.count for x in sets), *_added(sets))
        result = replace(
            self._judged(result, retained),
            cut_sets=_all_sets(parts),
            substituted=Substituted(*retained[2:]) if parts[0].substituted else None,
            cross_checked=all(x.cross_checked for x in parts),
            bracket=asked.total.bracket,
            union=summed_union(parts),
            untruncated=known_sum([x.untruncated for x in parts]),
            raised=known_sum([x.raised for x in parts]),
            error=asked.total.error,
        )
        members = [study.targets[place] for place in asked.places]
        if result.value is None or not all(checked[place].sets for place in asked.places):
            if any(self._for_totals):
                message = (
                    f"{result.name} gets no cut sets, sweep or importance, since it has no exact "
                    "value or the cut sets of one of its sequences are too many to count"
                )
                study.report(warning("no-diagram", message))
            return result
        cases = joined(result.name, members).cases
        pairs = (pair for place in asked.places for pair in checked[place].sets or ())
        families, kept = (list(zip(cases, x, strict=True)) for x in zip(*pairs, strict=True))
        try:
            from ftx.analysis.cut_sets.merging import merged_sets

            whole, listed = merged_sets(study, kept, bool(self._for_totals.sets))
            result = replace(result, merged=self._truncation.summary(whole))
            return self._with_extras(asked.target, result, families, kept, listed)
        except STOPS as stop:
            study.record_stop(stop)
            return result

    def _with_extras(
        self,
        target: Target,
        result: CheckResult,
        families: CutSetsByCase,
        kept: CutSetsByCase,
        listed: CutSetsByCase | None = None,
    ) -> CheckResult:
        study = self._study
        extras = self._for_totals if target.kind == "total" else self._extras
        exact = result.value
        assert exact is not None
        if extras.sets:
            from ftx.analysis.cut_sets.ranking import leading

            result = replace(result, sets=leading(study, listed or kept, extras.sets))
        if extras.sweep:
            from ftx.analysis.checking.sweep import Sweeper

            study.limits.set_stage(f"{target.name}: sweeping cut-offs")
            values = (totals(families), exact, result.union, self._criterion, study.model.has_rules)
            result = replace(result, sweep=Sweeper(families, *values).sweep())
        if extras.importance:
            from ftx.analysis.importance.estimates import compared

            rows, crossings = compared(study, study.ruled(target), kept, extras.fussell_vesely)
            result = replace(result, importance=rows, crossings=crossings)
            result = replace(result, group_importance=self.groups.of(study.ruled(target), kept))
        if extras.prime_implicants and result.coherent:
            message = "the prime implicants of a coherent top are its minimal cut sets"
            study.report(note("coherent", message))
        elif extras.prime_implicants:
            from ftx.analysis.cut_sets.implicants import cost

            result = replace(
                result, prime_implicants=cost(study, target, self._truncation, value_of(result))
            )
        return result

    def _without_diagrams(self, target: Target, result: CheckResult, stop: Stop) -> CheckResult:
        """The generator's sets against the exact value or its bounds."""
        study = self._study
        early = isinstance(stop, BudgetError) and study.effort.level < _ENOUGH
        kept = self._generator.retained(target, early)
        retained = None if kept is None else self._summary(kept)
        extras = self._extras
        if extras.importance and study.asked.by_name(target):
            due = not early or study.effort.last or study.limits.time_limit is not None
            if due and kept is not None:
                self._rank(target, result, kept)
            result = replace(result, **self._ranked.get(target, {}))
        if result.importance is not None:
            extras = extras._replace(importance=False)
        limited, wanted = isinstance(stop, LimitError), any(extras)
        if retained is None or not result.complete or early or (limited and wanted):
            study.record_stop(stop)
        elif isinstance(stop, LimitError):
            why = stop.diagnostics[0]
            message = f"the cut sets of {target.name} were not all counted: {why.message}"
            study.report(note("no-diagram", message, fix=why.fix))
        else:
            message = f"the cut sets of {target.name} are too many to count, or to split its error"
            if wanted:
                lacking = "exact importance" if extras.importance else "Fussell-Vesely importance"
                message += f"; it gets no sweep, {lacking} or prime implicants either"
            study.report((warning if wanted else note)("no-diagram", message))
        if retained is None:
            return result
        result = replace(result, bracket=self._generator.bracket(target))
        return self._judged(result, retained)

    def _rank(self, target: Target, result: CheckResult, kept: CutSetsByCase) -> None:
        """Importance by elimination beside the estimates, or else the estimates alone."""
        from ftx.analysis.importance.estimates import compared, estimated

        study, found = self._study, self._ranked.setdefault(target, {})
        with suppress(*STOPS):
            if not found:
                found["estimated_importance"] = estimated(study, kept, self._truncation)
            if result.value is not None and "importance" not in found:
                found["importance"], found["crossings"] = compared(study, study.ruled(target), kept)
                del found["estimated_importance"]
        if "importance" in found and "group_importance" not in found:
            try:
                found["group_importance"] = self.groups.of(study.ruled(target), kept)
            except STOPS as stop:
                study.record_stop(stop)

    def _summary(self, kept: CutSetsByCase) -> Retained | None:
        try:
            return self._truncation.summary(kept)
        except LimitError:
            return None

    def _judged(self, result: CheckResult, retained: Retained) -> CheckResult:
        conventional = self._criterion.value(retained)
        result = replace(result, retained=retained, conventional=conventional)
        if result.value is not None:
            error = ErrorSplit(share(conventional, result.value, result.value))
            return replace(
                result, error=error, verdict=self._criterion.verdict(conventional, result.value)
            )
        return replace(result, verdict=self._criterion.within(conventional, result.interval))


def _union(
    study: Study, target: Target, families: CutSetsByCase
) -> tuple[float | None, tuple[float, float] | None]:
    """The value of "some set has occurred", or else bounds that are close enough for its totals."""
    study.limits.set_stage(f"{target.name}: splitting the error by cause")
    ends = []
    for case, family in families:
        try:
            union = family.union(partial(study.solution, case.root))
        except LimitError as stop:
            why = stop.diagnostics[0]
            message = f"the error of {target.name} is not split by cause in full: {why.message}"
            study.report(note("no-union", message, fix=why.fix))
            return None, None
        if union is None:
            return None, None
        ends.append([scale(case) * end for end in union])
    low, high = map(math.fsum, zip(*ends, strict=True))
    value = middle((low, high))
    return value, (low, high) if value is None else None


def _added(sets: Sequence[CutSetTotals | Retained]) -> tuple[float, float]:
    """The rare-event sum and the MCUB of some sequences."""
    return math.fsum(x.rare_event or 0.0 for x in sets), math.fsum(x.mcub or 0.0 for x in sets)


def _all_sets(parts: Sequence[CheckResult]) -> CutSetTotals | None:
    sets = [part.cut_sets for part in parts if part.cut_sets]
    orders: Counter[int] = Counter()
    for each in sets:
        orders.update(each.by_order)
    found = CutSetTotals(orders.total(), dict(sorted(orders.items())), *_added(sets))
    return found if len(sets) == len(parts) else None
