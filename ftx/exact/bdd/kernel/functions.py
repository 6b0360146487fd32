# cython: language_level=3
"""Boolean functions as BDDs with complement edges (Brace, Rudell and Bryant 1990)."""

from typing import Any

import cython

from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.exact.bdd.kernel.table import NodeTable, ints
else:
    from ftx.exact.bdd.kernel.table import NodeTable, ints


@cython.final
@cython.cclass
class BddTable(NodeTable):
    """Builds BDDs whose variables are levels, the smallest on top. A low edge is never odd."""

    def variable(self, level: int) -> int:
        """The function that is one variable."""
        return self.unique(level, 0, 1)

    def level(self, edge: int) -> int:
        """The first level that the function depends on."""
        return self.nodes[4 * (edge >> 1)]

    def conjoin(self, a: cython.int, b: cython.int) -> int:
        """AND."""
        with cython.nogil:
            a = self._conjoin(a, b)
        return a  # noqa: RET504 (a Python int cannot be made without the GIL)

    def disjoin(self, a: cython.int, b: cython.int) -> int:
        """OR."""
        return self.conjoin(a ^ 1, b ^ 1) ^ 1

    def load(self, diagrams: list[Diagram]) -> list[int]:
        """The functions of BDDs that share an array."""
        source: cython.p_int = ints(diagrams[0].nodes)
        count: cython.int = diagrams[0].size + 1
        buffer = allocate("i", count, self.limits)
        image: cython.p_int = ints(buffer)
        node: cython.int
        for node in range(1, count):
            low: cython.int = source[3 * node + 1]
            high: cython.int = source[3 * node + 2]
            low, high = image[low >> 1] ^ (low & 1), image[high >> 1] ^ (high & 1)
            image[node] = self._node(source[3 * node], low, high)
        return [image[diagram.root >> 1] ^ (diagram.root & 1) for diagram in diagrams]

    def union(self, family: Diagram) -> Diagram:
        """The function "some set of this ZBDD has occurred"."""
        source: cython.p_int = ints(family.nodes)
        count: cython.int = family.size + 1
        buffer = allocate("i", count, self.limits)
        image: cython.p_int = ints(buffer)
        node: cython.int
        with cython.nogil:
            for node in range(1, count):
                low: cython.int = source[3 * node + 1]
                high: cython.int = source[3 * node + 2]
                low = image[low >> 1] ^ (low & 1)
                high = self._conjoin(image[high >> 1] ^ (high & 1) ^ 1, low ^ 1) ^ 1
                image[node] = self._node(source[3 * node], low, high)
        return self.export([image[family.root >> 1] ^ (family.root & 1)])[0]

    def occurred(self, families: NodeTable, family: cython.int, literals: Any, memory: Any) -> int:
        """`union` for an edge of a table of ZBDDs. `literals` has the function of each level.

        `memory` has an int for each node of that table, at first 0, and spares repeated work.
        """
        nodes: cython.p_int = families.nodes
        literal: cython.p_int = ints(literals)
        known: cython.p_int = ints(memory)
        with cython.nogil:
            family = self._occurred(nodes, family, literal, known)
        return family  # noqa: RET504

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _occurred(
        self, zdd: cython.p_int, family: cython.int, literal: cython.p_int, known: cython.p_int
    ) -> cython.int:
        if family <= 1:
            return family
        if known[family >> 1]:
            return known[family >> 1] - 1
        at: cython.int = 4 * (family >> 1)
        low: cython.int = self._occurred(zdd, zdd[at + 1], literal, known)
        high: cython.int = self._occurred(zdd, zdd[at + 2], literal, known)
        own: cython.int = literal[zdd[at]]
        level: cython.int = self.nodes[4 * (own >> 1)]
        if level < min(self.nodes[4 * (low >> 1)], self.nodes[4 * (high >> 1)]):
            high = self._conjoin(high ^ 1, low ^ 1) ^ 1
            low = self._node(level, high, low) if own & 1 else self._node(level, low, high)
        else:
            low = self._conjoin(self._conjoin(own, high) ^ 1, low ^ 1) ^ 1
        known[family >> 1] = low + 1
        return low

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def _node(self, level: cython.int, low: cython.int, high: cython.int) -> cython.int:
        if low == high:
            return low
        flip: cython.int = low & 1
        return self.unique(level, low ^ flip, high ^ flip) ^ flip

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _conjoin(self, a: cython.int, b: cython.int) -> cython.int:
        if a > b:
            a, b = b, a
        if a == 1 or a == b:
            return b
        if a == 0 or a == b ^ 1:
            return 0
        known: cython.int = self.recall(a, b, 0)
        if known >= 0:
            return known
        i: cython.int = 4 * (a >> 1)
        j: cython.int = 4 * (b >> 1)
        level: cython.int = min(self.nodes[i], self.nodes[j])
        a0: cython.int = a
        a1: cython.int = a
        b0: cython.int = b
        b1: cython.int = b
        if self.nodes[i] == level:
            a0 = self.nodes[i + 1] ^ (a & 1)
            a1 = self.nodes[i + 2] ^ (a & 1)
        if self.nodes[j] == level:
            b0 = self.nodes[j + 1] ^ (b & 1)
            b1 = self.nodes[j + 2] ^ (b & 1)
        self.expect(a0, b0)
        self.expect(a1, b1)
        low: cython.int = self._conjoin(a0, b0)
        high: cython.int = self._conjoin(a1, b1)
        if low == a0 and high == a1:  # unchanged operands are common, and save a lookup
            return self.remember(a, b, 0, a)
        if low == b0 and high == b1:
            return self.remember(a, b, 0, b)
        return self.remember(a, b, 0, self._node(level, low, high))
