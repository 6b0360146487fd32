"""The main job: the conventional cut-set result against the exact one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from ftx.analysis.crosscheck import Generator
from ftx.analysis.load import ModelSource, read
from ftx.analysis.study import ExactValue, Study, require, total
from ftx.analysis.totals import Total, add_up
from ftx.analysis.truncation import (
    DEFAULT_CUTOFF,
    CutSetTotals,
    Families,
    Retained,
    Substituted,
    Truncation,
    cut_set_families,
    totals,
)
from ftx.bdd.diagram import BudgetError
from ftx.bdd.engine import STOPS, Stop
from ftx.bdd.kernel.passes import probabilities
from ftx.logic.polarity import is_coherent
from ftx.logic.targets import Target
from ftx.logic.watch import Progress, Watch
from ftx.model.diagnostics import Diagnostic, note
from ftx.model.errors import LimitError, ModelError

Verdict = Literal["pass", "over", "under", "unknown"]
APPROXIMATIONS = ("mcub", "rare-event")
_ROUNDING = 1e-12
_ENOUGH = 3
"""The level of effort after which a verdict no longer waits for the count of all cut sets."""


class ErrorSplit(NamedTuple):
    """Conventional minus exact, as a share of exact. The three causes add up to `total`.

    The last two are None where the exact union of the cut sets is out of reach, and all three
    where the BDD is.
    """

    total: float
    truncation: float | None = None
    approximation: float | None = None
    success_branches: float | None = None


@dataclass(frozen=True, kw_only=True)
class CheckResult(ExactValue):
    """One top or sequence. `union` is the exact value of "some minimal cut set has occurred".

    `cross_checked` says that the independent generator found the very same retained sets.
    `substituted` takes no part in the verdict, since no exact value corresponds to it.
    """

    coherent: bool
    cut_sets: CutSetTotals | None = None
    retained: Retained | None = None
    substituted: Substituted | None = None
    cross_checked: bool = False
    union: float | None = None
    conventional: float | None = None
    error: ErrorSplit | None = None
    verdict: Verdict = "unknown"


class Check(NamedTuple):
    """The outcome of `check`."""

    approximation: str
    tolerance: float
    results: tuple[CheckResult, ...]
    diagnostics: tuple[Diagnostic, ...]
    totals: tuple[Total, ...] | None = None

    @property
    def passed(self) -> bool:
        """Whether every top was checked, and every verdict is `pass`."""
        return not self.failed and all(result.verdict == "pass" for result in self.results)

    @property
    def failed(self) -> bool:
        """Whether there is a finding, as opposed to a limit that was reached."""
        lacks_data = any(d.code == "no-probability" for d in self.diagnostics)
        return lacks_data or any(result.verdict in ("over", "under") for result in self.results)


def check(
    source: ModelSource,
    *,
    tops: str | Sequence[str] = (),
    cutoff: float | None = None,
    max_order: int | None = None,
    tolerance: float = 0.05,
    approximation: str = "mcub",
    mission_time: float | None = None,
    overrides: Mapping[str, bool | float] | None = None,
    engine: str = "kernel",
    order: str | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress | None = None,
) -> Check:
    """Sets the MCUB (or rare-event sum) of the retained cut sets against the exact value."""
    require(0 <= tolerance < math.inf, f"the tolerance must be 0 or more, not {tolerance}")
    require(approximation in APPROXIMATIONS, "the approximation must be mcub or rare-event")
    watch = Watch(time_limit, memory_limit, progress)
    model = read(source, mission_time=mission_time, overrides=overrides)
    if cutoff is None:
        cutoff = DEFAULT_CUTOFF if model.cutoff is None else model.cutoff
    truncation = Truncation(cutoff, max_order).validated()
    study = Study(model, tops, engine, watch, order, jobs)
    study.require_data()
    study.fold_flags()
    results = study.each(_Checker(study, truncation, approximation, tolerance).check)
    sums = add_up(study, results)
    return Check(approximation, tolerance, results, tuple(study.diagnostics), sums or None)


class _Checker:
    def __init__(
        self, study: Study, truncation: Truncation, approximation: str, tolerance: float
    ) -> None:
        self._study, self._truncation = study, truncation
        self._approximation, self._tolerance = approximation, tolerance
        self._generator = Generator(study, truncation)

    def check(self, target: Target) -> CheckResult:
        study = self._study
        coherent = all(is_coherent(study.circuit, case.root) for case in target.cases)
        result = CheckResult(**vars(study.exact(target)), coherent=coherent)
        try:
            families = cut_set_families(study, target)
            kept = self._truncation.apply(families)
            everything, retained = totals(families), self._truncation.summary(kept)
        except STOPS as stop:
            return self._without_diagrams(target, result, stop)
        result = self._judged(result, retained)
        if result.value is None or result.error is None or result.conventional is None:
            return replace(result, cut_sets=everything)
        untruncated = _approximate(everything, self._approximation)
        union = result.value if coherent else _union(study, target)
        error = ErrorSplit(
            result.error.total,
            _share(result.conventional, untruncated, result.value),
            None if union is None else _share(untruncated, union, result.value),
            None if union is None else _share(union, result.value, result.value),
        )
        return replace(
            result,
            cut_sets=everything,
            substituted=_substituted(study, target, kept),
            cross_checked=self._generator.confirm(target, kept),
            union=union,
            error=error,
        )

    def _without_diagrams(self, target: Target, result: CheckResult, stop: Stop) -> CheckResult:
        """The generator's sets against the exact value or its bounds."""
        study = self._study
        retained = self._generator.retained(target)
        early = isinstance(stop, BudgetError) and study.effort.level < _ENOUGH
        if retained is None or not result.exact or early:
            study.stopped(stop)
        else:
            message = f"the cut sets of {target.name} are too many to count, or to split its error"
            study.say(note("no-diagram", message))
        return result if retained is None else self._judged(result, retained)

    def _judged(self, result: CheckResult, retained: Retained) -> CheckResult:
        conventional = _approximate(retained, self._approximation)
        result = replace(result, retained=retained, conventional=conventional)
        if result.value is not None:
            error = ErrorSplit(_share(conventional, result.value, result.value))
            return replace(result, error=error, verdict=_verdict(error.total, self._tolerance))
        ends = result.frequency_bounds or result.bounds or ()
        verdicts = {_verdict(_share(conventional, end, end), self._tolerance) for end in ends}
        return replace(result, verdict=verdicts.pop()) if len(verdicts) == 1 else result


def _substituted(study: Study, target: Target, kept: Families) -> Substituted | None:
    if all(each.declarative for each in study.model.substitutions):
        return None
    from ftx.analysis.substitutions import Substituter, summary

    try:
        return summary(Substituter(study).apply(target, kept))
    except (LimitError, ModelError) as refusal:  # the verdict stands without it
        study.say(*(replace(d, severity="warning") for d in refusal.diagnostics))
        return None


def _approximate(sets: CutSetTotals | Retained, approximation: str) -> float:
    value = sets.mcub if approximation == "mcub" else sets.rare_event
    assert value is not None
    return value


def _union(study: Study, target: Target) -> float | None:
    study.watch.name(f"{target.name}: union of the cut sets")
    values = {}
    for case in target.cases:
        try:
            union = study.solution(case.root).union()
            if union is None:
                return None
            values[case.root] = probabilities(union, study.chances, study.watch)[union.root]
        except LimitError:
            return None
    return total(target, values.__getitem__)


def _share(a: float, b: float, whole: float) -> float:
    if math.isclose(a, b, rel_tol=_ROUNDING):
        return 0.0
    return (a - b) / whole if whole else math.copysign(math.inf, a - b)


def _verdict(error: float, tolerance: float) -> Verdict:
    if abs(error) <= tolerance:
        return "pass"
    return "over" if error > 0 else "under"
