"""The verdicts of totals, and which verdicts count where only what is significant does."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ftx.analysis.checking.results import Check, CheckResult
from ftx.analysis.checking.verdict import AcceptanceCriterion
from ftx.analysis.values import Total

_Key = tuple[str, str | None]


def with_verdicts(
    totals: Sequence[Total], results: Sequence[CheckResult], criterion: AcceptanceCriterion
) -> tuple[Total, ...]:
    """Each total with its verdict. It has none if the engines disagree on one of its sequences."""
    disputed = {result.key for result in results if result.disputed}

    def judged(total: Total) -> Total:
        if total.conventional is None or not disputed.isdisjoint(total.members or ()):
            return total._replace(verdict="unknown")
        bounds = total.interval if total.value is None else (total.value, total.value)
        return total._replace(verdict=criterion.within(total.conventional, bounds))

    return tuple(map(judged, totals))


def only_significant(check: Check, share: float, asked: Sequence[Total], named: bool) -> Check:
    """The outcome, judged by its main totals and by all that exceeds a share of one of those.

    The main ones are those `asked` for, or else the end states and `all`. If tops were `named`,
    those are judged in any case.
    """
    totals = check.totals or ()
    keys = {total[:3] for total in asked}
    grouped = {key for t in totals if t.kind == "consequence-group" for key in t.members or ()}

    def is_main(total: Total) -> bool:
        if keys:
            return total[:3] in keys
        if total.kind == "consequence" and total.role != "sequence":
            return grouped.isdisjoint(total.members or ())
        return total.kind in ("consequence-group", "all")

    least: dict[_Key, float] = {}
    for total in filter(is_main, totals):
        low = share * (total.interval[0] if total.interval else 0.0)
        for key in total.members or ():
            least[key, total.alignment] = min(least.get((key, total.alignment), low), low)

    def matters(found: CheckResult | Total, members: Sequence[str]) -> bool:
        size = max(found.interval[1] if found.interval else math.inf, found.conventional or 0.0)
        return any(size > least.get((key, found.alignment), math.inf) for key in members)

    def marked(result: CheckResult, always: bool) -> CheckResult:
        return replace(result, judged=always or matters(result, [result.key]))

    def counts(total: Total) -> bool:
        members = total.members or ()
        inside = all((key, total.alignment) in least for key in members)
        return is_main(total) or (total.role != "sequence" and inside and matters(total, members))

    return check._replace(
        results=tuple(marked(r, named or not least or r.kind == "total") for r in check.results),
        sequences=check.sequences and tuple(marked(r, False) for r in check.sequences),
        totals=check.totals and tuple(total._replace(judged=counts(total)) for total in totals),
        significant=share,
    )
