# cython: language_level=3
"""The prime implicants of a BDD as a ZBDD over literals (Remenyte-Prescott 2007, section 6.3)."""

from typing import Any

import cython

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.families import ZbddTable
from ftx.exact.bdd.kernel.functions import BddTable
from ftx.exact.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.exact.bdd.kernel.table import NodeTable, ints
else:
    from ftx.exact.bdd.kernel.table import NodeTable, ints


@cython.final
@cython.cclass
class Primes:
    """The ZBDD's variables are `2 * level + negated`. Each table may work so many steps."""

    functions: NodeTable
    families: NodeTable
    conjoin: Any
    difference: Any
    monotone: cython.bint
    known: cython.p_int  # by edge of the BDD: its prime implicants, or 0 if not yet found
    buffer: Any
    room: cython.int

    def __init__(self, limits: Limits, steps: int) -> None:
        self.buffer = allocate("i", 1, limits)
        self.room = 0
        self.functions = BddTable(limits, steps)
        self.families = families = ZbddTable(limits, steps)
        self.difference = families.difference

    def implicants(self, function: Diagram, monotone: cython.bint) -> Diagram:
        """The prime implicants. `monotone` says that the function or its negation is."""
        functions: Any = self.functions
        self.conjoin = functions.conjoin
        self.monotone = monotone
        return self.families.export([self._primes(functions.load([function])[0])])[0]

    @cython.cfunc
    @cython.exceptval(-1)
    def _primes(self, edge: cython.int) -> cython.int:
        if edge <= 1:
            return edge
        if edge >= self.room:
            self._grow()
        if self.known[edge]:
            return self.known[edge]
        level: cython.int = self.functions.nodes[2 * (edge & ~1)]
        low: cython.int = self.functions.nodes[2 * (edge & ~1) + 1] ^ (edge & 1)
        high: cython.int = self.functions.nodes[2 * (edge & ~1) + 2] ^ (edge & 1)
        # In a monotone function one branch implies the other. An odd edge is true at rest.
        consensus: cython.int = high if edge & 1 else low
        if not self.monotone:
            consensus = self.conjoin(low, high)
        neither: cython.int = self._primes(consensus)
        result: cython.int = self._with(2 * level + 1, low, neither, neither)
        result = self._with(2 * level, high, neither, result)
        self.known[edge] = result
        return result

    @cython.cfunc
    @cython.exceptval(-1)
    def _with(
        self, literal: cython.int, branch: cython.int, neither: cython.int, rest: cython.int
    ) -> cython.int:
        """`rest`, and the implicants of a branch that need its literal."""
        needing: cython.int = self.difference(self._primes(branch), neither)
        return self.families.unique(literal, rest, needing) if needing else rest

    @cython.cfunc
    def _grow(self) -> None:
        room: cython.int = 2 * self.functions.capacity
        buffer = allocate("i", room, self.functions.limits)
        memoryview(buffer)[: self.room] = memoryview(self.buffer)[: self.room]
        self.buffer, self.room = buffer, room
        self.known = ints(buffer)


@cython.final
@cython.cclass
class Expansion(NodeTable):
    """Multiplies out the modules of a linked ZBDD."""

    def expand(self, family: Diagram) -> Diagram:
        """The same sets without modules. Variables must ascend along paths, through modules."""
        source: cython.p_int = ints(family.nodes)
        count: cython.int = family.size + 1
        buffer = allocate("i", 2 * count, self.limits)
        image: cython.p_int = ints(buffer)
        image[1] = 1
        node: cython.int
        for node in range(1, count):
            variable: cython.int = source[3 * node]
            first: cython.int = image[~variable] if variable < 0 else self.unique(variable, 0, 1)
            taken: cython.int = self._product(first, image[source[3 * node + 2]])
            image[2 * node] = self._union(taken, image[source[3 * node + 1]])
        return self.export([image[family.root]])[0]

    @cython.cfunc
    @cython.exceptval(-1)
    def _product(self, a: cython.int, b: cython.int) -> cython.int:
        """Each set of `a` with each of `b`, which has some, and whose variables come later."""
        if a == 0 or b == 1:
            return a
        if a == 1:
            return b
        known: cython.int = self.recall(a, b, 0)
        if known >= 0:
            return known
        low: cython.int = self._product(self.nodes[2 * a + 1], b)
        high: cython.int = self._product(self.nodes[2 * a + 2], b)
        return self.remember(a, b, 0, self.unique(self.nodes[2 * a], low, high))

    @cython.cfunc
    @cython.exceptval(-1)
    def _union(self, a: cython.int, b: cython.int) -> cython.int:
        if a == 0 or b == 0 or a == b:
            return a | b
        if self.nodes[2 * (a & ~1)] > self.nodes[2 * (b & ~1)]:
            a, b = b, a
        known: cython.int = self.recall(a, b, 1)
        if known >= 0:
            return known
        high: cython.int = self.nodes[2 * a + 2]
        rest: cython.int = b
        if self.nodes[2 * (b & ~1)] == self.nodes[2 * a]:
            rest = self.nodes[2 * b + 1]
            high = self._union(high, self.nodes[2 * b + 2])
        low: cython.int = self._union(self.nodes[2 * a + 1], rest)
        return self.remember(a, b, 1, self.unique(self.nodes[2 * a], low, high))
