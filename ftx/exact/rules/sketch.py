"""Functions of cut sets, approximated where the exact BDD is too large, with guaranteed bounds."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from ftx.core.limits import Limits
from ftx.exact.bdd.kernel.approximation import Approximation
from ftx.exact.bdd.kernel.extraction import Extractor
from ftx.exact.bdd.kernel.passes import power_sum
from ftx.exact.rules.set_algebra import SetAlgebra

_LIFT = 1e-2
"""Enough for the effect of an event being certain, since that needs fewer digits than a value."""


class Way(NamedTuple):
    """Some set of the family `sets` has occurred, and none of any family in `forbidden`."""

    sets: int
    forbidden: tuple[int, ...] = ()


class Sketched(NamedTuple):
    """An edge of a sketch, and bounds on the probability of the function that it stands for."""

    edge: int
    low: float
    high: float


class Sketch:
    """`probabilities` are by the levels of the algebra's functions. Methods may raise `STOPS`."""

    def __init__(
        self, algebra: SetAlgebra, probabilities: array[float], limits: Limits, lifted: bool
    ) -> None:
        self._algebra, self._limits = algebra, limits
        self._members = array(
            "d", [probabilities[x ^ side] for x in algebra.literals for side in (0, 1)]
        )
        self.table = Approximation(probabilities, limits, _LIFT * lifted)
        self.function = Extractor(self.table).extract
        self._forbidden: dict[int, int] = {}

    def most(self, ways: Sequence[Way]) -> float:
        """A first upper bound: the sum over all sets."""
        sums = (
            power_sum(self._algebra.family(w.sets), self._members, 1, self._limits) for w in ways
        )
        return min(1.0, sum(sums))

    def of(self, ways: Sequence[Way], grain: float) -> Sketched:
        """The OR of the ways, with shortcuts that each err by less than the grain on one path."""
        table, algebra = self.table, self._algebra
        function, lacking, excess = 0, 0.0, 0.0
        for sets, forbidden in ways:
            way, missed = table.union(algebra.family(sets), algebra.literals, grain)
            lacking += missed
            for family in forbidden:
                if family not in self._forbidden:
                    self._forbidden[family] = table.load(algebra.function(algebra.occurred(family)))
                way, missed = table.either(way ^ 1, self._forbidden[family], grain)
                way, excess = way ^ 1, excess + missed
            function, missed = table.either(function, way, grain)
            lacking += missed
        p = table.probability(function)
        return Sketched(function, max(0.0, p - excess), min(1.0, p + lacking))
