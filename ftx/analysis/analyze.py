"""Exact values, without cut sets."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from ftx.analysis.cautions.assumptions import Assumption, assumptions
from ftx.analysis.cautions.delete_terms import suggest_delete_terms
from ftx.analysis.load import ModelSource, RunOptions, read
from ftx.analysis.status import FINDING, STOPPED, was_stopped, was_withheld
from ftx.analysis.study import ExactValue, Study, require
from ftx.analysis.time_curves.average import warn_of_instant
from ftx.analysis.time_curves.sil import Sil, bands
from ftx.analysis.totals import Total, add_up
from ftx.core.diagnostics import Diagnostic, note
from ftx.core.limits import Limits, Progress, limited
from ftx.exact.engine import STOPS
from ftx.logic.targets import Target

if TYPE_CHECKING:
    from ftx.analysis.time_curves.results import Curve, Uncertainty

_POINTS = 21


@dataclass(frozen=True, kw_only=True)
class AnalyzedValue(ExactValue):
    """An exact value, with its course over time and its distribution if those were asked for.

    Where it is a mean over the mission, a plain top has its mean `failure_frequency` per hour.
    """

    curve: "Curve | None" = None
    uncertainty: "Uncertainty | None" = None
    failure_frequency: float | None = None
    sil: Sil | None = None


class Analysis(NamedTuple):
    """The outcome of `analyze`. Its values are means if it has `mean_over`, in hours."""

    results: tuple[AnalyzedValue, ...]
    diagnostics: tuple[Diagnostic, ...]
    totals: tuple[Total, ...] | None = None
    mean_over: float | None = None
    assumptions: tuple[Assumption, ...] | None = None

    @property
    def status(self) -> int:
        """The exit status of the command."""
        if was_withheld(self.diagnostics):
            return FINDING
        complete = all(r.complete for r in self.results) and not was_stopped(self.diagnostics)
        return 0 if complete else STOPPED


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
    **run_options: Unpack[RunOptions],
) -> Analysis:
    """The exact value of the named tops and sequences, or of all.

    `fussell_vesely` implies `importance`, and `points` implies `curve`. The default `seed` is 0.
    `average` gives the mean of each value over the mission, in place of the value at its end.
    `sil` implies it, and adds the bands of IEC 61508.
    The `run_options` are those of `read`: `rules`, `no_rules`, `change_sets` and `delete_terms`.
    """
    require(points is None or points >= 2, "a curve needs 2 points or more")
    require(trials is None or trials >= 2, "the number of trials must be 2 or more")
    require(seed is None or trials is not None, "a seed needs a number of trials")
    average = average or sil
    require(not (average and trials), "trials are of the end of the mission, and have no average")
    limits = Limits(time_limit, memory_limit, progress)
    study = Study(
        read(source, mission_time=mission_time, overrides=overrides, **run_options),
        tops,
        engine,
        limits,
        order,
        jobs,
    )
    study.require_data("warning")
    extras: dict[str, Callable[[Target], Any]] = {}
    varying: set[int] = set()
    sampled = means = None
    if average:
        from ftx.analysis.time_curves.means import Means

        means = Means(study, importance or fussell_vesely)
        extras["failure_frequency"] = means.failure_frequency
        varying.update(means.data.events)
    else:
        warn_of_instant(study)
    if importance or fussell_vesely:
        from ftx.analysis.importance import exact

        extras["importance"] = lambda target: exact(study, target, fussell_vesely)
    if curve or points:
        from ftx.analysis.time_curves.curves import Curves

        curves = Curves(study, points or _POINTS)
        extras["curve"] = curves.of
        varying.update(curves.data.events)
    if trials:
        from ftx.analysis.uncertainty import Trials

        sampled = Trials(study, trials, seed or 0)
        extras["uncertainty"] = sampled.of
        varying.update(sampled.data.events)
    _fold(study, study.fold_flags if "importance" in extras else study.fold_certain_events, varying)
    finished: dict[Target, dict[str, Any]] = {}

    def work(target: Target) -> AnalyzedValue:
        result, found = study.exact(target), finished.setdefault(target, {})
        result = means.of(target, result) if means else result
        for key, extra in extras.items():
            if result.complete and key not in found:
                try:
                    found[key] = extra(study.ruled(target))
                except STOPS as stop:
                    study.record_stop(stop)
        if sil and result.value is not None and result.frequency is None and result.kind == "gate":
            frequency = found.get("failure_frequency")
            rated = means and frequency is not None and means.is_rated(study.ruled(target))
            found["sil"] = bands(result.value, frequency if rated else None)
        return AnalyzedValue(**vars(result) | found)

    results = study.for_each_target(work)
    if sil and not all(result.sil for result in results):
        message = "only top gates without an initiator have SIL bands"
        study.report(note("no-intensity", message))
    if sampled:
        sampled.report_clipping()
    suggest_delete_terms(study, results)
    totals = add_up(study, results, means.of if means else None)
    assumed, hours = assumptions(study), means.hours if means else None
    return Analysis(results, tuple(study.diagnostics), totals or None, hours, assumed)


def _fold(study: Study, fold: Callable[[], None], spared: Iterable[int]) -> None:
    """Folds, but for the variables that may be certain only at their point value."""
    kept = {x: study.probabilities[x] for node in spared for x in (2 * node, 2 * node + 1)}
    for literal in kept:
        study.probabilities[literal] = 0.5
    fold()
    for literal, probability in kept.items():
        study.probabilities[literal] = probability
