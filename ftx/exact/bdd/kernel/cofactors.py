# cython: language_level=3
"""What fixing each variable does to the BDD of one module, free of cancelling subtractions."""

from __future__ import annotations

from typing import Any

import cython

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.passes import edge_probabilities
from ftx.exact.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.exact.bdd.kernel.table import NodeTable, ints, reals
else:
    from ftx.exact.bdd.kernel.table import NodeTable, ints, reals

_SAFE = cython.declare(cython.double, 1e-5)
"""A difference that is this share of its terms still has about eleven digits."""


@cython.final
@cython.cclass
class Cofactors(NodeTable):
    """A BDD over levels, with `probabilities` for each level's literals. Only the cache is in use.

    `holds` and `fails` are the probabilities of the function and of its negation.
    """

    holds = cython.declare(cython.double, visibility="readonly")
    fails = cython.declare(cython.double, visibility="readonly")
    buffers: object
    source: cython.p_int
    given: cython.p_double
    value: cython.p_double
    reach: cython.p_double
    root: cython.int
    levels: cython.int
    result_buffer: Any
    results: cython.p_double
    stored: cython.int
    room: cython.int

    def __init__(self, function: Diagram, probabilities: Any, limits: Limits, budget: int) -> None:
        self.limits, self.budget = limits, budget
        self.room = self.stored = 0
        values = edge_probabilities(function, probabilities, limits)
        reached = allocate("d", 2 * (function.size + 1), limits)
        self.buffers = function, probabilities, values, reached
        self.source, self.given = ints(function.nodes), reals(probabilities)
        self.value, self.reach = reals(values), reals(reached)
        self.root, self.levels = function.root, len(probabilities) // 2
        self.holds, self.fails = self.value[self.root], self.value[self.root ^ 1]
        self.reach[self.root] = 1.0
        edge: cython.int
        for edge in range(self.root | 1, 1, -1):
            if self.reach[edge]:
                at: cython.int = 3 * (edge >> 1)
                side: cython.int
                for side in range(2):
                    chance: cython.double = self.given[2 * self.source[at] + 1 - side]
                    self.reach[self.source[at + 1 + side] ^ (edge & 1)] += chance * self.reach[edge]

    def conditionals(self) -> Any:
        """At `4 * level + 2 * state`: P(true), then P(false), given that state of the variable.

        Each is the mass of the paths through the level plus that of the paths which skip it.
        """
        buffer = allocate("d", 4 * self.levels, self.limits)
        out: cython.p_double = reals(buffer)
        spans = allocate("d", 4 * self.levels, self.limits)
        skipped: cython.p_double = reals(spans)  # a segment tree of pairs, with levels for leaves
        self._skip(skipped, 0, self.root, 1.0)
        edge: cython.int
        side: cython.int
        level: cython.int
        for edge in range(2, (self.root | 1) + 1):
            mass: cython.double = self.reach[edge]
            if mass:
                level = self.source[3 * (edge >> 1)]
                for side in range(2):
                    child: cython.int = self.source[3 * (edge >> 1) + 1 + side] ^ (edge & 1)
                    out[4 * level + 2 * side] += mass * self.value[child]
                    out[4 * level + 2 * side + 1] += mass * self.value[child ^ 1]
                    self._skip(skipped, level + 1, child, mass * self.given[2 * level + 1 - side])
        at: cython.int
        for at in range(4, 4 * self.levels):
            skipped[at] += skipped[2 * (at >> 2) + (at & 1)]
        for at in range(4 * self.levels):
            out[at] += skipped[2 * (self.levels + (at >> 2)) + (at & 1)]
        return buffer

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _skip(
        self, tree: cython.p_double, first: cython.int, edge: cython.int, mass: cython.double
    ) -> cython.void:
        """Credits the paths into an edge to the levels from `first` until the edge's own."""
        end: cython.int = self._level(edge) + self.levels
        first += self.levels
        true: cython.double = mass * self.value[edge]
        false: cython.double = mass * self.value[edge ^ 1]
        while first < end:
            if first & 1:
                tree[2 * first] += true
                tree[2 * first + 1] += false
            if end & 1:
                tree[2 * end - 2] += true
                tree[2 * end - 1] += false
            first = (first + 1) >> 1
            end >>= 1

    def slopes(self) -> Any:
        """The signed derivative by each level's probability. May raise `BudgetError`."""
        buffer = allocate("d", self.levels, self.limits)
        slope: cython.p_double = reals(buffer)
        sizes = allocate("d", self.levels, self.limits)
        size: cython.p_double = reals(sizes)
        edge: cython.int
        level: cython.int
        low: cython.int
        high: cython.int
        for edge in range(2, (self.root | 1) + 1):
            if self.reach[edge]:
                level = self.source[3 * (edge >> 1)]
                low = self.source[3 * (edge >> 1) + 1] ^ (edge & 1)
                high = self.source[3 * (edge >> 1) + 2] ^ (edge & 1)
                if self.value[high] + self.value[low] > 1:
                    low, high = high ^ 1, low ^ 1
                slope[level] += self.reach[edge] * (self.value[high] - self.value[low])
                size[level] += self.reach[edge] * (self.value[high] + self.value[low])
        lost = [level for level in range(self.levels) if abs(slope[level]) < _SAFE * size[level]]
        if lost:
            again = self._compare(lost, 1, 0)
            for level in lost:
                slope[level] = again[level]
        return buffer

    def critical(self, levels: list[int], state: int) -> Any:
        """For these levels, P(true in this state of the variable, and false in the other).

        May raise `BudgetError`.
        """
        return self._compare(levels, state, 1)

    def _compare(self, levels: list[int], state: cython.int, one_way: cython.int) -> Any:
        if not self.room:  # most modules never need the cache
            NodeTable.__init__(self, self.limits, self.budget)
            self._grow()
        marks = allocate("i", self.levels, self.limits)
        wanted: cython.p_int = ints(marks)
        level: cython.int
        for level in levels:
            wanted[level] = 1
        buffer = allocate("d", self.levels, self.limits)
        out: cython.p_double = reals(buffer)
        edge: cython.int
        for edge in range(2, (self.root | 1) + 1):
            at: cython.int = 3 * (edge >> 1)
            if self.reach[edge] and wanted[self.source[at]]:
                a: cython.int = self.source[at + 1 + state] ^ (edge & 1)
                b: cython.int = self.source[at + 2 - state] ^ (edge & 1)
                out[self.source[at]] += self.reach[edge] * self._excess(a, b, one_way)
        return buffer

    @cython.cfunc
    @cython.exceptval(-2.0, check=False)
    def _excess(self, a: cython.int, b: cython.int, one_way: cython.int) -> cython.double:
        """P(a and not b) if `one_way`, else P(a) − P(b). What the two share is never added up."""
        if a == b:
            return 0.0
        if self.value[a] + self.value[b] > 1:
            a, b = b ^ 1, a ^ 1
        if not one_way:
            gap: cython.double = self.value[a] - self.value[b]
            if abs(gap) >= _SAFE * (self.value[a] + self.value[b]):
                return gap
        elif self.value[a] == 0 or self.value[b ^ 1] == 0:
            return 0.0
        elif self.value[b] == 0 or a == b ^ 1:
            return self.value[a]
        known: cython.int = self.recall(a, b, one_way)
        if known >= 0:
            return self.results[known]
        level: cython.int = min(self._level(a), self._level(b))
        total: cython.double = 0.0
        side: cython.int
        for side in range(2):
            total += self.given[2 * level + 1 - side] * self._excess(
                self._branch(a, level, side), self._branch(b, level, side), one_way
            )
        if self.stored == self.room:
            self._grow()
        self.results[self.stored] = total
        self.remember(a, b, one_way, self.stored)
        self.stored += 1
        return total

    def _grow(self) -> None:
        if self.room >= 1 << 28:  # start afresh, before an index can overflow
            self.slots = self.stored = 0
            self.resize_cache(1 << 24)
            return
        self.room = max(2 * self.room, 256)
        larger = allocate("d", self.room, self.limits)
        if self.stored:
            memoryview(larger)[: self.stored] = memoryview(self.result_buffer)
        self.result_buffer = larger
        self.results = reals(larger)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _level(self, edge: cython.int) -> cython.int:
        return self.source[3 * (edge >> 1)] if edge > 1 else self.levels

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _branch(self, edge: cython.int, level: cython.int, side: cython.int) -> cython.int:
        if self._level(edge) != level:
            return edge
        return self.source[3 * (edge >> 1) + 1 + side] ^ (edge & 1)
