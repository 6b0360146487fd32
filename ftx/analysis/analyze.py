"""Exact values, without cut sets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ftx.analysis.load import ModelSource, read
from ftx.analysis.study import ExactValue, Study
from ftx.analysis.totals import Total, add_up
from ftx.bdd.engine import STOPS
from ftx.logic.targets import Target
from ftx.logic.watch import Progress, Watch
from ftx.model.diagnostics import Diagnostic


class Analysis(NamedTuple):
    """The outcome of `analyze`."""

    results: tuple[ExactValue, ...]
    diagnostics: tuple[Diagnostic, ...]
    totals: tuple[Total, ...] | None = None


def analyze(
    source: ModelSource,
    *,
    tops: str | Sequence[str] = (),
    mission_time: float | None = None,
    overrides: Mapping[str, bool | float] | None = None,
    importance: bool = False,
    fussell_vesely: bool = False,
    engine: str = "kernel",
    order: str | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """The exact value of the named tops and sequences, or of all."""
    watch = Watch(time_limit, memory_limit, progress)
    study = Study(
        read(source, mission_time=mission_time, overrides=overrides),
        tops,
        engine,
        watch,
        order,
        jobs,
    )
    study.require_data("warning")
    importance = importance or fussell_vesely
    if importance:
        study.fold_flags()
    else:
        study.fold_certain_events()

    def work(target: Target) -> ExactValue:
        result = study.exact(target)
        if importance and result.exact:
            from ftx.analysis.importance import exact

            try:
                result = replace(result, importance=exact(study, target, fussell_vesely))
            except STOPS as stop:
                study.stopped(stop)
        return result

    results = study.each(work)
    totals = add_up(study, results)
    return Analysis(results, tuple(study.diagnostics), totals or None)
