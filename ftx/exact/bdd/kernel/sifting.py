# cython: language_level=3
"""Sifting (Rudell 1993): each variable in turn is moved to the level where the BDD is smallest."""

from array import array
from typing import Any

import cython

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.exact.bdd.kernel.table import ints
else:
    from ftx.exact.bdd.kernel.table import ints

_LOW = cython.declare(cython.Py_ssize_t, 1)
_HIGH = cython.declare(cython.Py_ssize_t, 2)
_NEXT = cython.declare(cython.Py_ssize_t, 3)
_USES = cython.declare(cython.Py_ssize_t, 4)
_FIELDS = cython.declare(cython.Py_ssize_t, 5)


@cython.final
@cython.cclass
class Sifter:
    """Reorders BDDs that share an array. A variable is named by the level at which it began.

    Nodes are (variable, low, high, next of that variable, uses). A swap needs to find equal nodes
    of one variable only, so it hashes just those, and no table has to be kept up.
    """

    nodes: cython.p_int
    table: cython.p_int
    first: cython.p_int
    counts: cython.p_int
    order: cython.p_int
    levels: cython.int
    capacity: cython.int
    fresh: cython.int
    free: cython.int
    mask: cython.int
    size = cython.declare(cython.int, visibility="readonly")
    steps = cython.declare(cython.longlong, visibility="readonly")
    limits: Any
    roots: Any
    buffers: Any

    def __init__(self, diagrams: list[Diagram], levels: int, limits: Limits) -> None:
        self.limits = limits
        self.roots = [diagram.root for diagram in diagrams]
        self.buffers = {
            name: allocate("i", levels, limits) for name in ("first", "counts", "order")
        }
        self.first, self.counts = ints(self.buffers["first"]), ints(self.buffers["counts"])
        self.order = ints(self.buffers["order"])
        self.size = self.steps = self.free = self.fresh = self.levels = 0
        self.buffers["nodes"] = array("i")
        self._grow(2 * diagrams[0].size + 16)
        source: cython.p_int = ints(diagrams[0].nodes)
        self.fresh = 1
        node: cython.int
        for node in range(1, diagrams[0].size + 1):
            self._add(source[3 * node], source[3 * node + 1], source[3 * node + 2])
        for root in self.roots:
            self.nodes[_FIELDS * (root >> 1) + _USES] += 1
        for node in range(levels):
            if self.counts[node]:
                self.order[self.levels] = node
                self.levels += 1

    def variables(self) -> list[int]:
        """The variables that occur, from the top level down."""
        return list(self.buffers["order"][: self.levels])

    def sift(self, growth: cython.double, steps: int) -> None:
        """One round, widest variable first, that starts no further variable after `steps`.

        A variable turns back when the size has grown by this factor over the best seen.
        """
        stop = self.steps + steps
        for variable in sorted(self.variables(), key=self.buffers["counts"].__getitem__)[::-1]:
            if self.steps >= stop:
                break
            level: cython.int = self.variables().index(variable)
            best: cython.int = level
            least: cython.int = self.size
            way: cython.int = 1 if 2 * level >= self.levels else -1
            start: cython.int = level
            for _ in range(2):
                while 0 <= level + way < self.levels:
                    self._swap(min(level, level + way))
                    level += way
                    if self.size < least:
                        least, best = self.size, level
                    elif self.size > growth * least and (level - start) * way > 0:
                        break
                way = -way
            while level != best:
                way = 1 if best > level else -1
                self._swap(min(level, level + way))
                level += way

    def diagrams(self) -> list[Diagram]:
        """The BDDs, over the present levels."""
        buffer = allocate("i", self.fresh, self.limits)
        place: cython.p_int = ints(buffer)
        result = array("i", [0]) * (3 * (self.size + 1))
        out: cython.p_int = ints(result)
        count: cython.int = 0
        level: cython.int
        for level in range(self.levels - 1, -1, -1):
            node: cython.int = self.first[self.order[level]]
            while node:
                count += 1
                place[node] = count
                low: cython.int = self.nodes[_FIELDS * node + _LOW]
                high: cython.int = self.nodes[_FIELDS * node + _HIGH]
                out[3 * count] = level
                out[3 * count + 1] = 2 * place[low >> 1] + (low & 1)
                out[3 * count + 2] = 2 * place[high >> 1] + (high & 1)
                node = self.nodes[_FIELDS * node + _NEXT]
        return [Diagram(result, 2 * place[root >> 1] + (root & 1)) for root in self.roots]

    def _grow(self, capacity: int) -> None:
        nodes = allocate("i", _FIELDS * capacity, self.limits)
        used = _FIELDS * self.fresh
        memoryview(nodes)[:used] = memoryview(self.buffers["nodes"])[:used]
        self.buffers["nodes"] = nodes
        self.buffers["table"] = allocate("i", 4 * capacity, self.limits)
        self.nodes, self.table = ints(nodes), ints(self.buffers["table"])
        self.capacity = capacity

    @cython.cfunc
    @cython.exceptval(-1)
    def _swap(self, level: cython.int) -> cython.int:
        """Exchanges a level with the one below. Every node keeps its function."""
        x: cython.int = self.order[level]
        y: cython.int = self.order[level + 1]
        self.order[level], self.order[level + 1] = y, x
        work: cython.int = self.counts[x] + self.counts[y] + 1
        self.steps += work
        if self.steps & 0xFFFFF < work:
            self.limits.tick()
        if self.size + 2 * self.counts[x] + 2 > self.capacity:
            self._grow(2 * (self.size + 2 * self.counts[x] + 2))
        nodes: cython.p_int = self.nodes
        moving: cython.int = self._part(x, y)
        if moving == 0:
            return 0
        self._hash(x, work)
        at: cython.Py_ssize_t
        while moving:
            at = _FIELDS * moving
            following: cython.int = nodes[at + _NEXT]
            low: cython.int = nodes[at + _LOW]
            high: cython.int = nodes[at + _HIGH]
            nodes[at] = y
            new: cython.int = self._find(x, self._branch(low, y, _LOW), self._branch(high, y, _LOW))
            nodes[at + _LOW] = new
            nodes[_FIELDS * (new >> 1) + _USES] += 1
            new = self._find(x, self._branch(low, y, _HIGH), self._branch(high, y, _HIGH))
            nodes[at + _HIGH] = new
            nodes[_FIELDS * (new >> 1) + _USES] += 1
            nodes[_FIELDS * (low >> 1) + _USES] -= 1
            nodes[_FIELDS * (high >> 1) + _USES] -= 1
            self._enlist(moving, y)
            moving = following
        # Only nodes of y can have died: their children now hang under the new nodes of x.
        node: cython.int = self.first[y]
        self.first[y] = self.counts[y] = 0
        while node:
            at = _FIELDS * node
            following = nodes[at + _NEXT]
            if nodes[at + _USES]:
                self._enlist(node, y)
            else:
                nodes[_FIELDS * (nodes[at + _LOW] >> 1) + _USES] -= 1
                nodes[_FIELDS * (nodes[at + _HIGH] >> 1) + _USES] -= 1
                nodes[at + _NEXT] = self.free
                self.free = node
                self.size -= 1
            node = following
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _part(self, x: cython.int, y: cython.int) -> cython.int:
        """Takes the nodes that have a child of y out of the list of x, and returns their list."""
        moving: cython.int = 0
        node: cython.int = self.first[x]
        self.first[x] = self.counts[x] = 0
        while node:
            at: cython.Py_ssize_t = _FIELDS * node
            following: cython.int = self.nodes[at + _NEXT]
            if self._tests(self.nodes[at + _LOW], y) or self._tests(self.nodes[at + _HIGH], y):
                self.nodes[at + _NEXT] = moving
                moving = node
            else:
                self._enlist(node, x)
            node = following
        return moving

    @cython.cfunc
    @cython.exceptval(check=False)
    def _hash(self, x: cython.int, most: cython.int) -> cython.void:
        """Starts a table of the nodes of x, with room for twice `most`."""
        self.mask = 3
        while self.mask < 2 * most:
            self.mask = 2 * self.mask + 1
        node: cython.int
        for node in range(self.mask + 1):
            self.table[node] = 0
        node = self.first[x]
        while node:
            at: cython.Py_ssize_t = _FIELDS * node
            self.table[self._slot(self.nodes[at + _LOW], self.nodes[at + _HIGH])] = node
            node = self.nodes[at + _NEXT]

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _slot(self, low: cython.longlong, high: cython.longlong) -> cython.int:
        slot: cython.int = (low * 0x7FEB352D + high * 0x6C8E9CF5 >> 20) & self.mask
        while self.table[slot]:
            at: cython.Py_ssize_t = _FIELDS * self.table[slot]
            if self.nodes[at + _LOW] == low and self.nodes[at + _HIGH] == high:
                break
            slot = (slot + 1) & self.mask
        return slot

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _find(self, x: cython.int, low: cython.int, high: cython.int) -> cython.int:
        if low == high:
            return low
        flip: cython.int = low & 1
        slot: cython.int = self._slot(low ^ flip, high ^ flip)
        if self.table[slot] == 0:
            self.table[slot] = self._add(x, low ^ flip, high ^ flip)
        return 2 * self.table[slot] + flip

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _tests(self, edge: cython.int, variable: cython.int) -> cython.bint:
        return edge > 1 and self.nodes[_FIELDS * (edge >> 1)] == variable

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _branch(self, edge: cython.int, variable: cython.int, side: cython.int) -> cython.int:
        if self._tests(edge, variable):
            return self.nodes[_FIELDS * (edge >> 1) + side] ^ (edge & 1)
        return edge

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _enlist(self, node: cython.int, variable: cython.int) -> cython.void:
        self.nodes[_FIELDS * node + _NEXT] = self.first[variable]
        self.first[variable] = node
        self.counts[variable] += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def _add(self, variable: cython.int, low: cython.int, high: cython.int) -> cython.int:
        node: cython.int = self.free
        if node:
            self.free = self.nodes[_FIELDS * node + _NEXT]
        else:
            node = self.fresh
            self.fresh += 1
        at: cython.Py_ssize_t = _FIELDS * node
        self.nodes[at], self.nodes[at + _LOW], self.nodes[at + _HIGH] = variable, low, high
        self.nodes[at + _USES] = 0
        self.nodes[_FIELDS * (low >> 1) + _USES] += 1
        self.nodes[_FIELDS * (high >> 1) + _USES] += 1
        self._enlist(node, variable)
        self.size += 1
        return node
