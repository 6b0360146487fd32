# cython: language_level=3
"""Families of sets as ZDDs (Minato 1993), and the minimal cut sets of a BDD (Rauzy 1993)."""

import cython

from ftx.bdd.diagram import Diagram
from ftx.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.bdd.kernel.table import Table, ints
else:
    from ftx.bdd.kernel.table import Table, ints

_MINUS = cython.declare(cython.int, 1)
_WITHOUT = cython.declare(cython.int, 2)


@cython.final
@cython.cclass
class Families(Table):
    """Builds ZDDs whose variables are levels, the smallest on top."""

    def minimal(self, function: Diagram, monotone: cython.bint) -> Diagram:
        """The minimal sets of true variables that make a BDD true.

        In a monotone function, a minimal set of the high branch that satisfies the low branch is
        minimal there too, so a plain difference does the work of subsumption.
        """
        source: cython.p_int = ints(function.nodes)
        count: cython.int = 2 * (function.size + 1)
        buffer = allocate("i", count, self.watch)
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
        return self.export([image[function.root]])[0]

    def difference(self, a: cython.int, b: cython.int) -> int:
        """The sets of `a` that are not in `b`."""
        return self._minus(a, b)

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
