# cython: language_level=3
"""One diagram out of a large table, at a cost that goes with its own size."""

from array import array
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
class Extractor:
    """Keeps its working memory between calls. The table may grow, but must not be collected."""

    table: NodeTable
    place: cython.p_int
    found: cython.p_int
    count: cython.int
    buffers: Any

    def __init__(self, table: NodeTable) -> None:
        self.table = table
        self.buffers = (), ()

    def extract(self, root: cython.int) -> Diagram:
        """Like `NodeTable.export`, for one root."""
        table: NodeTable = self.table
        if len(self.buffers[0]) < table.size:
            self.buffers = [allocate("i", table.capacity, table.limits) for _ in range(2)]
        self.place, self.found = ints(self.buffers[0]), ints(self.buffers[1])
        self.count = 0
        with cython.nogil:
            self._visit(root >> 1)
        i: cython.int
        try:
            table.limits.reserve(12 * self.count)
            nodes = array("i", [0]) * (3 * (self.count + 1))
            out: cython.p_int = ints(nodes)
            with cython.nogil:
                for i in range(1, self.count + 1):
                    at: cython.int = 4 * self.found[i]
                    out[3 * i] = table.nodes[at]
                    out[3 * i + 1] = self._moved(table.nodes[at + 1])
                    out[3 * i + 2] = self._moved(table.nodes[at + 2])
            return Diagram(nodes, self._moved(root))
        finally:
            for i in range(1, self.count + 1):
                self.place[self.found[i]] = 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def _moved(self, edge: cython.int) -> cython.int:
        return 2 * self.place[edge >> 1] + (edge & 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _visit(self, node: cython.int) -> cython.void:
        if node and not self.place[node]:
            self._visit(self.table.nodes[4 * node + 1] >> 1)
            self._visit(self.table.nodes[4 * node + 2] >> 1)
            self.count += 1
            self.place[node] = self.count
            self.found[self.count] = node
