"""Sifting: during construction, and to make a finished BDD as small as it can be made."""

from collections.abc import Iterable

from ftx.bdd.construction import Construction
from ftx.bdd.kernel.functions import Functions
from ftx.bdd.kernel.sifting import Sifter

_SWAPS_PER_STEP = 6
"""So many nodes are swapped in the time of one step of construction."""
_SEARCH_STEPS = 50_000_000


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
            sift(self, 1.2, 20 * self._allowance)
            stuck = self.done == done
            self._allowance = max(self._allowance * (1 + stuck), (self.steps - before) // 2)
        return False


def sift(built: Construction, growth: float, most_steps: int) -> int:
    """One round of sifting on all that is built so far. Returns the size that is left."""
    watch = built.functions.watch
    sifter = Sifter(built.functions.export(list(built.edges.values())), len(built.order), watch)
    sifter.sift(growth, most_steps * _SWAPS_PER_STEP)
    # Leaves that nothing uses yet go below, in the order that they had.
    used = [built.order[level] for level in sifter.variables()]
    built.reorder(list(dict.fromkeys(used + built.order)))
    built.functions = Functions(watch)
    built.edges = dict(zip(built.edges, built.functions.load(sifter.diagrams()), strict=True))
    built.steps += sifter.steps // _SWAPS_PER_STEP
    return int(sifter.size)


def smallest(built: Construction, orders: Iterable[list[int]]) -> Construction:
    """The smallest BDD that sifting reaches from a finished one and from each of the orders."""
    patience = 100_000 + 4 * built.steps
    best, least = built, _converge(built, _SEARCH_STEPS // 2)
    left = _SEARCH_STEPS - built.steps
    for order in orders:
        if left <= 0:
            break
        other = built.again(order)
        if other.advance(min(patience, left)) and (size := _converge(other, left // 2)) < least:
            best, least = other, size
        left -= other.steps
    return best


def _converge(built: Construction, steps: int) -> int:
    stop = built.steps + steps
    size = sift(built, 1.1, steps)
    while built.steps < stop and (smaller := sift(built, 1.5, stop - built.steps)) < size:
        size = smaller
    return built.diagrams()[0].size
