# cython: language_level=3
"""A small BDD that implies "some set of a ZBDD has occurred", and a bound on what it misses.

The BDD of a union is large mostly for states in which many events have failed, and those are rare.
So an OR stops early where its lesser operand can add little, and keeps just the greater one.

Importance asks what happens when an event is certain. For that the BDD also keeps what would
matter if any one event on a path had the probability `lift`.
"""

from typing import Any

import cython

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.exact.bdd.kernel.table import NodeTable, ints, reals
else:
    from ftx.exact.bdd.kernel.table import NodeTable, ints, reals

_SLACK = cython.declare(cython.double, 4.0)
"""A cached result serves a request that is up to so many times stricter than the one it met."""


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _over(least: cython.double, p: cython.double) -> cython.double:
    """What is negligible behind a branch of probability `p`. From 2 on, everything is."""
    return least / p if least < 2 * p else 2.0 * (least > 0)


@cython.final
@cython.cclass
class Approximation(NodeTable):
    """`probabilities` has the probability of both literals of each level."""

    chance: cython.p_double
    value: cython.p_double
    peak: cython.p_double
    quality: cython.p_double
    lift: cython.double
    missed: cython.double
    chance_buffer: Any
    value_buffer: Any
    peak_buffer: Any
    quality_buffer: Any

    def __init__(self, probabilities: Any, limits: Limits, lift: float = 0.0) -> None:
        self.lift = lift
        self.chance_buffer = probabilities
        self.chance = reals(probabilities)
        self.value_buffer = allocate("d", 2, limits)
        self.value_buffer[1] = 1.0
        self.peak_buffer = self.value_buffer
        NodeTable.__init__(self, limits)

    def resize(self, capacity: int) -> None:
        """Moves the probability of each edge, and its most with one event lifted, too."""
        values = allocate("d", 2 * capacity, self.limits)
        memoryview(values)[: 2 * self.size] = memoryview(self.value_buffer)[: 2 * self.size]
        peaks = values
        if self.lift:
            peaks = allocate("d", 2 * capacity, self.limits)
            memoryview(peaks)[: 2 * self.size] = memoryview(self.peak_buffer)[: 2 * self.size]
        self.value_buffer, self.peak_buffer = values, peaks
        self.value, self.peak = reals(values), reals(peaks)
        NodeTable.resize(self, capacity)

    def resize_cache(self, slots: int) -> None:
        """Starts an empty cache. Beside each slot are what its result misses, and might miss."""
        self.quality_buffer = allocate("d", 3 * slots, self.limits)
        self.quality = reals(self.quality_buffer)
        self.slots = 0
        NodeTable.resize_cache(self, slots)

    def probability(self, edge: int) -> float:
        """The probability of a function."""
        return self.value[edge]

    def load(self, function: Diagram) -> int:
        """The edge of a BDD over the same levels."""
        source: cython.p_int = ints(function.nodes)
        count: cython.int = function.size + 1
        buffer = allocate("i", count, self.limits)
        image: cython.p_int = ints(buffer)
        node: cython.int
        with cython.nogil:
            for node in range(1, count):
                low: cython.int = source[3 * node + 1]
                high: cython.int = source[3 * node + 2]
                low, high = image[low >> 1] ^ (low & 1), image[high >> 1] ^ (high & 1)
                image[node] = self._node(source[3 * node], low, high)
        return image[function.root >> 1] ^ (function.root & 1)

    def either(self, a: cython.int, b: cython.int, grain: cython.double) -> tuple[int, float]:
        """A function that implies the OR, and the most that it misses of it."""
        with cython.nogil:
            a = self._either(a, b, grain, 2.0)
        return a, self.missed

    def union(self, family: Diagram, literals: Any, grain: cython.double) -> tuple[int, float]:
        """The edge, and the most that it misses. `literals` has `2 * level + negated` by level.

        Each shortcut misses less than `grain` on one path, so the whole may miss many times that.
        """
        source: cython.p_int = ints(family.nodes)
        literal: cython.p_int = ints(literals)
        count: cython.int = family.size + 1
        buffers = allocate("i", 2 * count, self.limits), allocate("d", 2 * count + 2, self.limits)
        image: cython.p_int = ints(buffers[0])
        # By edge: the sum over the paths that reach it; at the next place, with one event lifted.
        weight: cython.p_double = reals(buffers[1])
        image[1], weight[family.root] = 1, 1.0
        missed: cython.double = 0.0
        node: cython.int
        own: cython.int
        low: cython.int
        high: cython.int
        reach: cython.double
        lifted: cython.double
        with cython.nogil:
            for node in range(count - 1, 0, -1):
                own, low, high = (
                    literal[source[3 * node]],
                    source[3 * node + 1],
                    source[3 * node + 2],
                )
                reach, lifted = weight[2 * node], weight[2 * node + 1]
                weight[low] += reach
                weight[low + 1] = max(weight[low + 1], lifted)
                weight[high] += reach * self.chance[own]
                lifted = max(lifted * self.chance[own], reach * self.lift)
                weight[high + 1] = max(weight[high + 1], lifted)
            for node in range(1, count):
                own = literal[source[3 * node]]
                low, high = image[source[3 * node + 1]], image[source[3 * node + 2]]
                reach, lifted = weight[2 * node], weight[2 * node + 1]
                if own >> 1 < min(self.nodes[4 * (low >> 1)], self.nodes[4 * (high >> 1)]):
                    lifted = max(lifted * self.chance[own], reach * self.lift)
                    reach *= self.chance[own]
                    high = self._either(low, high, _over(grain, reach), _over(grain, lifted))
                    if own & 1:
                        low, high = high, low
                    image[2 * node] = self._node(own >> 1, low, high)
                else:
                    own = self._node(own >> 1, 0, 1) ^ (own & 1)
                    high = self._either(own ^ 1, high ^ 1, 0, 0) ^ 1
                    high = self._either(low, high, _over(grain, reach), _over(grain, lifted))
                    image[2 * node] = high
                missed += reach * self.missed
        return image[family.root], missed

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _node(self, level: cython.int, low: cython.int, high: cython.int) -> cython.int:
        if low == high:
            return low
        flip: cython.int = low & 1
        edge: cython.int = self.unique(level, low ^ flip, high ^ flip) ^ flip
        p: cython.double = self.chance[2 * level]
        q: cython.double = self.chance[2 * level + 1]
        self.value[edge] = p * self.value[high] + q * self.value[low]
        self.value[edge ^ 1] = p * self.value[high ^ 1] + q * self.value[low ^ 1]
        if self.lift:
            side: cython.int
            for side in range(2):
                most: cython.double = max(self.value[high ^ side], self.value[low ^ side])
                below: cython.double = p * self.peak[high ^ side] + q * self.peak[low ^ side]
                self.peak[edge ^ side] = max(self.lift * most, below)
        return edge

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _either(
        self, a: cython.int, b: cython.int, small: cython.double, lifted: cython.double
    ) -> cython.int:
        """OR, without an operand that is rarer than `small`. Leaves what it misses in `missed`.

        Where an event above is the one that is lifted, the operand must be rarer than `lifted`.
        """
        self.missed = 0.0
        if a > b:
            a, b = b, a
        if a == 0 or a == b:
            return b
        if a == 1 or a == b ^ 1:
            return 1
        greater: cython.int = a if self.value[a] >= self.value[b] else b
        gain: cython.double = min(self.value[a + b - greater], self.value[greater ^ 1])
        if gain < lifted and min(self.peak[a + b - greater], self.peak[greater ^ 1]) < small:
            self.missed = gain
            return greater
        known: cython.int = self.recall(a, b, 0)
        slot: cython.int = 3 * self.slot(a, b, 0)
        if known >= 0:
            fine: cython.bint = self.quality[slot + 1] <= _SLACK * small
            fine = fine and self.quality[slot + 2] <= _SLACK * lifted
            if fine or self.quality[slot] <= (0.0 if self.lift else small):
                self.missed = self.quality[slot]
                return known
            self.recall(-1, 0, 0)  # a miss after all, which must count as work
        i: cython.int = 4 * (a >> 1)
        j: cython.int = 4 * (b >> 1)
        level: cython.int = min(self.nodes[i], self.nodes[j])
        a0: cython.int = self.nodes[i + 1] ^ (a & 1) if self.nodes[i] == level else a
        a1: cython.int = self.nodes[i + 2] ^ (a & 1) if self.nodes[i] == level else a
        b0: cython.int = self.nodes[j + 1] ^ (b & 1) if self.nodes[j] == level else b
        b1: cython.int = self.nodes[j + 2] ^ (b & 1) if self.nodes[j] == level else b
        p: cython.double = self.chance[2 * level]
        q: cython.double = self.chance[2 * level + 1]
        here: cython.double = _over(small, self.lift)
        low: cython.int = self._either(a0, b0, _over(small, q), min(_over(lifted, q), here))
        missed: cython.double = q * self.missed
        high: cython.int = self._either(a1, b1, _over(small, p), min(_over(lifted, p), here))
        self.missed = missed + p * self.missed
        known = self._node(level, low, high)
        slot = 3 * self.slot(a, b, 0)
        self.quality[slot] = self.missed
        self.quality[slot + 1], self.quality[slot + 2] = small, lifted
        return self.remember(a, b, 0, known)
