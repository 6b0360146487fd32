# cython: language_level=3
"""Cut-off and order truncation of a linked ZBDD, without listing its sets.

A result holds for a whole interval of cut-offs, from the likeliest set dropped to the rarest set
kept, and is cached with it (interval memoising: Minato and others 2022).
"""

from typing import Any

import cython

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.passes import extremes
from ftx.exact.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.exact.bdd.kernel.table import NodeTable, ints, reals
    from cython.cimports.libc.math import log2
else:
    from math import log2

    from ftx.exact.bdd.kernel.table import NodeTable, ints, reals


@cython.final
@cython.cclass
class TruncationTable(NodeTable):
    """Selects from one family. The result has basic events only, and no modules.

    Inside a module, `rest` is the stack of edges at which to go on after it, kept in `stacks`.
    """

    source: cython.p_int
    chance: cython.p_double
    extreme: cython.p_double
    spans: cython.p_double
    rarest_kept: cython.double
    likeliest_dropped: cython.double
    stacks: NodeTable
    buffers: Any
    span_buffer: Any

    def __init__(self, family: Diagram, probabilities: Any, limits: Limits) -> None:
        NodeTable.__init__(self, limits)
        self.stacks = NodeTable(limits)
        self.buffers = (family, probabilities, extremes(family, probabilities, limits))
        self.source = ints(family.nodes)
        self.chance = reals(probabilities)
        self.extreme = reals(self.buffers[2])

    def resize_cache(self, slots: int) -> None:
        """Starts an empty cache, with an interval beside each slot."""
        self.span_buffer = allocate("d", 2 * slots, self.limits)
        self.spans = reals(self.span_buffer)
        self.slots = 0
        NodeTable.resize_cache(self, slots)

    def select(self, cutoff: cython.double, max_order: cython.int) -> Diagram:
        """The sets of at least this probability and at most this order; -1 allows any order."""
        edge: cython.int = self.buffers[0].root
        with cython.nogil:
            edge = self._select(edge, 0, 1.0, 1.0, cutoff, min(max_order, 1 << 17))
        return self.export([edge])[0]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _select(
        self,
        edge: cython.int,
        rest: cython.int,
        rest_best: cython.double,
        rest_worst: cython.double,
        need: cython.double,
        room: cython.int,
    ) -> cython.int:
        """Also leaves the result's interval in `rarest_kept` and `likeliest_dropped`."""
        at: cython.Py_ssize_t = edge
        best: cython.double = self.extreme[3 * at]
        self.rarest_kept = 2.0
        self.likeliest_dropped = -1.0
        if best < 0 or 0 <= room < self.extreme[3 * at + 2]:
            return 0
        if best * rest_best < need:
            self.likeliest_dropped = best * rest_best
            return 0
        if edge == 1:
            if rest:
                return self._resume(rest, need, room)
            self.rarest_kept = 1.0
            return 1
        if self.extreme[3 * at + 1] * rest_worst >= need:
            need = 0.0
        band: cython.int = cython.cast(cython.int, 1 - 4 * log2(need)) if need > 0 else 0
        key: cython.int = (room + 1) * 8192 + band
        result: cython.int = self.recall(edge, rest, key)
        slot: cython.int = 2 * self.slot(edge, rest, key)
        if result >= 0:
            if self.spans[slot] < need <= self.spans[slot + 1]:
                self.likeliest_dropped = self.spans[slot]
                self.rarest_kept = self.spans[slot + 1]
                return result
            self.recall(-1, 0, 0)  # a miss after all, which must count as work

        variable: cython.int = self.source[3 * (edge >> 1)]
        high: cython.int = self.source[3 * (edge >> 1) + 2]
        low: cython.int = self.source[3 * (edge >> 1) + 1]
        low = self._select(low, rest, rest_best, rest_worst, need, room)
        kept: cython.double = self.rarest_kept
        dropped: cython.double = self.likeliest_dropped
        p: cython.double = 1.0
        if variable < 0:
            at = high
            if self.extreme[3 * at] < 0:
                return low
            high = self._select(
                ~variable,
                rest if high == 1 else self.stacks.unique(high, rest, 0),
                rest_best * self.extreme[3 * at],
                rest_worst * self.extreme[3 * at + 1],
                need,
                room,
            )
            result = self._graft(high, low)
        elif room == 0:
            return low
        else:
            p = self.chance[2 * variable]
            share: cython.double = need / p if p > 0 else 2.0 if need > 0 else 0.0
            high = self._select(high, rest, rest_best, rest_worst, share, room - (room > 0))
            result = self.unique(variable, low, high) if high else low
        self.rarest_kept = min(kept, p * self.rarest_kept) if high else kept
        if self.likeliest_dropped >= 0:
            dropped = max(dropped, p * self.likeliest_dropped)
        self.likeliest_dropped = dropped
        slot = 2 * self.slot(edge, rest, key)
        self.spans[slot] = dropped
        self.spans[slot + 1] = self.rarest_kept
        return self.remember(edge, rest, key, result)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _resume(self, stack: cython.int, need: cython.double, room: cython.int) -> cython.int:
        """Goes on at the top of the stack, after the end of a module's set."""
        edge: cython.int = self.stacks.nodes[2 * stack]
        rest: cython.int = self.stacks.nodes[2 * stack + 1]
        best: cython.double = 1.0
        worst: cython.double = 1.0
        stack = rest
        while stack:
            at: cython.Py_ssize_t = self.stacks.nodes[2 * stack]
            best *= self.extreme[3 * at]
            worst *= self.extreme[3 * at + 1]
            stack = self.stacks.nodes[2 * stack + 1]
        return self._select(edge, rest, best, worst, need, room)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def _graft(self, a: cython.int, b: cython.int) -> cython.int:
        """The union, where every set of `a` starts with a variable above all those of `b`."""
        if a == 0 or b == 0:
            return a | b
        known: cython.int = self.recall(a, b, -1)
        if known >= 0:
            return known
        low: cython.int = self._graft(self.nodes[2 * a + 1], b)
        return self.remember(a, b, -1, self.unique(self.nodes[2 * a], low, self.nodes[2 * a + 2]))
