# cython: language_level=3
"""Improves the order in which tables are joined, by annealing (Kalachev and others 2021).

Each node of a binary tree is a table, described by its open indices in ascending order. An index
comes with the count of its ends inside the table, and closes when they are all there.
"""

from typing import Any

import cython

from ftx.core.limits import Limits
from ftx.exact.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.exact.bdd.kernel.table import ints, reals
    from cython.cimports.libc.math import log2
else:
    from math import log2

    from ftx.exact.bdd.kernel.table import ints, reals

MOST_INDICES = 80
OUTPUT = 1 << 20
"""What the end at a gate's output adds to the count of its ends; an input adds 1."""
TRAFFIC = 40.0
"""Moving a number through memory costs about as much as this many multiplications."""

_ROW = cython.declare(cython.int, 2 * MOST_INDICES + 3)
_OUTPUT = cython.declare(cython.int, OUTPUT)
_TRAFFIC = cython.declare(cython.double, TRAFFIC)


@cython.final
@cython.cclass
class Annealer:
    """`children` holds two nodes for each node, or -1 for a given table; the last is the root.

    `ends` is the full count of each index. `caps` is the highest tally that matters to a gate's
    index, or 0 for the index of a value. A row is a length and then (index, count) pairs.
    """

    children: cython.p_int
    ends: cython.p_int
    caps: cython.p_int
    rows: cython.p_int
    sizes: cython.p_double
    costs: cython.p_double
    count: cython.int
    limits: Any
    seed: cython.ulonglong
    buffers: Any

    def __init__(self, children: Any, ends: Any, caps: Any, limits: Limits) -> None:
        self.count = len(children) // 2
        rows = allocate("i", (self.count + 2) * _ROW, limits)
        sizes = allocate("d", self.count + 2, limits)
        costs = allocate("d", self.count + 2, limits)
        self.buffers = (children, ends, caps, rows, sizes, costs)
        self.children, self.ends, self.caps = ints(children), ints(ends), ints(caps)
        self.rows, self.sizes, self.costs = ints(rows), reals(sizes), reals(costs)
        self.limits = limits
        self.seed = 1

    def give(self, node: int, indices: list[tuple[int, int]]) -> None:
        """Describes a given table."""
        self.rows[node * _ROW] = len(indices)
        self.sizes[node] = 1.0
        for i, (index, count) in enumerate(sorted(indices)):
            self.rows[node * _ROW + 2 * i + 1] = index
            self.rows[node * _ROW + 2 * i + 2] = count
            self.sizes[node] *= self._length(index, count)

    def join(self, node: int) -> None:
        """Describes a node whose children are described, and which has `MOST_INDICES` at most."""
        self._join(self.children[2 * node], self.children[2 * node + 1], node)

    def cost(self) -> float:
        """The work of all joins, in multiplications."""
        total: cython.double = 0.0
        node: cython.int
        for node in range(self.count):
            total += self.costs[node]
        return total

    def sweep(self, coldness: cython.double, times: cython.int) -> None:
        """Tries so many times, at each node ((a, b), c), to make it ((a, c), b)."""
        node: cython.int
        for _ in range(times):
            self.limits.tick()
            with cython.nogil:
                for node in range(self.count):
                    if self.children[2 * node] >= 0:
                        self._rotate(node, coldness)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _rotate(self, node: cython.int, coldness: cython.double) -> cython.void:
        self.seed = self.seed * 48271 % 2147483647
        side: cython.int = self.seed & 1
        if self.children[2 * self.children[2 * node + side]] < 0:
            side ^= 1
        inner: cython.int = self.children[2 * node + side]
        if self.children[2 * inner] < 0:
            return
        leaving: cython.int = 2 * inner + (self.seed >> 1 & 1)
        a: cython.int = self.children[leaving ^ 1]
        b: cython.int = self.children[leaving]
        c: cython.int = self.children[2 * node + 1 - side]
        spare: cython.int = self.count
        if not self._join(a, c, spare) or not self._join(spare, b, spare + 1):
            return
        before: cython.double = self.costs[inner] + self.costs[node]
        after: cython.double = self.costs[spare] + self.costs[spare + 1]
        luck: cython.double = self.seed / 2147483647.0
        if after > before and coldness * log2(after / before) > -log2(luck):
            return
        self.children[leaving] = c
        self.children[2 * node + 1 - side] = b
        i: cython.int
        for i in range(2 * self.rows[spare * _ROW] + 1):
            self.rows[inner * _ROW + i] = self.rows[spare * _ROW + i]
        self.sizes[inner] = self.sizes[spare]
        self.costs[inner] = self.costs[spare]
        self.costs[node] = self.costs[spare + 1]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _length(self, index: cython.int, count: cython.int) -> cython.int:
        if self.caps[index] == 0:
            return 2
        tallied: cython.int = self.ends[index] - count if count >= _OUTPUT else count
        return min(tallied, self.caps[index]) + 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _join(self, a: cython.int, b: cython.int, out: cython.int) -> cython.bint:
        rows: cython.p_int = self.rows
        i: cython.int = a * _ROW + 1
        j: cython.int = b * _ROW + 1
        k: cython.int = out * _ROW + 1
        a_end: cython.int = i + 2 * rows[i - 1]
        b_end: cython.int = j + 2 * rows[j - 1]
        size: cython.double = 1.0
        summed: cython.double = 1.0
        widened: cython.double = min(self.sizes[a], self.sizes[b])
        index: cython.int
        count: cython.int
        while i < a_end or j < b_end:
            if j == b_end or (i < a_end and rows[i] < rows[j]):
                index, count = rows[i], rows[i + 1]
                i += 2
            elif i == a_end or rows[j] < rows[i]:
                index, count = rows[j], rows[j + 1]
                j += 2
            else:
                index, count = rows[i], rows[i + 1] + rows[j + 1]
                if self.caps[index] or count == self.ends[index]:
                    summed *= max(
                        self._length(index, rows[i + 1]), self._length(index, rows[j + 1])
                    )
                i += 2
                j += 2
                if count == self.ends[index]:
                    continue
                if self.caps[index]:
                    widened *= self._length(index, count)
            if k + 2 >= (out + 1) * _ROW:
                return False
            rows[k], rows[k + 1] = index, count
            k += 2
            size *= self._length(index, count)
        rows[out * _ROW] = (k - out * _ROW) // 2
        self.sizes[out] = size
        moved: cython.double = size + widened + max(self.sizes[a], self.sizes[b])
        self.costs[out] = size * summed + _TRAFFIC * moved
        return True
