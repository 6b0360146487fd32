# cython: language_level=3
"""The order in which tables are joined: by least fill, then annealed (Kalachev and others 2021).

Each node of a binary tree is a table, described by its open indices in ascending order. An index
comes with the count of its ends inside the table, and closes when they are all there.
"""

from array import array
from heapq import heapify, heappop, heappush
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
_FILL_COUNTED = cython.declare(cython.int, 28)
"""An index with more neighbours is scored as if none of them were linked yet."""


@cython.final
@cython.cclass
class _Graph:
    """Which indices share a table. Each has a run of neighbours in `pool`, which can move."""

    count: cython.int
    pool: cython.p_int
    used: cython.int
    start: cython.p_int
    degree: cython.p_int
    room: cython.p_int
    marks: cython.p_int
    mark: cython.int
    store: Any
    buffers: Any

    def __init__(self, count: int, pieces: Any, limits: Limits) -> None:
        self.count, self.used, self.mark = count, 0, 0
        self.buffers = [allocate("i", count, limits) for _ in range(4)]
        self.start, self.degree = ints(self.buffers[0]), ints(self.buffers[1])
        self.room, self.marks = ints(self.buffers[2]), ints(self.buffers[3])
        self.store = array("i", [0]) * (4 * count)
        self.pool = ints(self.store)
        for value, tally in dict.fromkeys(zip(pieces[::3], pieces[1::3], strict=True)):
            if tally >= 0:
                self._link(value, tally)
                self._link(tally, value)

    def least_fill(self, limits: Limits) -> list[int] | None:
        """The indices, each time the one that links the fewest others anew; None if too wide."""
        index: cython.int
        i: cython.int
        heap = [self._key(index) for index in range(self.count)]
        heapify(heap)
        order: list[int] = []
        while heap:
            known: cython.longlong = heappop(heap)
            index = known % self.count
            if self.room[index] < 0:
                continue
            if known != self._key(index):
                heappush(heap, self._key(index))
                continue
            if self.degree[index] > MOST_INDICES * 2:
                return None
            if not len(order) & 255:
                limits.tick()
            order.append(index)
            for i in range(self.degree[index]):
                self._inherit(self.pool[self.start[index] + i], index)
            self.room[index] = -1
            for i in range(self.degree[index]):
                heappush(heap, self._key(self.pool[self.start[index] + i]))
        return order

    @cython.cfunc
    def _key(self, index: cython.int) -> cython.longlong:
        degree: cython.longlong = self.degree[index]
        if degree <= 2 or degree > _FILL_COUNTED:
            return index if degree <= 2 else (degree * degree + 1) * self.count + index
        missing: cython.longlong = degree * (degree - 1)
        i: cython.int
        j: cython.int
        self.mark += 1
        for i in range(self.start[index], self.start[index] + self.degree[index]):
            self.marks[self.pool[i]] = self.mark
        for i in range(self.start[index], self.start[index] + self.degree[index]):
            other: cython.int = self.pool[i]
            for j in range(self.start[other], self.start[other] + self.degree[other]):
                missing -= self.marks[self.pool[j]] == self.mark
        return (missing + 1) * self.count + index

    @cython.cfunc
    def _inherit(self, heir: cython.int, index: cython.int) -> cython.int:
        """Gives a neighbour of the index its other neighbours, in place of it."""
        i: cython.int
        place: cython.int = 0
        self.mark += 1
        self.marks[heir] = self.mark
        for i in range(self.start[heir], self.start[heir] + self.degree[heir]):
            self.marks[self.pool[i]] = self.mark
            if self.pool[i] == index:
                place = i
        self.degree[heir] -= 1
        self.pool[place] = self.pool[self.start[heir] + self.degree[heir]]
        for i in range(self.start[index], self.start[index] + self.degree[index]):
            if self.marks[self.pool[i]] != self.mark:
                self._link(heir, self.pool[i])
        return 0

    @cython.cfunc
    def _link(self, index: cython.int, other: cython.int) -> cython.int:
        i: cython.int
        if self.degree[index] == self.room[index]:
            self.room[index] = 2 * self.room[index] + 4
            while self.used + self.room[index] > len(self.store):
                self.store = self.store * 2
                self.pool = ints(self.store)
            for i in range(self.degree[index]):
                self.pool[self.used + i] = self.pool[self.start[index] + i]
            self.start[index] = self.used
            self.used += self.room[index]
        self.pool[self.start[index] + self.degree[index]] = other
        self.degree[index] += 1
        return 0


@cython.final
@cython.cclass
class Annealer:
    """A tree of joins. `tree` has two nodes for each node, or -1 for a piece; the last is the root.

    `pieces` has three numbers for each of the first nodes: the index of a value, that of a tally or
    -1, and the count of the latter. `ends` is the full count of each index. `caps` is the highest
    tally that matters to a gate's index, or 0 for the index of a value. A row is a length and then
    (index, count) pairs.
    """

    tree = cython.declare(object, visibility="readonly")
    movable = cython.declare(cython.int, visibility="readonly")
    children: cython.p_int
    free: cython.p_int
    loose: cython.p_int
    ends: cython.p_int
    caps: cython.p_int
    rows: cython.p_int
    sizes: cython.p_double
    costs: cython.p_double
    pieces: cython.int
    count: cython.int
    limits: Any
    seed: cython.ulonglong
    buffers: Any

    def __init__(self, pieces: Any, ends: Any, caps: Any, limits: Limits) -> None:
        self.pieces = len(pieces) // 3
        self.count = 2 * self.pieces - 1
        self.tree = array("i", [-1]) * (2 * self.count)
        rows = allocate("i", (self.count + 2) * _ROW, limits)
        sizes, costs = allocate("d", self.count + 2, limits), allocate("d", self.count + 2, limits)
        free, loose = allocate("i", self.count, limits), allocate("i", self.count, limits)
        self.buffers = (pieces, ends, caps, rows, sizes, costs, free, loose)
        self.children, self.ends, self.caps = ints(self.tree), ints(ends), ints(caps)
        self.rows, self.sizes, self.costs = ints(rows), reals(sizes), reals(costs)
        self.free, self.loose, self.movable = ints(free), ints(loose), 0
        self.limits = limits
        self.seed = 1
        given: cython.p_int = ints(pieces)
        node: cython.int
        for node in range(self.pieces):
            at: cython.int = node * _ROW
            self.rows[at], self.rows[at + 1], self.rows[at + 2] = 1, given[3 * node], 1
            self.sizes[node] = 2.0
            if given[3 * node + 1] >= 0:  # tallies are numbered after values
                self.rows[at] = 2
                self.rows[at + 3], self.rows[at + 4] = given[3 * node + 1], given[3 * node + 2]
                self.sizes[node] *= self._length(given[3 * node + 1], given[3 * node + 2])

    def start(self) -> bool:
        """Makes a first tree, by closing the indices one by one. False if it is far too wide."""
        order = _Graph(len(self.buffers[1]), self.buffers[0], self.limits).least_fill(self.limits)
        if order is None:
            return False
        ranks = array("i", [0]) * len(order)
        for turn, index in enumerate(order):
            ranks[index] = turn
        rank: cython.p_int = ints(ranks)
        buckets: list[list[int]] = [[] for _ in range(len(order) + 1)]
        node: cython.int
        for node in range(self.pieces):
            buckets[self._next(node, rank, -1, len(order))].append(node)
        made: cython.int = self.pieces
        for turn, bucket in enumerate(buckets):
            if not bucket:
                continue
            # The last bucket has the roots that are not connected.
            first, *rest = sorted([(self.rows[node * _ROW], node) for node in bucket])
            node = first[1]
            for _, second in rest:
                if not self._attach(node, second, made):
                    return False
                node, made = made, made + 1
            if turn < len(order):
                buckets[self._next(node, rank, turn, len(order))].append(node)
        return True

    @cython.cfunc
    def _next(
        self, node: cython.int, rank: cython.p_int, after: cython.int, last: cython.int
    ) -> cython.int:
        """The next turn at which one of the node's indices is closed."""
        i: cython.int
        for i in range(self.rows[node * _ROW]):
            if after < rank[self.rows[node * _ROW + 2 * i + 1]] < last:
                last = rank[self.rows[node * _ROW + 2 * i + 1]]
        return last

    @cython.cfunc
    def _attach(self, a: cython.int, b: cython.int, node: cython.int) -> cython.bint:
        self.children[2 * node], self.children[2 * node + 1] = a, b
        if not self._join(a, b, node):
            return False
        # Parts with two indices at most are as good as they can be, and are left alone.
        if self.rows[node * _ROW] > 2 or self.loose[a] or self.loose[b]:
            self.loose[node], self.free[self.movable] = 1, node
            self.movable += 1
        return True

    def restore(self, tree: Any, seed: int) -> None:
        """Goes back to an earlier copy of `tree`, from which the seed leads another way."""
        self.tree[:] = tree
        self.children, self.seed = ints(self.tree), seed
        node: cython.int
        for node in self.nodes(False):
            if self.loose[node]:
                self._join(self.children[2 * node], self.children[2 * node + 1], node)

    def nodes(self, larger_first: cython.bint) -> list[int]:
        """Each node after its two parts, of which the one with more pieces is first or last."""
        node: cython.int
        downwards = [self.count - 1]
        for node in downwards:
            if node >= self.pieces:
                downwards += (self.children[2 * node], self.children[2 * node + 1])
        buffer = array("i", [1]) * self.count
        weights: cython.p_int = ints(buffer)
        for node in reversed(downwards):
            if node >= self.pieces:
                weights[node] = weights[self.children[2 * node]]
                weights[node] += weights[self.children[2 * node + 1]]
        found, stack = [], [self.count - 1]
        while stack:
            node = stack.pop()
            found.append(node)
            if node >= self.pieces:
                a: cython.int = self.children[2 * node]
                b: cython.int = self.children[2 * node + 1]
                turned: cython.bint = (
                    weights[a] < weights[b] if larger_first else weights[a] > weights[b]
                )
                stack += (b, a) if turned else (a, b)
        return found[::-1]

    def cost(self) -> float:
        """The work of all joins, in multiplications."""
        total: cython.double = 0.0
        i: cython.int
        for i in range(self.movable):
            total += self.costs[self.free[i]]
        return total

    def sweep(self, coldness: cython.double, times: cython.int) -> None:
        """Tries so many times, at each node ((a, b), c), to make it ((a, c), b)."""
        i: cython.int
        for _ in range(times):
            self.limits.tick()
            with cython.nogil:
                for i in range(self.movable):
                    self._rotate(self.free[i], coldness)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _rotate(self, node: cython.int, coldness: cython.double) -> cython.void:
        self.seed = self.seed * 48271 % 2147483647
        side: cython.int = self.seed & 1
        if not self.loose[self.children[2 * node + side]]:
            side ^= 1
        inner: cython.int = self.children[2 * node + side]
        if not self.loose[inner]:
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
