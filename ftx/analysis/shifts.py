"""How far a value moved, where either of its two values may be known only by bounds."""

import math
from collections.abc import Iterable
from typing import NamedTuple

Interval = tuple[float, float]
"""The least and the most that a number can be. They are equal where it is exact."""

NO_CHANGE = 0.0, 0.0
_ROUNDING = 1e-12


class Shift(NamedTuple):
    """Two values, the second less the first, and that as a share of the first. None is unknown."""

    before: Interval | None = None
    after: Interval | None = None
    absolute: Interval | None = None
    relative: Interval | None = None

    @property
    def moved(self) -> bool:
        """Whether it is certain that the values differ."""
        return self.absolute is not None and (self.absolute[0] > 0 or self.absolute[1] < 0)

    @property
    def size(self) -> float:
        """The most by which they are known to differ."""
        return max(map(abs, self.absolute or NO_CHANGE))


def shift(
    before: Interval | None, after: Interval | None, absolute: Interval | None = None
) -> Shift:
    """The shift between two values. `absolute` is for a caller that knows it more closely."""
    absolute = absolute or difference(before, after)
    if absolute is None or absolute == NO_CHANGE:
        return Shift(before, after, absolute, absolute)
    if before is None:
        return Shift(before, after, absolute)
    shares = [x / y if y else x and math.copysign(math.inf, x) for x in absolute for y in before]
    return Shift(before, after, absolute, (max(min(shares), -1.0), max(shares)))


def difference(
    before: Interval | None, after: Interval | None, rounding: float = _ROUNDING
) -> Interval | None:
    """The second less the first. Equal bounds do not show that two values are equal."""
    if before is None or after is None:
        return None
    if all(math.isclose(x, y, rel_tol=rounding) for x in before for y in after):
        return NO_CHANGE
    return after[0] - before[1], after[1] - before[0]


def added(parts: Iterable[Interval | None]) -> Interval | None:
    """The sum, if all its parts are known."""
    every = list(parts)
    if len(known := [part for part in every if part]) < len(every):
        return None
    return math.fsum(low for low, _ in known), math.fsum(high for _, high in known)


def middle(interval: Interval) -> float:
    """The number itself, where it is exact."""
    low, high = interval
    return low if low == high else (low + high) / 2
