"""Sifting: during construction, and to make a finished BDD as small as it can be made."""

from collections.abc import Iterable
from itertools import chain, repeat

from ftx.exact.bdd.construction import Construction
from ftx.exact.bdd.kernel.functions import BddTable
from ftx.exact.bdd.kernel.sifting import Sifter

_SWAPS_PER_STEP = 6
"""So many nodes are swapped in the time of one step of construction, while they are few."""
_CACHED_NODES = 300_000
_SEARCH_STEPS = 30_000_000


class SiftingConstruction(Construction):
    """Sifts each time the work since the last sifting passes an allowance, which then grows."""

    _allowance = 10_000
    _allowed = 0

    def advance(self, steps: int) -> bool:
        """Goes on for about so many steps; any excess is taken off the next call."""
        self._allowed = max(self._allowed, self.steps) + steps
        while self.steps < self._allowed:
            done = self.done
            if super().advance(self._allowance):
                return True
            before = self.steps
            sift(self, 1.2, min(20 * self._allowance, self._allowed // 2))
            stuck = self.done == done
            self._allowance = max(self._allowance * (1 + stuck), (self.steps - before) // 2)
        return False


def sift(built: Construction, growth: float, most_steps: int) -> int:
    """One round of sifting on all that is built so far. Returns the size that is left."""
    limits = built.functions.limits
    sifter = Sifter(built.functions.export(list(built.edges.values())), len(built.order), limits)
    swaps = _SWAPS_PER_STEP if sifter.size < _CACHED_NODES else _SWAPS_PER_STEP // 3
    sifter.sift(growth, most_steps * swaps)
    # Leaves that nothing uses yet go below, in the order that they had.
    used = [built.order[level] for level in sifter.variables()]
    built.reorder(list(dict.fromkeys(used + built.order)))
    built.functions = BddTable(limits)
    built.edges = dict(zip(built.edges, built.functions.load(sifter.diagrams()), strict=True))
    built.steps += sifter.steps // swaps
    return int(sifter.size)


def smallest(built: Construction, orders: Iterable[list[int]]) -> Construction:
    """The smallest BDD that sifting reaches from a finished one and from each of the orders."""
    patience = 100_000 + 2 * built.steps
    starts = [(built.diagrams()[0].size, built)]
    left = _SEARCH_STEPS
    for order in orders:
        if left <= _SEARCH_STEPS // 2:
            break
        other = built.again(order)
        if other.advance(min(patience, left - _SEARCH_STEPS // 2)):
            starts.append((other.diagrams()[0].size, other))
        left -= other.steps
    starts.sort(key=lambda start: start[0])
    for index, (size, start) in enumerate(starts):
        if left > 0:
            before = start.steps
            starts[index] = _converge(start, size, left), start
            left -= start.steps - before
    return min(starts, key=lambda start: start[0])[1]


def _converge(built: Construction, size: int, steps: int) -> int:
    stop = built.steps + steps
    for growth in chain([1.1], repeat(1.5)):
        if built.steps >= stop:
            break
        before, size = size, sift(built, growth, stop - built.steps)
        if size >= before and growth > 1.1:
            break
    return size
