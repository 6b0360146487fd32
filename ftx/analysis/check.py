"""The main job: the conventional cut-set result against the exact one."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, Unpack

from ftx.analysis.cautions.assumptions import assumptions, default_convention, default_cutoff
from ftx.analysis.cautions.delete_terms import suggest_delete_terms
from ftx.analysis.checking.crosscheck import Generator
from ftx.analysis.checking.results import Check, CheckResult
from ftx.analysis.checking.verdict import (
    AcceptanceCriterion,
    ErrorSplit,
    share,
    split_error,
)
from ftx.analysis.cut_sets.results import Retained, Substituted
from ftx.analysis.cut_sets.truncation import (
    DEFAULT_CUTOFF,
    CutSetsByCase,
    Truncation,
    before_rules,
    cut_set_families,
    substitutes_only,
    totals,
)
from ftx.analysis.load import FilePath, ModelSource, RunOptions, read
from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import Scope, convention_of, scope_of
from ftx.analysis.study import Study
from ftx.analysis.time_curves.average import warn_of_instant
from ftx.analysis.time_curves.averaged import averaged
from ftx.analysis.totals import add_up
from ftx.analysis.values import scale, value_of
from ftx.core.diagnostics import note, warning
from ftx.core.errors import LimitError, require
from ftx.core.limits import Limits, Progress, limited, preparing
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.engine import CLOSE, STOPS, Stop
from ftx.logic.polarity import is_coherent
from ftx.logic.targets import Target
from ftx.model.conventions import Convention

APPROXIMATIONS = ("mcub", "rare-event")
_VISIBLE = 5e-5
_ENOUGH = 3
"""The level of effort after which a verdict no longer waits for the count of all cut sets."""


@limited
def check(
    source: ModelSource,
    *,
    tops: str | Sequence[str] = (),
    against: FilePath | None = None,
    cutoff: float | None = None,
    max_order: int | None = None,
    tolerance: float = 0.05,
    approximation: str = "mcub",
    sets: int = 0,
    sweep: bool = False,
    importance: bool = False,
    fussell_vesely: bool = False,
    prime_implicants: bool = False,
    second_opinion: bool = False,
    mission_time: float | None = None,
    overrides: Mapping[str, bool | float] | None = None,
    engine: str = "kernel",
    order: str | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress | None = None,
    convention: str | None = None,
    average: bool = False,
    **run_options: Unpack[RunOptions],
) -> Check:
    """Sets the MCUB (or rare-event sum) of the retained cut sets against the exact value.

    `sets` lists so many of the likeliest retained sets, `sweep` adds advice on the cut-off, and
    `importance` sets the cut-set estimates of importance beside the exact measures.
    `against` audits another tool's listing, for just the tops and sequences that it covers.
    `prime_implicants` shows what the coherent approximation costs on a non-coherent top.
    `second_opinion` computes each exact value again by the independent engines that fit.
    `convention` is "saphire", "ftrex" or "plain"; the default is that of the model's tool.
    `average` gives each event its own mean over the mission, in place of its value at the end.
    The `run_options` are those of `read`: `rules`, `no_rules`, `change_sets` and `delete_terms`.
    """
    require(0 <= tolerance < math.inf, f"the tolerance must be 0 or more, not {tolerance}")
    require(approximation in APPROXIMATIONS, "the approximation must be mcub or rare-event")
    options = SolverOptions(Limits(time_limit, memory_limit, progress), engine, order, jobs)
    model = read(source, mission_time=mission_time, overrides=overrides, **run_options)
    chosen = convention_of(model, convention)
    max_order = model.max_order if max_order is None and against is None else max_order
    default = DEFAULT_CUTOFF if model.cutoff is None else model.cutoff
    truncation = Truncation(default if cutoff is None else cutoff, max_order).validated()
    extras = _Extras(sets, sweep, importance or fussell_vesely, fussell_vesely, prime_implicants)
    criterion = AcceptanceCriterion(approximation, tolerance)

    def scoped(names: str | Sequence[str], by: Convention = chosen) -> Scope:
        return scope_of(averaged(model, average), names, by)

    def study_of(scope: Scope) -> Study:
        study = Study(scope.without_flags(), options, any_engine=True)
        warn_of_instant(study)
        return study

    def confirmed(study: Study, results: tuple[CheckResult, ...]) -> tuple[CheckResult, ...]:
        if not second_opinion:
            return results
        from ftx.analysis.checking.second_opinion import with_opinions

        return with_opinions(study, results)

    if against is not None:
        from ftx.analysis.audit.plan import AskedTruncation, at_listed_time
        from ftx.analysis.audit.run import Request, audit
        from ftx.formats.listings import read_listing

        with preparing():
            listing = read_listing(Path(against))
        model = at_listed_time(model, listing)
        request = Request(
            model,
            listing,
            [tops] if isinstance(tops, str) else tops,
            AskedTruncation(cutoff, max_order, default),
            criterion,
            scoped,
            study_of,
            lambda study, cut: _Checker(study, cut, criterion, extras).check,
        )
        study, results, sums, summary, chosen = audit(request, chosen, convention is not None)
        results = confirmed(study, results)
        assumed = assumptions(study)
        said = tuple(study.diagnostics)
        return Check(
            approximation, tolerance, results, said, sums or None, chosen.name, summary, assumed
        )
    study = study_of(scoped(tops).with_data())
    checker = _Checker(study, truncation, criterion, extras)
    results = confirmed(study, study.for_each_target(checker.check))
    suggest_delete_terms(study, results)
    sums, _ = add_up(study, results)
    defaults = list(default_convention(study, convention))
    if cutoff is None and model.cutoff is None and any(map(_loses_to_truncation, results)):
        defaults.append(default_cutoff(default))
    assumed = assumptions(study, *defaults)
    return Check(
        approximation,
        tolerance,
        results,
        tuple(study.diagnostics),
        sums,
        chosen.name,
        None,
        assumed,
    )


def _loses_to_truncation(result: CheckResult) -> bool:
    """Whether the sets that are not retained show in the printed error."""
    if result.error is None or result.error.truncation is None:
        return result.verdict == "under"
    return result.error.rest - result.error.total >= _VISIBLE


class _Extras(NamedTuple):
    sets: int
    sweep: bool
    importance: bool
    fussell_vesely: bool
    prime_implicants: bool


class _Checker:
    def __init__(
        self, study: Study, truncation: Truncation, criterion: AcceptanceCriterion, extras: _Extras
    ) -> None:
        self._study, self._truncation = study, truncation
        self._criterion, self._extras = criterion, extras
        self._generator = Generator(study, truncation)

    def check(self, target: Target) -> CheckResult:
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
            return self._with_extras(target, result, families, kept)
        except STOPS as stop:
            study.record_stop(stop)
            return result

    def _with_extras(
        self, target: Target, result: CheckResult, families: CutSetsByCase, kept: CutSetsByCase
    ) -> CheckResult:
        study, extras = self._study, self._extras
        exact = result.value
        assert exact is not None
        if extras.sets:
            from ftx.analysis.cutsets import leading

            result = replace(result, sets=leading(study, kept, extras.sets))
        if extras.sweep:
            from ftx.analysis.checking.sweep import Sweeper

            study.limits.set_stage(f"{target.name}: sweeping cut-offs")
            values = (totals(families), exact, result.union, self._criterion, study.model.has_rules)
            result = replace(result, sweep=Sweeper(families, *values).sweep())
        if extras.importance:
            from ftx.analysis.importance.estimates import compared

            rows, crossings = compared(study, study.ruled(target), kept, extras.fussell_vesely)
            result = replace(result, importance=rows, crossings=crossings)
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
        retained = self._generator.retained(target)
        early = isinstance(stop, BudgetError) and study.effort.level < _ENOUGH
        limited, wanted = isinstance(stop, LimitError), any(self._extras)
        if retained is None or not result.complete or early or (limited and wanted):
            study.record_stop(stop)
        elif isinstance(stop, LimitError):
            why = stop.diagnostics[0]
            message = f"the cut sets of {target.name} were not all counted: {why.message}"
            study.report(note("no-diagram", message, fix=why.fix))
        else:
            message = f"the cut sets of {target.name} are too many to count, or to split its error"
            if wanted:
                message += "; it gets no sweep, importance or prime implicants either"
            study.report((warning if wanted else note)("no-diagram", message))
        return result if retained is None else self._judged(result, retained)

    def _judged(self, result: CheckResult, retained: Retained) -> CheckResult:
        conventional = self._criterion.value(retained)
        result = replace(result, retained=retained, conventional=conventional)
        if result.value is not None:
            error = ErrorSplit(share(conventional, result.value, result.value))
            return replace(
                result, error=error, verdict=self._criterion.verdict(conventional, result.value)
            )
        ends = result.interval or ()
        verdicts = {self._criterion.verdict(conventional, end) for end in ends}
        return replace(result, verdict=verdicts.pop()) if len(verdicts) == 1 else result


def _union(
    study: Study, target: Target, families: CutSetsByCase
) -> tuple[float | None, tuple[float, float] | None]:
    """The value of "some set has occurred", or else bounds that are close enough for its totals."""
    study.limits.set_stage(f"{target.name}: union of the cut sets")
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
    return ((low + high) / 2, None) if high <= low * (1 + CLOSE) else (None, (low, high))
