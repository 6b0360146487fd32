"""The events of a table of families: their order, their weights, and the limits on a set."""

import math
from array import array
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ftx.conventional.zbdd import ANY_ORDER, COMPLEMENT, Families

_ROUNDING = 1e-10
_IMPOSSIBLE = 1e4
"""The weight of probability 0, beyond that of any cut-off."""


class SetLimit(NamedTuple):
    """The weight and the order that a set may have."""

    weight: float
    order: int

    @classmethod
    def of(cls, cutoff: float, max_order: int | None = None) -> "SetLimit":
        """That of a least probability and an order limit."""
        order = ANY_ORDER if max_order is None else min(max_order, ANY_ORDER)
        return cls(-math.log(min(cutoff, 2.0)) if cutoff > 0 else 1e200, order)

    def less(self, weight: float, order: int) -> "SetLimit":
        """What is left for a part of a set, if the rest takes so much. Rounding leaves it more."""
        left = self.weight - weight + _ROUNDING if weight else self.weight
        return SetLimit(left, self.order - order * (self.order < ANY_ORDER))

    def covers(self, other: "SetLimit") -> bool:
        """Whether it allows every set that the other does."""
        return self.weight >= other.weight and self.order >= other.order

    def widened(self, other: "SetLimit") -> "SetLimit":
        """The least that covers both."""
        return SetLimit(max(self.weight, other.weight), max(self.order, other.order))


class EventData(NamedTuple):
    """`probabilities` has that of each variable's two literals, and `complements` the x of a `/x`.

    Bounds on discarded sets must allow some events a `greatest` probability above their own.
    """

    probabilities: Sequence[float]
    complements: Mapping[int, int]
    greatest: Mapping[int, float]


class Events:
    """Gives the variables of a circuit their levels, in the order in which they are met.

    `members` has the variable of each level, or 0.
    """

    def __init__(self, table: Families, data: EventData) -> None:
        self._table, self._data = table, data
        self.levels: dict[int, int] = {}
        self.members = array("i")
        self._order: list[int] = []

    def level(self, node: int) -> int:
        """That of a variable, which may be a complement."""
        if node not in self.levels:
            if node in self._data.complements:
                level = self.level(self._data.complements[node]) + COMPLEMENT
            else:
                p, q = self._data.probabilities[2 * node], self._data.probabilities[2 * node + 1]
                weight, greatest = self.measures(node)
                level = self._table.add_event((weight, _weight(q)), p, q, greatest)
                self.members.extend([0] * 4)
            self.levels[node], self.members[level] = level, node
        return self.levels[node]

    def measures(self, node: int) -> tuple[float, float]:
        """The weight of a variable, and the greatest probability that bounds must allow it."""
        p = self._data.probabilities[2 * node]
        greatest = 1.0 if node in self._data.complements else self._data.greatest.get(node, p)
        return _weight(p), greatest

    def order(self) -> list[int]:
        """The variables that have been met, by level."""
        if len(self._order) < len(self.levels):
            self._order = list(filter(None, self.members))
        return self._order


def _weight(probability: float) -> float:
    return -math.log(min(probability, 1.0)) if probability > 0 else _IMPOSSIBLE
