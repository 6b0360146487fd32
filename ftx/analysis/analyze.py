"""Exact values, without cut sets."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from ftx.analysis.delete_terms import suggest_delete_terms
from ftx.analysis.load import ModelSource, RunOptions, read
from ftx.analysis.status import FINDING, STOPPED, was_stopped, was_withheld
from ftx.analysis.study import ExactValue, Study, require
from ftx.analysis.totals import Total, add_up
from ftx.bdd.engine import STOPS
from ftx.logic.targets import Target
from ftx.logic.watch import Progress, Watch
from ftx.model.diagnostics import Diagnostic

if TYPE_CHECKING:
    from ftx.analysis.varying.results import Curve, Uncertainty

_POINTS = 21


@dataclass(frozen=True, kw_only=True)
class AnalyzedValue(ExactValue):
    """An exact value, with its course over time and its distribution if those were asked for."""

    curve: "Curve | None" = None
    uncertainty: "Uncertainty | None" = None


class Analysis(NamedTuple):
    """The outcome of `analyze`."""

    results: tuple[AnalyzedValue, ...]
    diagnostics: tuple[Diagnostic, ...]
    totals: tuple[Total, ...] | None = None

    @property
    def status(self) -> int:
        """The exit status of the command."""
        if was_withheld(self.diagnostics):
            return FINDING
        complete = all(r.complete for r in self.results) and not was_stopped(self.diagnostics)
        return 0 if complete else STOPPED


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
    **run_options: Unpack[RunOptions],
) -> Analysis:
    """The exact value of the named tops and sequences, or of all.

    `fussell_vesely` implies `importance`, and `points` implies `curve`. The default `seed` is 0.
    The `run_options` are those of `read`: `rules`, `no_rules`, `change_sets` and `delete_terms`.
    """
    require(points is None or points >= 2, "a curve needs 2 points or more")
    require(trials is None or trials >= 2, "the number of trials must be 2 or more")
    require(seed is None or trials is not None, "a seed needs a number of trials")
    watch = Watch(time_limit, memory_limit, progress)
    study = Study(
        read(source, mission_time=mission_time, overrides=overrides, **run_options),
        tops,
        engine,
        watch,
        order,
        jobs,
    )
    study.require_data("warning")
    extras: dict[str, Callable[[Target], Any]] = {}
    varying: set[int] = set()
    sampled = None
    if importance or fussell_vesely:
        from ftx.analysis.importance import exact

        extras["importance"] = lambda target: exact(study, target, fussell_vesely)
    if curve or points:
        from ftx.analysis.varying.curves import Curves

        curves = Curves(study, points or _POINTS)
        extras["curve"] = curves.of
        varying.update(curves.data.events)
    if trials:
        from ftx.analysis.varying.trials import Trials

        sampled = Trials(study, trials, seed or 0)
        extras["uncertainty"] = sampled.of
        varying.update(sampled.data.events)
    _fold(study, study.fold_flags if "importance" in extras else study.fold_certain_events, varying)
    finished: dict[Target, dict[str, Any]] = {}

    def work(target: Target) -> AnalyzedValue:
        result, found = study.exact(target), finished.setdefault(target, {})
        for key, extra in extras.items():
            if result.complete and key not in found:
                try:
                    found[key] = extra(study.ruled(target))
                except STOPS as stop:
                    study.stopped(stop)
        return AnalyzedValue(**vars(result) | found)

    results = study.each(work)
    if sampled:
        sampled.report_clipping()
    suggest_delete_terms(study, results)
    totals = add_up(study, results)
    return Analysis(results, tuple(study.diagnostics), totals or None)


def _fold(study: Study, fold: Callable[[], None], spared: Iterable[int]) -> None:
    """Folds, but for the variables that may be certain only at their point value."""
    kept = {x: study.chances[x] for node in spared for x in (2 * node, 2 * node + 1)}
    for literal in kept:
        study.chances[literal] = 0.5
    fold()
    for literal, chance in kept.items():
        study.chances[literal] = chance
