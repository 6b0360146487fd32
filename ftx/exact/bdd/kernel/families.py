# cython: language_level=3
"""Families of sets as ZBDDs (Minato 1993), and the minimal cut sets of a BDD (Rauzy 1993)."""

from typing import Any

import cython

from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.exact.bdd.kernel.table import NodeTable, ints
else:
    from ftx.exact.bdd.kernel.table import NodeTable, ints

_MINUS = cython.declare(cython.int, 1)
_WITHOUT = cython.declare(cython.int, 2)
_UNITE = cython.declare(cython.int, 3)
_ADD = cython.declare(cython.int, 4)
_REMOVE = cython.declare(cython.int, 5)
_MEETING = cython.declare(cython.int, 6)
_SMALLEST = cython.declare(cython.int, 7)
_PRODUCT = cython.declare(cython.int, 8)


@cython.final
@cython.cclass
class ZbddTable(NodeTable):
    """Builds ZBDDs whose variables are levels, the smallest on top."""

    def minimal(self, function: Diagram, monotone: cython.bint) -> Diagram:
        """The minimal sets of true variables that make a BDD true."""
        return self.export([self.solve(function, monotone)])[0]

    def solve(self, function: Diagram, monotone: cython.bint) -> int:
        """`minimal`, as an edge of this table.

        In a monotone function, a minimal set of the high branch that satisfies the low branch is
        minimal there too, so a plain difference does the work of subsumption.
        """
        source: cython.p_int = ints(function.nodes)
        count: cython.int = 2 * (function.size + 1)
        buffer = allocate("i", count, self.limits)
        image: cython.p_int = ints(buffer)  # by edge: first whether it is needed, then its family
        image[function.root] = 1
        edge: cython.int
        at: cython.int
        with cython.nogil:
            for edge in range(count - 1, 1, -1):
                if image[edge]:
                    at = 3 * (edge >> 1)
                    image[source[at + 1] ^ (edge & 1)] = image[source[at + 2] ^ (edge & 1)] = 1
            image[0] = 0
            image[1] = 1
            for edge in range(2, count):
                if image[edge]:
                    at = 3 * (edge >> 1)
                    low: cython.int = image[source[at + 1] ^ (edge & 1)]
                    high: cython.int = image[source[at + 2] ^ (edge & 1)]
                    high = self._minus(high, low) if monotone else self._without(high, low)
                    image[edge] = self._node(source[at], low, high)
        return image[function.root]

    def load(self, family: Diagram, levels: Any) -> int:
        """The edge of a ZBDD without modules. `levels` has one for each variable, in order."""
        source: cython.p_int = ints(family.nodes)
        level: cython.p_int = ints(levels)
        count: cython.int = family.size + 1
        buffer = allocate("i", 2 * count, self.limits)
        image: cython.p_int = ints(buffer)
        image[1] = 1
        at: cython.int
        for at in range(1, count):
            low, high = image[source[3 * at + 1]], image[source[3 * at + 2]]
            image[2 * at] = self._node(level[source[3 * at]], low, high)
        return image[family.root]

    def gather(self, family: Diagram, levels: Any) -> int:
        """Like `load`, for a linked ZBDD and for levels in any order."""
        source: cython.p_int = ints(family.nodes)
        level: cython.p_int = ints(levels)
        count: cython.int = family.size + 1
        buffer = allocate("i", 2 * count, self.limits)
        image: cython.p_int = ints(buffer)
        image[1] = 1
        at: cython.int
        with cython.nogil:
            for at in range(1, count):
                variable: cython.int = source[3 * at]
                own: cython.int = (
                    image[~variable] if variable < 0 else self._node(level[variable], 0, 1)
                )
                own = self._product(own, image[source[3 * at + 2]])
                image[2 * at] = self._unite(image[source[3 * at + 1]], own)
        return image[family.root]

    def difference(self, a: cython.int, b: cython.int) -> int:
        """The sets of `a` that are not in `b`."""
        with cython.nogil:
            a = self._minus(a, b)
        return a  # noqa: RET504 (a Python int cannot be made without the GIL)

    def without(self, a: cython.int, b: cython.int) -> int:
        """The sets of `a` that contain no set of `b`."""
        with cython.nogil:
            a = self._without(a, b)
        return a  # noqa: RET504

    def unite(self, a: cython.int, b: cython.int) -> int:
        """The sets of either."""
        with cython.nogil:
            a = self._unite(a, b)
        return a  # noqa: RET504

    def edited(self, a: cython.int, level: cython.int, present: cython.bint) -> int:
        """Every set with the variable at this level added, or removed."""
        with cython.nogil:
            a = self._edited(a, level, _ADD if present else _REMOVE)
        return a  # noqa: RET504

    def meeting(self, a: cython.int, functions: NodeTable, condition: cython.int) -> int:
        """The sets that make a BDD true when no other variable is. Use one table of BDDs only."""
        nodes: cython.p_int = functions.nodes
        with cython.nogil:
            a = self._meeting(a, nodes, condition)
        return a  # noqa: RET504

    def smallest(self, a: cython.int) -> int:
        """The sets that contain no other."""
        with cython.nogil:
            a = self._smallest(a)
        return a  # noqa: RET504

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def _node(self, level: cython.int, low: cython.int, high: cython.int) -> cython.int:
        return self.unique(level, low, high) if high else low

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _minus(self, a: cython.int, b: cython.int) -> cython.int:
        """The sets of `a` that are not in `b`."""
        if a == 0:
            return 0
        i: cython.int = 4 * (a >> 1)
        level: cython.int = self.nodes[i]
        while self.nodes[4 * (b >> 1)] < level:
            b = self.nodes[4 * (b >> 1) + 1]
        if a == b or b == 0:
            return 0 if b else a
        known: cython.int = self.recall(a, b, _MINUS)
        if known >= 0:
            return known
        j: cython.int = 4 * (b >> 1)
        high: cython.int = self.nodes[i + 2]
        rest: cython.int = b
        if self.nodes[j] == level:
            rest = self.nodes[j + 1]
            high = self._minus(high, self.nodes[j + 2])
        low: cython.int = self._minus(self.nodes[i + 1], rest)
        return self.remember(a, b, _MINUS, self._node(level, low, high))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _without(self, a: cython.int, b: cython.int) -> cython.int:
        """The sets of `a` that contain no set of `b`."""
        if a == 0:
            return 0
        i: cython.int = 4 * (a >> 1)
        level: cython.int = self.nodes[i]
        while self.nodes[4 * (b >> 1)] < level:
            b = self.nodes[4 * (b >> 1) + 1]
        if a == b or b <= 1:
            return 0 if b else a
        known: cython.int = self.recall(a, b, _WITHOUT)
        if known >= 0:
            return known
        j: cython.int = 4 * (b >> 1)
        high: cython.int = self.nodes[i + 2]
        rest: cython.int = b
        if self.nodes[j] == level:
            rest = self.nodes[j + 1]
            high = self._without(high, self.nodes[j + 2])
        high = self._without(high, rest)
        low: cython.int = self._without(self.nodes[i + 1], rest)
        return self.remember(a, b, _WITHOUT, self._node(level, low, high))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _unite(self, a: cython.int, b: cython.int) -> cython.int:
        if a == 0 or b == 0 or a == b:
            return a | b
        if a > b:
            a, b = b, a
        known: cython.int = self.recall(a, b, _UNITE)
        if known >= 0:
            return known
        i: cython.int = 4 * (a >> 1)
        j: cython.int = 4 * (b >> 1)
        level: cython.int = min(self.nodes[i], self.nodes[j])
        in_a: cython.bint = self.nodes[i] == level
        in_b: cython.bint = self.nodes[j] == level
        high: cython.int = self._unite(
            self.nodes[i + 2] if in_a else 0, self.nodes[j + 2] if in_b else 0
        )
        low: cython.int = self._unite(
            self.nodes[i + 1] if in_a else a, self.nodes[j + 1] if in_b else b
        )
        return self.remember(a, b, _UNITE, self._node(level, low, high))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _product(self, a: cython.int, b: cython.int) -> cython.int:
        """Each set of `a` joined with each of `b`. The two have no variable in common."""
        if a <= 1 or b <= 1:
            return a * b
        if self.nodes[4 * (a >> 1)] > self.nodes[4 * (b >> 1)]:
            a, b = b, a
        known: cython.int = self.recall(a, b, _PRODUCT)
        if known >= 0:
            return known
        i: cython.int = 4 * (a >> 1)
        high: cython.int = self._product(self.nodes[i + 2], b)
        low: cython.int = self._product(self.nodes[i + 1], b)
        return self.remember(a, b, _PRODUCT, self._node(self.nodes[i], low, high))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _edited(self, a: cython.int, level: cython.int, how: cython.int) -> cython.int:
        i: cython.int = 4 * (a >> 1)
        if self.nodes[i] >= level:
            if self.nodes[i] == level:
                a = self._unite(self.nodes[i + 1], self.nodes[i + 2])
            return self._node(level, 0, a) if how == _ADD else a
        known: cython.int = self.recall(a, level, how)
        if known >= 0:
            return known
        high: cython.int = self._edited(self.nodes[i + 2], level, how)
        low: cython.int = self._edited(self.nodes[i + 1], level, how)
        return self.remember(a, level, how, self._node(self.nodes[i], low, high))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _meeting(self, a: cython.int, bdd: cython.p_int, edge: cython.int) -> cython.int:
        i: cython.int = 4 * (a >> 1)
        level: cython.int = self.nodes[i]
        while bdd[4 * (edge >> 1)] < level:
            edge = bdd[4 * (edge >> 1) + 1] ^ (edge & 1)
        if edge <= 1:
            return a if edge else 0
        known: cython.int = self.recall(a, edge, _MEETING)
        if known >= 0:
            return known
        j: cython.int = 4 * (edge >> 1)
        tested: cython.bint = bdd[j] == level
        high: cython.int = self._meeting(
            self.nodes[i + 2], bdd, bdd[j + 2] ^ (edge & 1) if tested else edge
        )
        low: cython.int = self._meeting(self.nodes[i + 1], bdd, edge)
        return self.remember(a, edge, _MEETING, self._node(level, low, high))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _smallest(self, a: cython.int) -> cython.int:
        if a <= 1:
            return a
        known: cython.int = self.recall(a, 0, _SMALLEST)
        if known >= 0:
            return known
        i: cython.int = 4 * (a >> 1)
        low: cython.int = self._smallest(self.nodes[i + 1])
        high: cython.int = self._without(self._smallest(self.nodes[i + 2]), low)
        return self.remember(a, 0, _SMALLEST, self._node(self.nodes[i], low, high))
