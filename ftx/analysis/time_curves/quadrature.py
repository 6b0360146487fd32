"""Adaptive Gauss-Lobatto integration of many integrands at once.

The rule takes in the ends of each panel, so it sees the brief transient that follows a test.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.legendre import Legendre

from ftx.model.stochastic.vectorised import Array

_ORDER = 9
_POLYNOMIAL = Legendre.basis(_ORDER - 1)
_X = np.array([-1.0, *np.sort(_POLYNOMIAL.deriv().roots().real), 1.0])
_AT = _POLYNOMIAL(_X)
NODES = (_X + 1) / 2
WEIGHTS = 1 / (_ORDER * (_ORDER - 1) * _AT**2)
"""The rule on [0, 1]."""
SLOPES = 2 * np.outer(_AT, 1 / _AT) / (np.subtract.outer(_X, _X) + np.eye(_ORDER))
"""Takes values at the nodes to the derivative of the polynomial through them."""
SLOPES -= np.diag(SLOPES.sum(axis=1))

_TOLERANCE = 1e-9
_SLIGHT = 1e-4
"""An integral is resolved as if it were at least this share of the sum of its kind."""
_LEVELS = 200
_MOST_PANELS = 1_000_000


def integrate(rule: Callable[[Array, Array], Array], cuts: Array, alone: int) -> tuple[Array, bool]:
    """The integrals from the first cut to the last, and whether they converged.

    `rule` gives a row of integrals for each panel, from their starts and ends. The first `alone`
    columns are of a kind each, and the rest are parts of one sum.
    """
    starts, ends = cuts[:-1], cuts[1:]
    coarse = rule(starts, ends)
    done = np.zeros(coarse.shape[1])
    for _ in range(_LEVELS):
        middles = (starts + ends) / 2
        left, right = np.split(rule(np.append(starts, middles), np.append(middles, ends)), 2)
        fine = left + right
        scale = abs(done + fine.sum(axis=0))
        scale[alone:] = np.maximum(scale[alone:], _SLIGHT * scale[alone:].sum())
        allowed = _TOLERANCE * np.maximum(abs(fine), scale / max(len(cuts), len(fine)))
        rough = (abs(fine - coarse) > allowed + 1e-300).any(axis=1)
        done += fine[~rough].sum(axis=0)
        if not rough.any() or rough.sum() > _MOST_PANELS:
            break
        starts = np.append(starts[rough], middles[rough])
        ends = np.append(middles[rough], ends[rough])
        coarse = np.concatenate([left[rough], right[rough]])
    return done + fine[rough].sum(axis=0), not rough.any()
