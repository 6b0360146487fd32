"""How the conventional value converges as the cut-off falls and the order limit rises."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from ftx.analysis.checking.advice import with_all_sets
from ftx.analysis.checking.results import Convergence, Sweep, SweepPoint
from ftx.analysis.checking.verdict import (
    AcceptanceCriterion,
    share,
    split_error,
)
from ftx.analysis.cut_sets.results import CutSetTotals
from ftx.analysis.cut_sets.truncation import CutSetsByCase, Truncation
from ftx.analysis.values import scale
from ftx.exact.engine import STOPS

_CONVERGED = 1e-5
"""A sweep ends when truncation has fallen to this share."""
_CONVERGED_TOTAL = 1e-3
"""The same for many sequences, whose values after rules are known no closer."""
_MANY = 50
_SMALL_CHANGE = 0.05
_MOST_POINTS = 40
_HALVINGS = 44


class Sweeper:
    """Sweeps the cut sets of one target. Every point is a selection from the same ZBDD."""

    def __init__(
        self,
        families: CutSetsByCase,
        everything: CutSetTotals,
        exact: float,
        union: float | None,
        criterion: AcceptanceCriterion,
        has_rules: bool = False,
    ) -> None:
        self._has_rules = has_rules
        self._families, self._everything = families, everything
        self._exact, self._union, self._criterion = exact, union, criterion
        self._untruncated = criterion.value(everything)
        self._likeliest = max(scale(case) * family.largest for case, family in families)
        self._many = len(families) > _MANY

    def sweep(self) -> Sweep:
        """The two series, and the advice that follows from them."""
        cutoffs = _with_changes(self._series(Truncation(x, None) for x in self._decades()))
        limits = () if self._many else self._everything.by_order
        orders = self._series(Truncation(0.0, order) for order in limits)
        largest = convergence = None
        with suppress(*STOPS):
            convergence = self._convergence(cutoffs)
            largest = self._largest(cutoffs)
        lowest = next((point.max_order for point in orders if point.verdict == "pass"), None)
        sound = self._criterion.verdict(self._untruncated, self._exact) == "pass"
        advice = self._advice(largest, sound)
        return Sweep(cutoffs, orders, largest, lowest, sound, advice, convergence)

    def _convergence(self, points: tuple[SweepPoint, ...]) -> Convergence | None:
        """A series that has just reached all its worth passes the test one decade later."""
        if points and not _converging(points) and self._is_complete(points[-1]):
            further = Truncation(float(f"{points[-1].cutoff / 10:.0e}"), None)
            points = _with_changes((*points, self._point(further)))
        if not (at := _converging(points)):
            return None
        change, misleading = at.change or 0.0, at.verdict != "pass"
        return Convergence(at.cutoff, change, at.error.total, at.verdict, misleading)

    def _is_complete(self, point: SweepPoint) -> bool:
        missing = _CONVERGED_TOTAL if self._many else _CONVERGED
        return point.conventional >= self._untruncated * (1 - missing)

    def _decades(self) -> Iterator[float]:
        if self._likeliest:
            first = math.floor(math.log10(self._likeliest)) + 1
            yield from (float(f"1e{power}") for power in range(first, -308, -1))

    def _series(self, truncations: Iterator[Truncation]) -> tuple[SweepPoint, ...]:
        points: list[SweepPoint] = []
        with suppress(*STOPS):  # the last points can be too many sets to select
            for truncation in truncations:
                points.append(self._point(truncation, self._has_rules))
                if self._is_complete(points[-1]) or len(points) == _MOST_POINTS:
                    break
        return tuple(points)

    def _point(self, truncation: Truncation, with_raised: bool = False) -> SweepPoint:
        kept = truncation.apply(self._families)
        retained = truncation.summary(kept)
        value, raised = self._criterion.value(retained), None
        if with_raised:
            reaching = truncation.summary(truncation.with_raised(self._families, kept))
            raised = self._criterion.value(reaching) - value
        error = split_error(value, self._untruncated, self._union, self._exact, raised)
        verdict = self._criterion.verdict(value, self._exact)
        return SweepPoint(*truncation, retained.count, value, 1 + error.total, error, verdict)

    def _largest(self, points: tuple[SweepPoint, ...]) -> float | None:
        """The value only rises as the cut-off falls, so the edge of "under" is found by halving."""
        low = next((point for point in points if point.verdict != "under"), None)
        if low is None or low is points[0]:
            return low.cutoff if low and low.verdict == "pass" else None
        high = points[points.index(low) - 1]
        for _ in range(_HALVINGS):
            middle = self._point(Truncation(math.sqrt(low.cutoff) * math.sqrt(high.cutoff), None))
            low, high = (low, middle) if middle.verdict == "under" else (middle, high)
            if high.cutoff < low.cutoff * (1.1 if self._many else 1.001) and low.verdict == "pass":
                break
        for digits in (2, 3, 6, 12)[not self._many :]:  # a number that can be typed, and passes
            unit = 10.0 ** (math.floor(math.log10(high.cutoff)) - digits + 1)
            for cutoff in (high.cutoff, low.cutoff):
                typed = float(f"{math.floor(cutoff / unit) * unit:.{digits}g}")
                if low.verdict == "pass" == self._point(Truncation(typed, None)).verdict:
                    return typed
        return low.cutoff if low.verdict == "pass" else None

    def _advice(self, largest: float | None, sound: bool) -> str:
        if sound and largest is not None:
            return f"The largest cut-off that meets the tolerance is {largest:.12g}."
        if sound and not self._likeliest:
            return "Every cut-off meets the tolerance: no cut set can occur."
        if sound:
            return "All the sets together meet the tolerance, but no cut-off within reach does."
        error = split_error(self._untruncated, self._untruncated, self._union, self._exact)
        why = with_all_sets(error)
        if largest is None:
            return f"No cut-off meets the tolerance. {why}. Use the exact value."
        return (
            f"No cut-off meets the tolerance soundly. {why}. "
            f"At {largest:.12g} truncation happens to cancel that."
        )


def _with_changes(points: tuple[SweepPoint, ...]) -> tuple[SweepPoint, ...]:
    changed = (
        b._replace(change=share(b.conventional, a.conventional, a.conventional))
        if b.conventional
        else b
        for a, b in pairwise(points)
    )
    return (*points[:1], *changed)


def _converging(points: tuple[SweepPoint, ...]) -> SweepPoint | None:
    for a, b in pairwise(points):
        if a.change and b.change is not None and b.change < min(_SMALL_CHANGE, a.change):
            return b
    return None
