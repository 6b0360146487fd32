"""The bands of IEC 61508 for safety integrity levels."""

from typing import NamedTuple

_LOW_DEMAND = (1e-1, 1e-2, 1e-3, 1e-4)
_HIGH_DEMAND = (1e-5, 1e-6, 1e-7, 1e-8)
"""What the mean unavailability, and the failures per hour, must be below for SIL 1 to 4."""


class Sil(NamedTuple):
    """The band of a result in each mode, from 1 to 4, or 0 if it is in none.

    A band is only the numerical part of a SIL. `high_demand` needs a failure frequency.
    """

    low_demand: int
    high_demand: int | None = None


def bands(unavailability: float, failure_frequency: float | None) -> Sil:
    """The bands of a mean unavailability and a mean frequency of failure per hour."""
    low = sum(unavailability < limit for limit in _LOW_DEMAND)
    if failure_frequency is None:
        return Sil(low)
    return Sil(low, sum(failure_frequency < limit for limit in _HIGH_DEMAND))
