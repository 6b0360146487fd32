"""The main job: the conventional cut-set result against the exact one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from ftx.analysis.crosscheck import confirm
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
from ftx.bdd.kernel.passes import probabilities
from ftx.logic.polarity import is_coherent
from ftx.logic.targets import Target
from ftx.logic.watch import Progress, Watch
from ftx.model.diagnostics import Diagnostic
from ftx.model.errors import LimitError, ModelError

Verdict = Literal["pass", "over", "under", "unknown"]
APPROXIMATIONS = ("mcub", "rare-event")
_ROUNDING = 1e-12


class ErrorSplit(NamedTuple):
    """Conventional minus exact, as a share of exact. The three causes add up to `total`.

    The last two are None where the exact union of the cut sets is out of reach.
    """

    total: float
    truncation: float
    approximation: float | None
    success_branches: float | None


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
        """Whether every verdict is `pass`."""
        return all(result.verdict == "pass" for result in self.results)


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
    study = Study(model, tops, engine, watch)
    study.require_data()
    study.fold_flags()
    results = tuple(
        _check(study, target, truncation, approximation, tolerance) for target in study.targets
    )
    sums = add_up(study, results)
    return Check(approximation, tolerance, results, tuple(study.diagnostics), sums or None)


def _check(
    study: Study, target: Target, truncation: Truncation, approximation: str, tolerance: float
) -> CheckResult:
    exact = study.exact(target)
    coherent = all(is_coherent(study.circuit, case.root) for case in target.cases)
    if exact.value is None:
        return CheckResult(**vars(exact), coherent=coherent)
    try:
        families = cut_set_families(study, target)
        kept = truncation.apply(families)
        everything, retained = totals(families), truncation.summary(kept)
    except LimitError as stop:
        study.say(*stop.diagnostics)
        return CheckResult(**vars(exact), coherent=coherent)
    conventional = _approximate(retained, approximation)
    untruncated = _approximate(everything, approximation)
    union = exact.value if coherent else _union(study, target)
    error = ErrorSplit(
        _share(conventional, exact.value, exact.value),
        _share(conventional, untruncated, exact.value),
        None if union is None else _share(untruncated, union, exact.value),
        None if union is None else _share(union, exact.value, exact.value),
    )
    return CheckResult(
        **vars(exact),
        coherent=coherent,
        cut_sets=everything,
        retained=retained,
        substituted=_substituted(study, target, kept),
        cross_checked=confirm(study, target, truncation, kept),
        union=union,
        conventional=conventional,
        error=error,
        verdict=_verdict(error.total, tolerance),
    )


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
    study.watch.stage(f"{target.name}: union of the cut sets")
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
