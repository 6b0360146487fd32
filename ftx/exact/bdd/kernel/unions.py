# cython: language_level=3
"""For each variable of one module, the union of the cut sets that hold it."""

from __future__ import annotations

from typing import Any

import cython

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import BudgetError, Diagram
from ftx.exact.bdd.kernel.functions import BddTable
from ftx.exact.bdd.kernel.passes import edge_probabilities
from ftx.exact.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.exact.bdd.kernel.table import NodeTable, ints
else:
    from ftx.exact.bdd.kernel.table import NodeTable, ints

VISITS_PER_STEP = 16
"""Passing over a node costs much less than a step of a BDD operation."""
_CROWDED = 1 << 21


def partners(
    family: Diagram, probabilities: Any, limits: Limits, budget: int, each: bool
) -> tuple[list[float], int]:
    """For each level, P(the rest of some set that holds it has occurred); and the steps taken.

    Raises `BudgetError` past the budget, which is for `each` level or else for all together.
    """
    levels: cython.int = len(probabilities) // 2
    count: cython.int = family.size + 1
    source: cython.p_int = ints(family.nodes)
    functions = BddTable(limits, budget)
    buffers = allocate("i", count, limits), allocate("i", count, limits)
    whole: cython.p_int = ints(buffers[0])
    rest: cython.p_int = ints(buffers[1])
    node: cython.int
    low: cython.int
    high: cython.int
    for node in range(1, count):
        low, high = source[3 * node + 1], source[3 * node + 2]
        low, high = whole[low >> 1] ^ (low & 1), whole[high >> 1] ^ (high & 1)
        whole[node] = _join(functions, source[3 * node], low, high)
    found: list[float] = []
    roots: list[int] = []
    crowded = functions.size + _CROWDED
    visits = 0
    level: cython.int
    for level in range(levels):
        limits.tick()
        if each:
            functions.allow(budget)
        for node in range(1, count):
            if source[3 * node] > level:
                rest[node] = 0
            elif source[3 * node] == level:
                high = source[3 * node + 2]
                rest[node] = whole[high >> 1] ^ (high & 1)
            else:
                low, high = rest[source[3 * node + 1] >> 1], rest[source[3 * node + 2] >> 1]
                rest[node] = _join(functions, source[3 * node], low, high)
        roots.append(rest[family.root >> 1])
        visits += count
        if not each and functions.steps + visits // VISITS_PER_STEP > budget:
            raise BudgetError
        if level == levels - 1 or functions.size > crowded:
            unions = functions.export(roots)
            values = edge_probabilities(unions[0], probabilities, limits)
            found += [values[union.root] for union in unions]
            roots = []
        if functions.size > crowded:
            for node, edge in enumerate(functions.collect(list(buffers[0]))):
                whole[node] = edge
    return found, functions.steps + visits // VISITS_PER_STEP


@cython.cfunc
@cython.exceptval(-1)
def _join(table: NodeTable, level: cython.int, low: cython.int, high: cython.int) -> cython.int:
    """The function "`low`, or the variable and `high`". Both are monotone and below the level."""
    if high == 0 or high == low:
        return low
    if low:
        high = table.disjoin(low, high)
    return low if high == low else table.unique(level, low, high)
