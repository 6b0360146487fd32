"""Exact values computed again by independent engines."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ftx.analysis.checking.results import CheckResult, Opinion
from ftx.analysis.study import ExactValue, Study
from ftx.analysis.values import summed, value_of
from ftx.core.diagnostics import error, warning
from ftx.core.errors import InternalError, LimitError
from ftx.core.limits import Limits
from ftx.core.wording import listed
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.effort import Effort
from ftx.exact.engine import Problem, solver
from ftx.logic.targets import Target

AGREEMENT = 1e-9
"""The relative difference up to which two values agree."""

_SECONDS = {
    "kernel": 10,
    "elimination": 20,
    "dd": 15,
    "hybrid": 4,
    "sharing": 2,
    "bottom-up": 2,
    "top-down": 2,
}
"""Each engine's time for all tops together. A time limit is shared out in these proportions."""
_FAILURES = 2
"""An engine that has failed so often is not tried on larger tops."""


class _Share(Limits):
    """A part of the time of another watch."""

    def __init__(self, whole: Limits, seconds: float) -> None:
        super().__init__(seconds, whole.memory_limit)
        self._whole = whole

    def tick(self) -> None:
        self._whole.tick()
        super().tick()


def with_opinions(study: Study, results: Sequence[CheckResult]) -> tuple[CheckResult, ...]:
    """The results of the study's first targets with opinions, and no verdict if one disagrees."""
    pairs = list(zip(study.targets, results, strict=False))
    opinions: list[list[Opinion]] = [[] for _ in pairs]
    for engine in _SECONDS:
        asked = [i for i, result in enumerate(results) if _is_independent(engine, result)]
        values = _values(study, engine, [study.targets[i] for i in asked]) if asked else {}
        for i in asked:
            opinions[i].append(_opinion(engine, *pairs[i], values))
    judged = [_judged(study, *pair) for pair in zip(results, opinions, strict=True)]
    if alone := [
        result.name
        for result in judged
        if result.opinions and all(each.status == "did-not-fit" for each in result.opinions)
    ]:
        message = f"no other engine fits, so the exact value of {listed(alone)} is unconfirmed"
        fix = "give a generous --time-limit, which the engines share, or one --top at a time"
        study.report(warning("unconfirmed", message, fix=fix))
    return tuple(judged)


def _is_independent(engine: str, result: ExactValue) -> bool:
    """A method gives no opinion on itself or on its variants."""
    own = (
        ("bdd", "bracketing", "elimination") if engine == "kernel" else (engine,)
    )  # it may fall back
    return result.exact and not (result.method or "").startswith(own)


def _values(study: Study, engine: str, targets: Sequence[Target]) -> dict[int, float]:
    """The probabilities of those roots that the engine finishes, smallest first."""
    roots = dict.fromkeys(root for target in targets for root in target.roots)
    pending = sorted(roots, key=lambda root: len(study.circuit.cone([root])))
    seconds = _SECONDS[engine] * max(1, (study.limits.time_limit or 0) / sum(_SECONDS.values()))
    effort = Effort(_Share(study.limits, seconds), study.effort.jobs)
    values: dict[int, float] = {}
    failures: Counter[int] = Counter()

    def attempt(root: int) -> bool:
        effort.limits.tick()
        if failures[effort.level] == _FAILURES:
            return True
        found = asked.value(root)
        if isinstance(found.stop, BudgetError):
            return False
        if found.stop:
            failures[effort.level] += 1
        else:
            values[root] = found.low
        return True

    try:
        study.limits.stage(f"second opinion: {engine}")
        asked = solver(engine, Problem(study.circuit, pending, study.probabilities, effort))
        effort.run(pending, attempt)
    except LimitError:
        pass  # what is missing is reported as not fitting
    except InternalError as crash:
        study.report(*(replace(d, severity="warning") for d in crash.diagnostics))
    return values


def _opinion(engine: str, target: Target, result: ExactValue, values: dict[int, float]) -> Opinion:
    if any(root not in values for root in target.roots):
        return Opinion(engine, "did-not-fit")
    probability, frequency = summed(target.cases, target.given, values)
    agrees = all(
        math.isclose(ours or 0, theirs or 0, rel_tol=AGREEMENT, abs_tol=1e-308)
        for ours, theirs in ((result.probability, probability), (result.frequency, frequency))
    )
    value = probability if frequency is None else frequency
    return Opinion(engine, "agrees" if agrees else "disagrees", value)


def _judged(study: Study, result: CheckResult, opinions: list[Opinion]) -> CheckResult:
    result = replace(result, opinions=tuple(opinions) or None)
    if others := [f"{x.engine} gives {x.value!r}" for x in opinions if x.status == "disagrees"]:
        first = f"{result.method} gives {value_of(result)!r}"
        message = f"the engines disagree on {result.name}: {first}, but {listed(others)}"
        fix = "rely on none of these values, and report this with the model"
        study.report(error("engines-disagree", message, fix=fix))
        if audit := result.audit:
            total = audit.total and audit.total._replace(verdict="unknown")
            audit = audit._replace(verdict="unknown", total=total)
        return replace(result, verdict="unknown", audit=audit)
    return result
