"""Sums over many cases, each of which holds few of the events."""

import math
from collections.abc import Iterable


class Whole:
    """A sum from which terms can be taken without the loss of any digit."""

    def __init__(self, terms: Iterable[float]) -> None:
        rest = list(terms)
        self.value = math.fsum(rest)
        self._digits: list[float] = []
        while math.isfinite(part := math.fsum(rest)) and part:
            self._digits.append(part)
            rest.append(-part)

    def replacing(self, old: Iterable[float], new: Iterable[float]) -> float:
        """The sum with some of its terms taken out, and others put in."""
        return math.fsum((*self._digits, *(-term for term in old), *new))
