"""A project's stored results as a whole: how many are current, and what they add up to."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ftx.analysis.audit.auditor import AuditJob
from ftx.analysis.audit.results import StoredTotal, Summary, Tally
from ftx.analysis.values import known_sum, middle
from ftx.formats.listings.records import Kind, Section
from ftx.logic.targets import Sum

if TYPE_CHECKING:
    from ftx.analysis.checking.results import CheckResult


def summary(
    jobs: Sequence[AuditJob],
    results: Sequence[CheckResult],
    unsolved: Sequence[Section],
    sums: Sequence[Sum],
) -> Summary:
    """The results follow the jobs."""
    counts: dict[Kind, Counter[str]] = defaultdict(Counter)
    for job, result in zip(jobs, results, strict=True):
        assert result.audit
        counts[job.section.kind or "gate"][result.audit.state] += 1
    for section in unsolved:
        counts[section.kind or "gate"]["never_solved"] += 1
    tallies = tuple(Tally(kind, **count) for kind, count in counts.items())
    return Summary(tallies, tuple(_totals(results, sums)))


def _totals(results: Sequence[CheckResult], sums: Sequence[Sum]) -> Iterator[StoredTotal]:
    stored = {
        (r.initiator, r.name): (r.audit.total.value, r.conventional, r.interval, r.audit.state)
        for r in results
        if r.kind == "sequence" and r.audit and r.audit.total
    }
    for each in sums:
        parts = [stored[member] for member in each.members if member in stored]
        if parts and each.role != "sequence":
            values, ours, exact, states = zip(*parts, strict=True)
            kind = each.role or each.kind
            sums_of = math.fsum(values), known_sum(ours), _close_sum(exact)
            yield StoredTotal(kind, each.name, len(parts), *sums_of, states.count("explained"))


def _close_sum(bounds: Sequence[tuple[float, float] | None]) -> float | None:
    """The middle of the bounds of the sum, if those are close."""
    if None in bounds:
        return None
    low, high = map(math.fsum, zip(*filter(None, bounds), strict=True))
    return middle((low, high))
