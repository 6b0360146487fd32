"""What bounds the generator: the truncation limits, and the work it may do."""

import math

from ftx.core.limits import Limits

ORDER = (1 << 24) - 1
"""A *weight* is `cost + order` in one integer: `weight & ORDER` is the order.

The cost is the negative logarithm of the probability in fixed point, above those bits. Weights
add exactly when disjoint sets are joined, and sort the most probable set first.
"""

_STEP = ORDER + 1
_SCALE = 1 << 24
_TICK_EVERY = 20_000


class WeightLimit:
    """The cut-off and the order limit as weights.

    Rounding always favours keeping a set, so the last word belongs to the true product.
    """

    def __init__(self, cutoff: float, max_order: int | None) -> None:
        self.cutoff = cutoff
        self.max_order = ORDER if max_order is None else min(max_order, ORDER)
        steps = int(-math.log(min(cutoff, 2)) * _SCALE) + 1 if cutoff > 0 else self.max_order
        self.limit = steps * _STEP + ORDER

    def weight(self, probability: float) -> int:
        """The weight of a basic event. With no cut-off, the order serves as the cost too."""
        if self.cutoff <= 0:
            return _STEP + 1
        if probability <= 0:
            return self.limit + 2
        return int(-math.log(probability) * _SCALE) * _STEP + 1


class EffortSpentError(Exception):
    """The generator has done all the work it was allowed."""


class Budget:
    """Counts work in units of roughly one cut set handled once, the same on every machine."""

    def __init__(self, effort: int, limits: Limits) -> None:
        self.left: float = effort
        self._limits = limits
        self._next_tick: float = effort

    def require(self, units: float) -> None:
        """Gives up now if work that is certain to come cannot be paid for."""
        if units > self.left:
            raise EffortSpentError

    def spend(self, units: float) -> None:
        """Pays for work, before it is done where its size is known."""
        self.left -= units
        if self.left < 0:
            raise EffortSpentError
        if self.left <= self._next_tick:
            self._next_tick = self.left - _TICK_EVERY
            self._limits.tick()
