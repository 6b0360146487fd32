"""Latin hypercube sampling: each trial draws from another of equally likely strata."""

from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from ftx.model.stochastic.vectorised import Array

_MOST_PER_STRATUM = 64
_MOST_DRAWS = 1_000_000


class Stratified:
    """Stands in for a numpy generator. The strata come in random order."""

    def __init__(self, generator: np.random.Generator) -> None:
        self._generator = generator

    def random(self, count: int) -> Array:
        """Uniform from 0 to 1."""
        return (self._generator.permutation(count) + self._generator.random(count)) / count

    def standard_normal(self, count: int) -> Array:
        """Normal, with mean 0 and deviation 1."""
        levels = np.clip(self.random(count), 1e-300, np.nextafter(1, 0))
        return np.fromiter(map(NormalDist().inv_cdf, levels.tolist()), float, count)

    def standard_gamma(self, shape: Array, count: int) -> Array:
        """Gamma, with scale 1."""
        return self._ranked(self._generator.standard_gamma, count, shape)

    def beta(self, a: Array, b: Array, count: int) -> Array:
        """Beta."""
        return self._ranked(self._generator.beta, count, a, b)

    def _ranked(self, draw: Callable[..., Array], count: int, *shapes: Array) -> Array:
        """Where there is no formula for a quantile, the strata are those of a larger sample.

        Each value is still a fair draw. A shape that differs from trial to trial has no strata.
        """
        if any(map(np.ndim, shapes)):
            return draw(*shapes, count)
        each = max(4, min(_MOST_PER_STRATUM, _MOST_DRAWS // count))
        ranked = np.sort(draw(*shapes, each * count))
        strata = self._generator.permutation(count)
        return ranked[each * strata + self._generator.integers(each, size=count)]
