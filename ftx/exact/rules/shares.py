"""The sequences of one event tree, each given work by what it can change in a total."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import NamedTuple

from ftx.exact.engine import CLOSE
from ftx.exact.rules.after_rules import RuledFunction
from ftx.logic.rules.programs import Processing

_FIRST_GRAIN = 1e-7
_SHRINK = 30
_FAILURES = 2
"""After so many exact functions have proved too large, larger ones are not tried."""


class Part(NamedTuple):
    """A case that adds `weight` times its probability to each of some totals."""

    case: Processing
    weight: float
    totals: Sequence[Hashable]


class DataChange(NamedTuple):
    """Other probabilities for some variables, and the cases to solve with them.

    `expected` is a rough value of the result to which the cases add. It says what is negligible.
    """

    probabilities: Mapping[int, float]
    cases: Collection[Processing]
    expected: float


def build_exactly(functions: Sequence[RuledFunction], steps: int) -> None:
    """Gives so many steps to the exact BDD of each, the smallest first."""
    failures = 0
    for function in sorted(functions, key=lambda each: each.size):
        failures += not function.build(steps)
        if failures == _FAILURES:
            return


def bound_totals(terms: Sequence[Part], functions: Mapping[Processing, RuledFunction]) -> None:
    """Refines until what these terms add to each total is known closely. Raises one of `STOPS`."""
    for members in _by_total(terms):
        weighted = [(term.weight, functions[term.case]) for term in members if term.weight]
        _narrow(weighted, 0.9 * CLOSE, 0.0)


def close_sum(weighted: Sequence[tuple[float, RuledFunction]], rest: float) -> float:
    """The weighted sum, within 0.05% of itself and the `rest`. Raises one of `STOPS`."""
    _narrow([term for term in weighted if term[0]], CLOSE, CLOSE * rest)
    return (_sum(weighted, 0) + _sum(weighted, 1)) / 2


def _narrow(weighted: Sequence[tuple[float, RuledFunction]], share: float, slack: float) -> None:
    grain = _FIRST_GRAIN * max((w * each.known.high for w, each in weighted), default=0.0)
    grain = max(grain, _FIRST_GRAIN * slack / share)
    while _sum(weighted, 1) > _sum(weighted, 0) * (1 + share) + slack:
        for weight, function in weighted:
            if not function.is_close and not 0 < function.grain <= grain / weight:
                function.refine(grain / weight)
        grain /= _SHRINK


def scales(terms: Sequence[Part], lows: Mapping[Processing, float]) -> dict[Processing, float]:
    """For each case, the least of its totals, in terms of its own probability."""
    found: dict[Processing, float] = {}
    for members in _by_total(terms):
        total = math.fsum(term.weight * lows[term.case] for term in members)
        for case, weight, _ in members:
            found[case] = min(found.get(case, 1.0), total / weight if weight else lows[case])
    return found


def _by_total(terms: Sequence[Part]) -> list[list[Part]]:
    found = defaultdict(list)
    for term in terms:
        for total in term.totals:
            found[total].append(term)
    return list(found.values())


def _sum(weighted: Sequence[tuple[float, RuledFunction]], side: int) -> float:
    return math.fsum(weight * function.known[:2][side] for weight, function in weighted)
