"""The main job: the conventional cut-set result against the exact one."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from ftx.analysis.analyze import without_extras
from ftx.analysis.cautions.assumptions import assumptions, default_convention, default_cutoff
from ftx.analysis.cautions.capped import is_capped
from ftx.analysis.cautions.delete_terms import suggest_delete_terms
from ftx.analysis.checking.checker import Checker, Checking, Extras
from ftx.analysis.checking.results import Check, CheckResult
from ftx.analysis.checking.significance import only_significant, with_verdicts
from ftx.analysis.checking.verdict import AcceptanceCriterion
from ftx.analysis.cut_sets.truncation import DEFAULT_CUTOFF, Truncation
from ftx.analysis.leading import has_many, with_leading
from ftx.analysis.load import FilePath, ModelSource, RunOptions, read
from ftx.analysis.options import SolverOptions, require_trials
from ftx.analysis.scope import Scope, convention_of, scope_of
from ftx.analysis.spreading import spread
from ftx.analysis.study import Study
from ftx.analysis.time_curves.average import warn_of_instant
from ftx.analysis.time_curves.averaged import averaged
from ftx.analysis.totals import add_up
from ftx.core.errors import require
from ftx.core.limits import Limits, Progress, limited, preparing
from ftx.exact.engine import STOPS
from ftx.logic.targets import Patterns, Target
from ftx.model.conventions import Convention

if TYPE_CHECKING:
    from ftx.analysis.uncertainty import Trials

APPROXIMATIONS = ("mcub", "rare-event")
_VISIBLE = 5e-5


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
    totals: Patterns | None = None,
    significant: float | None = None,
    page: bool = False,
    groups: Patterns | None = None,
    group_by: str | Sequence[str] = (),
    group_table: FilePath | None = None,
    scheduler: str | None = None,
    trials: int | None = None,
    seed: int | None = None,
    sampling: str | None = None,
    format: str | None = None,
    **run_options: Unpack[RunOptions],
) -> Check:
    """Sets the value that a cut-set tool would give against the exact one, with a verdict.

    `format`, `mission_time`, `overrides` and the `run_options` are the keywords of `read`.
    `totals`, `groups`, `group_by`, `group_table`, `trials`, `seed`, `sampling`, `scheduler`,
    `engine`, `order`, `jobs`, `time_limit`, `memory_limit` and `progress` are as for `analyze`.

    Args:
        source: A model, its file, or a list of its files.
        tops: Gates, sequences or totals. By default, every sequence and top gate.
        cutoff: The least value of a retained set. By default the model's own, or else 1e-12.
        max_order: The most events in a retained set.
        approximation: How the retained sets are added up: "mcub" or "rare-event".
        convention: "saphire", "ftrex" or "plain". By default, that of the model's tool.
        tolerance: The error that passes, as a share of the exact value.
        significant: Judge only totals, and the sequences above this share of one.
        against: Another tool's listing, to audit for the tops and sequences that it covers.
        sets: List so many of the likeliest retained sets.
        sweep: Try a range of cut-offs, and advise.
        importance: Add each event's exact importance, and its estimate from the retained sets.
        fussell_vesely: The same, with the exact Fussell-Vesely measure however long it takes.
        prime_implicants: Show what it costs to ignore negations in the cut sets.
        second_opinion: Compute each exact value again, by independent engines.
        average: Give each event its mean over the mission, in place of its value at the end.
        page: Add all that the HTML page shows, for `write_report`.

    Raises:
        ModelError: The model is invalid, or lacks the data for what was asked.
        UsageError: A file cannot be opened, or an argument does not fit.
        LimitError: A limit was reached while the model was read. Later, a limit is no error:
            the results that it stopped have bounds, and the outcome's `status` is 3.

    Examples:
        >>> found = ftx.check("fixtures/cooling.xml", cutoff=1e-5)
        >>> found.results[0].verdict, f"{found.results[0].error.total:.1%}", found.status
        ('under', '-70.6%', 1)
    """
    require(0 <= tolerance < math.inf, f"the tolerance must be 0 or more, not {tolerance}")
    require(approximation in APPROXIMATIONS, "the approximation must be mcub or rare-event")
    require(significant is None or 0 <= significant <= 1, "--significant takes 0% to 100%")
    require(
        against is None or significant is None, "--against cannot be combined with --significant"
    )
    require_trials(trials, seed, sampling)
    require(not (trials and average), "--trials cannot be combined with --average")
    require(not (trials and against), "--against cannot be combined with --trials")
    options = SolverOptions(
        Limits(time_limit, memory_limit, progress), engine, order, jobs, 0, scheduler
    )
    model = read(
        source, format=format, mission_time=mission_time, overrides=overrides, **run_options
    )
    chosen = convention_of(model, convention)
    max_order = model.max_order if max_order is None and against is None else max_order
    default = DEFAULT_CUTOFF if model.cutoff is None else model.cutoff
    truncation = Truncation(default if cutoff is None else cutoff, max_order).validated()
    importance = importance or fussell_vesely or bool(groups or group_by or group_table)
    extras = Extras(sets, sweep, importance, fussell_vesely, prime_implicants)
    criterion = AcceptanceCriterion(approximation, tolerance)
    checking = Checking(criterion, extras, page, (groups, group_by, group_table))

    def scoped(names: str | Sequence[str], by: Convention = chosen) -> Scope:
        return scope_of(averaged(model, average), names, by, totals)

    def study_of(scope: Scope) -> Study:
        varying: Collection[int] = ()
        if trials:
            from ftx.analysis.batch.dependence import on_deviates

            varying = on_deviates(scope, options.limits).events
        functions = checking.for_totals.importance or bool(trials)
        study = Study(scope.without_flags(varying), options, True, functions)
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
            checking,
        )
        study, results, sums, summary, chosen = audit(request, chosen, convention is not None)
        results = confirmed(study, results)
        sums = with_verdicts(sums, results, criterion)
        assumed = assumptions(study)
        said = (*listing.remarks, *study.diagnostics)
        return Check(
            approximation, tolerance, results, said, sums or None, chosen.name, summary, assumed
        )
    scope = scoped(tops).with_data()
    leads = page or ((any(extras) or bool(trials)) and has_many(scope))
    study = study_of(with_leading(scope) if leads else scope)
    checker = Checker(study, truncation, checking)
    if importance:
        checker.groups  # noqa: B018 (a wrong group is refused before the work)
    checked = spread(study, partial(checking.work, truncation))
    results = confirmed(study, tuple(each.result for each in checked))
    suggest_delete_terms(study, results)
    sums, asked = add_up(study, results)
    by_target = {each.target: each for each in asked}
    disputed = {result.key for result in results if result.disputed}

    def total(target: Target) -> CheckResult:
        result = checker.total(by_target[target], checked)
        agreed = disputed.isdisjoint(by_target[target].total.members or ())
        return result if agreed else replace(result, verdict="unknown")

    joined = study.for_each_target(total, [each.target for each in asked])
    if trials:
        from ftx.analysis.uncertainty import Trials

        sampled = Trials(study, trials, seed or 0, sampling)
        capped = [each.target for each in asked if is_capped(study, each)]
        joined = _with_trials(study, sampled, dict(zip(by_target, joined, strict=True)), capped)
        if study.named or not has_many(study):
            results = _with_trials(study, sampled, dict(zip(study.targets, results, strict=True)))
        sampled.report_clipping()
    named, members = study.parted(results)
    if importance:
        study.report(*without_extras(named))
    joined, leading, asked = (joined, (), asked) if scope.asked.totals else ((), joined, ())
    defaults = list(default_convention(study, convention))
    if cutoff is None and model.cutoff is None and any(map(_loses_to_truncation, results)):
        defaults.append(default_cutoff(default))
    assumed = assumptions(study, *defaults)
    found = Check(
        approximation,
        tolerance,
        joined + named,
        tuple(study.diagnostics),
        with_verdicts(sums, results, criterion),
        chosen.name,
        assumptions=assumed,
        sequences=members or None,
        leading=leading or None,
    )
    if significant is None:
        return found
    return only_significant(found, significant, [each.total for each in asked], study.named)


def _with_trials(
    study: Study,
    trials: Trials,
    results: Mapping[Target, CheckResult],
    but: Collection[Target] = (),
) -> tuple[CheckResult, ...]:
    """Those that have a value, and were asked for, with their uncertainty."""

    def work(target: Target) -> CheckResult:
        result = results[target]
        if result.value is not None and study.asked.by_name(target) and target not in but:
            try:
                return replace(result, uncertainty=trials.of(study.ruled(target), result.value))
            except STOPS as stop:
                study.record_stop(stop)
        return result

    return study.for_each_target(work, list(results))


def _loses_to_truncation(result: CheckResult) -> bool:
    """Whether the sets that are not retained show in the printed error."""
    if result.error is None or result.error.truncation is None:
        return result.verdict == "under"
    return result.error.rest - result.error.total >= _VISIBLE
