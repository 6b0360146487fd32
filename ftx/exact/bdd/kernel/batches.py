# cython: language_level=3
"""Loops over arrays of samples or states: one diagram under many data, and a table reordered."""

from __future__ import annotations

from typing import Any

import cython

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.exact.bdd.kernel.table import ints, reals
else:
    from ftx.exact.bdd.kernel.table import ints, reals


def batch_probabilities(
    function: Diagram, probabilities: Any, rows: Any, samples: Any, results: Any, limits: Limits
) -> None:
    """Fills `results` with the probability of a linked BDD under each set of data.

    `rows` has -1 for a variable that keeps its probability. For any other it has a row of
    `samples`,
    which holds the variable's probability in every set, and then its complement in every set.
    """
    source: cython.p_int = ints(function.nodes)
    fixed: cython.p_double = reals(probabilities)
    row_of: cython.p_int = ints(rows)
    given: cython.p_double = reals(samples)
    out: cython.p_double = reals(results)
    sets: cython.Py_ssize_t = len(results)
    count: cython.Py_ssize_t = function.size + 1
    root: cython.Py_ssize_t = function.root
    # Several sets to a visit share the walk, as far as their values fit in 64 MB.
    width: cython.Py_ssize_t = max(1, min(32, (1 << 22) // count))
    buffer = allocate("d", 2 * count * width, limits)
    value: cython.p_double = reals(buffer)
    k: cython.Py_ssize_t
    node: cython.Py_ssize_t
    p: cython.double
    q: cython.double
    for k in range(width):
        value[width + k] = 1.0
    first: cython.Py_ssize_t = 0
    while first < sets:
        lanes: cython.Py_ssize_t = min(width, sets - first)
        for node in range(1, count):
            variable: cython.Py_ssize_t = source[3 * node]
            low: cython.Py_ssize_t = source[3 * node + 1]
            high: cython.Py_ssize_t = source[3 * node + 2]
            data: cython.p_double = value
            yes: cython.Py_ssize_t = ~variable * width
            no: cython.Py_ssize_t = (~variable ^ 1) * width
            step: cython.Py_ssize_t = 1
            if variable >= 0 and row_of[variable] >= 0:
                data, yes = given, 2 * sets * row_of[variable] + first
                no = yes + sets
            elif variable >= 0:
                data, yes, no, step = fixed, 2 * variable, 2 * variable + 1, 0
            for k in range(lanes):
                p, q = data[yes + step * k], data[no + step * k]
                value[2 * node * width + k] = (
                    p * value[high * width + k] + q * value[low * width + k]
                )
                value[(2 * node + 1) * width + k] = (
                    p * value[(high ^ 1) * width + k] + q * value[(low ^ 1) * width + k]
                )
        for k in range(lanes):
            out[first + k] = value[root * width + k]
        first += lanes
        limits.tick()


def gather(table: Any, rows: Any, columns: Any, matrix: Any) -> None:
    """Fills a flat matrix with the table's entries at each sum of a row's and a column's offset."""
    source: cython.p_double = reals(table)
    out: cython.p_double = reals(matrix)
    down: cython.p_int = ints(rows)
    across: cython.p_int = ints(columns)
    height: cython.Py_ssize_t = len(rows)
    width: cython.Py_ssize_t = len(columns)
    i: cython.Py_ssize_t
    j: cython.Py_ssize_t
    with cython.nogil:
        for i in range(height):
            start: cython.Py_ssize_t = down[i]
            for j in range(width):
                out[i * width + j] = source[start + across[j]]
