"""Importance as a cut-set tool estimates it, set beside the exact measures."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ftx.analysis.cut_sets.truncation import CutSetsByCase, Truncation
from ftx.analysis.importance.initiators import contributions
from ftx.analysis.importance.measures import exact
from ftx.analysis.importance.results import (
    Crossing,
    Estimate,
    EstimatedEvent,
    EstimatedImportance,
    Importance,
    ratio,
)
from ftx.analysis.importance.sums import Whole
from ftx.analysis.study import Study
from ftx.analysis.values import scale
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.bdd.kernel.gradient import sum_gradient
from ftx.exact.bdd.kernel.passes import power_sum
from ftx.logic.targets import Target

FUSSELL_VESELY_THRESHOLD = 0.005
RAW_THRESHOLD = 2.0
_TIE = 1e-9
"""A value this close to a threshold is on it, and rounding must not carry it over."""
_DOMINANT = 0.9999
"""Where an event's sets are this share of the sum, a subtraction would lose the other sets."""


class _Sums(NamedTuple):
    """The derivative of the rare-event sum, and the sums of the sets with and without an event."""

    slope: float
    holding: float
    others: float


def compared(
    study: Study, target: Target, kept: CutSetsByCase, fussell_vesely: bool = False
) -> tuple[tuple[Importance, ...], tuple[Crossing, ...]]:
    """The exact rows with estimates from the retained sets, and where screening would differ."""
    measures = exact(study, target, fussell_vesely)
    found = _estimates(study, kept)
    rows = []
    for row in measures:
        absent = Estimate(0.0, 0.0, 1.0 if row.frequency is None else math.nan, 1.0)
        rows.append(row._replace(estimate=found.get(row.event, absent)))
    return tuple(rows), tuple(crossing for row in rows for crossing in _crossings(row))


def estimated(study: Study, kept: CutSetsByCase, truncation: Truncation) -> EstimatedImportance:
    """The estimates alone. Raises one of `STOPS`."""
    rows = [EstimatedEvent(name, *each) for name, each in _estimates(study, kept).items()]
    rows.sort(key=lambda row: (-float(f"{abs(row.fussell_vesely):.8e}"), row.event))
    sums = truncation.summary(kept)
    return EstimatedImportance(*truncation, sums.count, sums.rare_event or 0.0, tuple(rows))


def _estimates(study: Study, kept: CutSetsByCase) -> dict[str, Estimate]:
    """Of each event in the sets, and each initiator."""
    whole = Whole(scale(case) * family.rare_event for case, family in kept)
    terms: dict[str, list[tuple[float, ...]]] = defaultdict(list)
    for case, family in kept:
        study.limits.tick()
        weight = scale(case)
        for name, sums in _sums(study, family).items():
            terms[name].append(tuple([weight * x for x in (family.rare_event, *sums)]))
    found = {}
    for name, own in terms.items():
        sums_of, slopes, gains, rests = zip(*own, strict=True)
        slope, without = math.fsum(slopes), whole.replacing(sums_of, rests)
        raw, rrw = ratio(without + slope, whole.value, 1.0), ratio(whole.value, without, 1.0)
        share = ratio(math.fsum(gains), whole.value, 0.0) if without or not whole.value else 1.0
        found[name] = Estimate(slope, share, raw, rrw)
    values = ((case, family.rare_event) for case, family in kept)
    for name, _, slope, holding, others in contributions(study.model, values):
        share, rrw = ratio(holding, holding + others, 0.0), ratio(whole.value, others, 1.0)
        found[name] = Estimate(slope, share, math.nan, rrw)
    return found


def _sums(study: Study, family: CutSetZbdd) -> dict[str, _Sums]:
    """A set that holds an event's negation falls as the event's probability rises."""
    slopes = sum_gradient(family.diagram, study.probabilities, study.limits)
    probabilities, whole = study.probabilities, family.rare_event
    members: dict[int, list[int]] = defaultdict(list)
    for node in set(family.diagram.nodes[3::3]):
        if node >= 0:
            members[study.complements.get(node, node)].append(node)
    found = {}
    for event, nodes in members.items():
        slope = sum(slopes[node] if node == event else -slopes[node] for node in nodes)
        holding = slope * probabilities[2 * event]
        others = whole - holding
        if holding > _DOMINANT * whole:
            study.limits.tick()
            without = probabilities[:]
            for node in nodes:
                without[2 * node] = float(node != event)
            others = power_sum(family.diagram, without, 1, study.limits)
        found[study.name_of(event)] = _Sums(slope, holding, others)
    return found


def _crossings(row: Importance) -> Iterator[Crossing]:
    assert row.estimate
    share = "criticality" if math.isnan(row.fussell_vesely) else "fussell_vesely"
    return screened(row.event, share, getattr(row, share), row.raw, row.estimate)


def screened(
    name: str, measure: str, share: float, raw: float, estimate: Estimate
) -> Iterator[Crossing]:
    """Where exact measures and their estimates lie on two sides of a threshold."""
    for key, threshold, value, guess in (
        (measure, FUSSELL_VESELY_THRESHOLD, share, estimate.fussell_vesely),
        ("raw", RAW_THRESHOLD, raw, estimate.raw),
    ):
        line = threshold * (1 + _TIE)
        if (value > line) != (guess > line):
            yield Crossing(name, key, threshold, value, guess)
