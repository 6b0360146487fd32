"""Exact values, without cut sets."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter
from os import PathLike
from typing import Any, Unpack

from ftx.analysis.cautions.assumptions import assumptions
from ftx.analysis.cautions.capped import is_capped
from ftx.analysis.cautions.delete_terms import suggest_delete_terms
from ftx.analysis.leading import has_many, with_leading
from ftx.analysis.load import ModelSource, RunOptions, read
from ftx.analysis.options import SolverOptions, require_trials
from ftx.analysis.results import Analysis, AnalyzedValue
from ftx.analysis.scope import scope_of
from ftx.analysis.spreading import spread
from ftx.analysis.study import Study
from ftx.analysis.time_curves.average import warn_of_instant
from ftx.analysis.time_curves.sil import bands
from ftx.analysis.totals import add_up
from ftx.analysis.values import ExactValue
from ftx.core.diagnostics import Diagnostic, note
from ftx.core.errors import require
from ftx.core.limits import Limits, Progress, limited
from ftx.core.wording import listed
from ftx.exact.engine import STOPS
from ftx.logic.targets import Patterns, Target
from ftx.model.model import Model

_POINTS = 21


@limited
def analyze(
    source: ModelSource,
    *,
    tops: str | Sequence[str] = (),
    mission_time: float | None = None,
    overrides: Mapping[str, bool | float] | None = None,
    importance: bool = False,
    fussell_vesely: bool = False,
    curve: bool = False,
    points: int | None = None,
    trials: int | None = None,
    seed: int | None = None,
    engine: str = "kernel",
    order: str | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress | None = None,
    average: bool = False,
    sil: bool = False,
    totals: Patterns | None = None,
    sampling: str | None = None,
    groups: Patterns | None = None,
    group_by: str | Sequence[str] = (),
    group_table: str | PathLike[str] | None = None,
    scenarios: str | PathLike[str] | Mapping[str, Mapping[str, bool | float]] | None = None,
    scheduler: str | None = None,
    format: str | None = None,
    **run_options: Unpack[RunOptions],
) -> Analysis:
    """Exact probabilities and frequencies, without cut sets.

    `format`, `mission_time`, `overrides` and the `run_options` are the keywords of `read`.

    Args:
        source: A model, its file, or a list of its files.
        tops: Gates, sequences or totals. By default, every sequence and top gate.
        totals: More totals, by patterns of end states: `{"CDF": "CD*"}`.
        importance: Add the importance of each event.
        fussell_vesely: The same, with the exact Fussell-Vesely measure however long it takes.
        groups: The same, also for groups of events, by patterns: `{"AFW": "AFW-*"}`.
        group_by: The same, for the events that share the value of an attribute.
        group_table: The same, for the groups in a table with the heading `group,event`.
        curve: Add each value's course over the mission.
        points: The same, at so many instants in place of 21.
        average: Give the mean of each value over the mission, in place of that at its end.
        sil: The same, with the bands of IEC 61508.
        trials: Add the uncertainty, from so many random trials.
        seed: For the trials; 0 by default.
        sampling: For the trials: "random", or "lhs" for a Latin hypercube.
        scenarios: A table with the heading `scenario,event,value`, or for the name of each
            scenario its `overrides`.
        engine: "kernel", or one of the independent engines.
        order: A variable order, in place of the best that ftx finds.
        jobs: The number of cores to use; all by default.
        scheduler: The address of a Dask cluster, over which the event trees are spread.
        time_limit: In seconds.
        memory_limit: In bytes; three quarters of the free memory by default.
        progress: Is called now and then with a line on the present work.

    Raises:
        ModelError: The model is invalid, or lacks the data for what was asked.
        UsageError: A file cannot be opened, or an argument does not fit.
        LimitError: A limit was reached while the model was read. Later, a limit is no error:
            the results that it stopped have bounds, and the outcome's `status` is 3.

    Examples:
        >>> top = ftx.analyze("fixtures/cooling.xml", importance=True).results[0]
        >>> top.name, f"{top.probability:.3e}", top.importance[0].event
        ('NoCooling', '6.793e-05', 'ServiceWater')
    """
    require(points is None or points >= 2, "a curve needs 2 points or more")
    require_trials(trials, seed, sampling)
    average = average or sil
    require(not (average and trials), "--trials cannot be combined with --average or --sil")
    options = SolverOptions(
        Limits(time_limit, memory_limit, progress), engine, order, jobs, 0, scheduler
    )

    def reading(values: Mapping[str, bool | float] | None) -> Model:
        return read(
            source, format=format, mission_time=mission_time, overrides=values, **run_options
        )

    model = reading(overrides)
    importance = importance or fussell_vesely or bool(groups or group_by or group_table)
    curve = curve or bool(points)
    scope, varying = scope_of(model, tops, None, totals).with_data("warning"), set[int]()
    if average or curve or trials:
        from ftx.analysis.batch.dependence import on_deviates, on_time

        for needed, dependence in ((average or curve, on_time), (trials, on_deviates)):
            varying.update(dependence(scope, options.limits).events if needed else ())
    what_if = None
    if scenarios is not None:
        from ftx.analysis.what_if.run import WhatIf

        what_if = WhatIf(scenarios, model, scope, tops, totals, average, overrides or {}, reading)
        varying |= what_if.varying
    if average and importance:
        from ftx.analysis.time_curves.means import with_event_means

        scope = with_event_means(scope, options.limits)
    scope = scope.without_flags(varying) if importance else scope.without_certain_events(varying)
    own_totals = bool(scope.asked.totals)
    scope = with_leading(scope) if (importance or curve or trials) and has_many(scope) else scope
    functions = bool(importance or curve or trials or average)
    study = Study(scope, options, functions=functions or bool(what_if and not model.has_rules))
    extras: dict[str, Callable[[Target], Any]] = {}
    sampled = means = stand_ins = None
    if average:
        from ftx.analysis.time_curves.means import Means

        means = Means(study, importance)
        extras["failure_frequency"] = means.failure_frequency
    else:
        warn_of_instant(study)
    if importance:
        from ftx.analysis.importance.groups import Groups
        from ftx.analysis.importance.measures import exact
        from ftx.analysis.importance.membership import event_groups
        from ftx.analysis.importance.stand_in import StandIns

        stand_ins = None if average else StandIns(study)
        extras["importance"] = lambda target: exact(study, target, fussell_vesely)
        extras["group_importance"] = Groups(
            study, event_groups(study, groups, group_by, group_table)
        ).of
    if curve:
        from ftx.analysis.time_curves.curves import Curves

        extras["curve"] = Curves(study, points or _POINTS).of
    if trials:
        from ftx.analysis.uncertainty import Trials

        sampled = Trials(study, trials, seed or 0, sampling)
    finished: dict[Target, dict[str, Any]] = {}

    def work(target: Target) -> AnalyzedValue:
        result = study.exact(target)
        result = means.of(target, result) if means else result
        wanted = study.asked.by_name(target)
        return with_extras(target, result) if wanted else AnalyzedValue(**vars(result))

    def with_extras(target: Target, result: ExactValue) -> AnalyzedValue:
        found = finished.setdefault(target, {})
        drawn = {"uncertainty": partial(sampled.of, point=result.value)} if sampled else {}
        rows = found.get("importance", ())
        partly = fussell_vesely and any(math.isnan(row.fussell_vesely) for row in rows)
        for key, extra in (extras | drawn).items():
            if result.value is not None and (key not in found or (partly and key == "importance")):
                try:
                    found[key] = extra(study.ruled(target))
                except STOPS as stop:
                    study.record_stop(stop)
        if stand_ins and "importance" not in found:
            result = replace(result, estimated_importance=stand_ins.of(target, result))
        if sil and result.value is not None and result.frequency is None and result.kind == "gate":
            frequency = found.get("failure_frequency")
            rated = means and frequency is not None and means.is_rated(study.ruled(target))
            found["sil"] = bands(result.value, frequency if rated else None)
        return AnalyzedValue(**vars(result) | found)

    if means or (functions and any(map(study.asked.by_name, study.targets))):
        if scheduler is not None:
            message = "means, and the extras of single sequences, are computed on this machine"
            study.report(note("scheduler-unused", message, fix="ask for a total, with --top"))
        values = study.for_each_target(work)
    else:
        values = tuple(AnalyzedValue(**vars(x)) for x in spread(study, attrgetter("exact")))
    sums, asked = add_up(study, values, means.of if means else None)
    for each in asked if (curve or trials) and not average else ():
        if is_capped(study, each):
            finished[each.target] = {"curve": None, "uncertainty": None}
    joined = {each.target: each.result() for each in asked}
    results = study.for_each_target(lambda t: with_extras(t, joined[t]), [x.target for x in asked])
    named, members = study.parted(values)
    results, leading = (results + named, None) if own_totals else (named, results or None)
    if sil and not all(result.sil for result in results):
        message = "only top gates without an initiator have SIL bands"
        study.report(note("no-intensity", message))
    if importance or curve or trials:
        study.report(*without_extras(named))
    if sampled:
        sampled.report_clipping()
    suggest_delete_terms(study, values)
    changed = what_if.results(study, values, sums) if what_if else None
    assumed, hours = assumptions(study), means.hours if means else None
    said = tuple(study.diagnostics)
    return Analysis(results, said, sums or None, hours, assumed, members or None, leading, changed)


def without_extras(results: Sequence[ExactValue]) -> Iterator[Diagnostic]:
    """A note of the sequences whose bounds were left wide, and which therefore get nothing more."""
    wide = [r for r in results if r.after_rules and r.after_rules.negligible and r.value is None]
    if wide:
        message = (
            "sequences too small to change a total have bounds only, and no importance, curve or "
            f"trials of their own ({len(wide):,} of them): {listed([r.name for r in wide])}"
        )
        yield note("negligible-sequences", message, fix="ask for one by name, with --top")
