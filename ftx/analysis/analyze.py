"""Exact values, without cut sets."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ftx.analysis.load import ModelSource, read
from ftx.analysis.study import ExactValue, Study
from ftx.analysis.totals import Total, add_up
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
    study.fold_certain_events()
    results = study.each(study.exact)
    totals = add_up(study, results)
    return Analysis(results, tuple(study.diagnostics), totals or None)
