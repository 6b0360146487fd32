"""How the conventional value converges as the cut-off falls and the order limit rises."""

import math
from collections.abc import Iterator
from contextlib import suppress

from ftx.analysis.checking.advice import with_all_sets
from ftx.analysis.checking.results import Sweep, SweepPoint
from ftx.analysis.checking.verdict import (
    AcceptanceCriterion,
    split_error,
)
from ftx.analysis.cut_sets.results import CutSetTotals
from ftx.analysis.cut_sets.truncation import CutSetsByCase, Truncation
from ftx.analysis.values import scale
from ftx.exact.engine import STOPS

_CONVERGED = 1e-5
"""A sweep ends when truncation has fallen to this share."""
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
        self._likeliest = max(
            scale(case) * next(family.likeliest(), (0.0,))[0] for case, family in families
        )

    def sweep(self) -> Sweep:
        """The two series, and the advice that follows from them."""
        cutoffs = self._series(Truncation(cutoff, None) for cutoff in self._decades())
        orders = self._series(Truncation(0.0, order) for order in self._everything.by_order)
        largest = None
        with suppress(*STOPS):
            largest = self._largest(cutoffs)
        lowest = next((point.max_order for point in orders if point.verdict == "pass"), None)
        sound = self._criterion.verdict(self._untruncated, self._exact) == "pass"
        return Sweep(cutoffs, orders, largest, lowest, sound, self._advice(largest, sound))

    def _decades(self) -> Iterator[float]:
        if self._likeliest:
            first = math.floor(math.log10(self._likeliest)) + 1
            yield from (float(f"1e{power}") for power in range(first, -308, -1))

    def _series(self, truncations: Iterator[Truncation]) -> tuple[SweepPoint, ...]:
        points: list[SweepPoint] = []
        with suppress(*STOPS):  # the last points can be too many sets to select
            for truncation in truncations:
                points.append(self._point(truncation, self._has_rules))
                converged = points[-1].conventional >= self._untruncated * (1 - _CONVERGED)
                if converged or len(points) == _MOST_POINTS:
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
            if high.cutoff < low.cutoff * 1.001 and low.verdict == "pass":
                break
        for digits in (3, 6, 12):  # a number that can be typed, as long as it passes too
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
