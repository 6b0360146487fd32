# cython: language_level=3
"""Derivatives by every variable at once, from one reverse pass over a linked diagram."""

from __future__ import annotations

from typing import Any

import cython

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.passes import edge_probabilities, power_sums
from ftx.exact.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.exact.bdd.kernel.table import ints, reals
else:
    from ftx.exact.bdd.kernel.table import ints, reals


def gradient(function: Diagram, probabilities: Any, limits: Limits) -> Any:
    """The signed derivative of a BDD's probability by that of each variable, indexed by node.

    Its error is a rounding error of the lesser of Q and 1 − Q, which suits sums over events.
    `cofactors` keeps the digits of the smallest derivatives too.
    """
    source: cython.p_int = ints(function.nodes)
    given: cython.p_double = reals(probabilities)
    values = edge_probabilities(function, probabilities, limits)
    value: cython.p_double = reals(values)
    buffer = allocate("d", function.size + 1, limits)
    weight: cython.p_double = reals(buffer)  # the derivative by the probability of each node
    result = allocate("d", len(probabilities) // 2, limits)
    slope: cython.p_double = reals(result)
    _add(weight, function.root, 1.0)
    node: cython.int
    for node in range(function.root >> 1, 0, -1):
        variable: cython.int = source[3 * node]
        low: cython.int = source[3 * node + 1]
        high: cython.int = source[3 * node + 2]
        p: cython.double = given[2 * variable] if variable >= 0 else value[~variable]
        q: cython.double = given[2 * variable + 1] if variable >= 0 else value[~variable ^ 1]
        _add(weight, high, p * weight[node])
        _add(weight, low, q * weight[node])
        rise: cython.double = value[high] - value[low]
        if value[high] + value[low] > 1:
            rise = value[low ^ 1] - value[high ^ 1]
        if variable >= 0:
            slope[variable] += rise * weight[node]
        else:
            _add(weight, ~variable, rise * weight[node])
    return result


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _add(weight: cython.p_double, edge: cython.int, amount: cython.double) -> cython.void:
    weight[edge >> 1] += -amount if edge & 1 else amount


def sum_gradient(family: Diagram, probabilities: Any, limits: Limits) -> Any:
    """The derivative of a ZBDD's rare-event sum by the probability of each variable."""
    source: cython.p_int = ints(family.nodes)
    given: cython.p_double = reals(probabilities)
    count: cython.int = family.size + 1
    values = power_sums(family, probabilities, 1, limits)
    value: cython.p_double = reals(values)
    buffer = allocate("d", count, limits)
    weight: cython.p_double = reals(buffer)
    result = allocate("d", len(probabilities) // 2, limits)
    slope: cython.p_double = reals(result)
    weight[family.root >> 1] = 1.0
    node: cython.int
    for node in range(count - 1, 0, -1):
        variable: cython.int = source[3 * node]
        high: cython.int = source[3 * node + 2]
        p: cython.double = given[2 * variable] if variable >= 0 else value[~variable]
        weight[source[3 * node + 1] >> 1] += weight[node]
        weight[high >> 1] += p * weight[node]
        if variable >= 0:
            slope[variable] += weight[node] * value[high]
        else:
            weight[~variable >> 1] += weight[node] * value[high]
    return result
