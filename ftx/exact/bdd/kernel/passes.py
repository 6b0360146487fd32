# cython: language_level=3
"""Linear passes over diagrams. All but `link` take linked ones, and go through their modules."""

from __future__ import annotations

from array import array
from typing import Any

import cython

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.exact.bdd.kernel.table import ints, reals
else:
    from ftx.exact.bdd.kernel.table import ints, reals


def link(target: Any, diagram: Diagram, variables: list[int]) -> int:
    """Appends a diagram to an array, naming each level's variable. Returns its new root."""
    shift: cython.int = 2 * (len(target) // 3 - 1)
    start: cython.int = len(target)
    target.frombytes(memoryview(diagram.nodes)[3:].cast("B"))
    out: cython.p_int = ints(target)
    buffer = array("i", variables or [0])
    names: cython.p_int = ints(buffer)
    at: cython.int
    for at in range(start, len(target), 3):
        out[at] = names[out[at]]
        if out[at + 1] > 1:
            out[at + 1] += shift
        if out[at + 2] > 1:
            out[at + 2] += shift
    return diagram.root + shift if diagram.root > 1 else diagram.root


def compact(diagram: Diagram, limits: Limits) -> Diagram:
    """The diagram without the nodes that its root does not reach."""
    source: cython.p_int = ints(diagram.nodes)
    top: cython.int = diagram.root >> 1
    buffer = allocate("i", top + 1, limits)
    place: cython.p_int = ints(buffer)
    place[top] = 1
    count: cython.int = 1
    node: cython.int
    for node in range(top, 0, -1):
        if place[node]:
            count += 1
            place[source[3 * node + 1] >> 1] = place[source[3 * node + 2] >> 1] = 1
            if source[3 * node] < 0:
                place[~source[3 * node] >> 1] = 1
    if count == diagram.size + 1:
        return diagram
    limits.reserve(12 * count)
    nodes = array("i", [0]) * (3 * count)
    out: cython.p_int = ints(nodes)
    place[0] = count = 0
    for node in range(1, top + 1):
        if place[node]:
            count += 1
            place[node] = count
            variable: cython.int = source[3 * node]
            out[3 * count] = variable if variable >= 0 else ~_moved(place, ~variable)
            out[3 * count + 1] = _moved(place, source[3 * node + 1])
            out[3 * count + 2] = _moved(place, source[3 * node + 2])
    return Diagram(nodes, _moved(place, diagram.root))


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _moved(place: cython.p_int, edge: cython.int) -> cython.int:
    return 2 * place[edge >> 1] + (edge & 1)


def edge_probabilities(function: Diagram, probabilities: Any, limits: Limits) -> Any:
    """The probability of every edge of a BDD; `probabilities` has that of every literal.

    An edge and its complement are computed side by side, so nothing is ever subtracted.
    """
    source: cython.p_int = ints(function.nodes)
    given: cython.p_double = reals(probabilities)
    count: cython.int = function.size + 1
    buffer = allocate("d", 2 * count, limits)
    value: cython.p_double = reals(buffer)
    value[1] = 1.0
    node: cython.int
    for node in range(1, count):
        variable: cython.int = source[3 * node]
        low: cython.int = source[3 * node + 1]
        high: cython.int = source[3 * node + 2]
        p: cython.double = given[2 * variable] if variable >= 0 else value[~variable]
        q: cython.double = given[2 * variable + 1] if variable >= 0 else value[~variable ^ 1]
        value[2 * node] = p * value[high] + q * value[low]
        value[2 * node + 1] = p * value[high ^ 1] + q * value[low ^ 1]
    return buffer


def power_sum(family: Diagram, probabilities: Any, power: cython.int, limits: Limits) -> float:
    """The sum over the sets of a ZBDD of their probability to a power."""
    return power_sums(family, probabilities, power, limits)[family.root]


def power_sums(family: Diagram, probabilities: Any, power: cython.int, limits: Limits) -> Any:
    """`power_sum` for every edge."""
    source: cython.p_int = ints(family.nodes)
    given: cython.p_double = reals(probabilities)
    count: cython.int = family.size + 1
    # A table of all powers pays only if the diagram is larger than the model.
    tabled: cython.int = len(probabilities) // 2 if len(probabilities) // 2 < count else 0
    weights = allocate("d", tabled + 1, limits)
    weight: cython.p_double = reals(weights)
    node: cython.int
    for node in range(tabled):
        weight[node] = given[2 * node] ** power
    buffer = allocate("d", 2 * count, limits)
    value: cython.p_double = reals(buffer)
    value[1] = 1.0
    for node in range(1, count):
        variable: cython.int = source[3 * node]
        p: cython.double
        if variable < 0:
            p = value[~variable]
        else:
            p = weight[variable] if tabled else given[2 * variable] ** power
        value[2 * node] = p * value[source[3 * node + 2]] + value[source[3 * node + 1]]
    return buffer


def extremes(family: Diagram, probabilities: Any, limits: Limits) -> Any:
    """For every edge of a ZBDD, three values: its likeliest set, its rarest, its lowest order.

    An edge without sets has -1 for the first.
    """
    source: cython.p_int = ints(family.nodes)
    given: cython.p_double = reals(probabilities)
    count: cython.int = family.size + 1
    buffer = allocate("d", 6 * count, limits)
    value: cython.p_double = reals(buffer)
    value[0], value[1], value[2] = -1.0, 2.0, 2.0**31
    value[3] = value[4] = 1.0
    node: cython.Py_ssize_t
    for node in range(1, count):
        variable: cython.Py_ssize_t = source[3 * node]
        low: cython.Py_ssize_t = source[3 * node + 1]
        high: cython.Py_ssize_t = source[3 * node + 2]
        best: cython.double = given[2 * variable] if variable >= 0 else value[3 * ~variable]
        worst: cython.double = best if variable >= 0 else value[3 * ~variable + 1]
        order: cython.double = 1 if variable >= 0 else value[3 * ~variable + 2]
        if best < 0 or value[3 * high] < 0:
            best, worst, order = -1.0, 2.0, 2.0**31
        else:
            best *= value[3 * high]
            worst *= value[3 * high + 1]
            order += value[3 * high + 2]
        value[6 * node] = max(best, value[3 * low])
        value[6 * node + 1] = min(worst, value[3 * low + 1])
        value[6 * node + 2] = min(order, value[3 * low + 2])
    return buffer


def count_sets(family: Diagram, bits: int, limits: Limits) -> int:
    """The sum over the sets of a ZBDD of `2 ** (bits * order)`, as an exact integer.

    With 0 bits that is their number. With enough bits it holds the count of each order.
    """
    source: cython.p_int = ints(family.nodes)
    count: cython.int = family.size + 1
    buffer = allocate("i", 2 * count, limits)
    last_use: cython.p_int = ints(buffer)
    node: cython.int
    for node in range(1, count):
        last_use[source[3 * node + 1]] = last_use[source[3 * node + 2]] = node
        if source[3 * node] < 0:
            last_use[~source[3 * node]] = node
    last_use[family.root] = count
    limits.reserve(64 * count)
    value: list[Any] = [0] * (2 * count)
    value[1] = 1
    for node in range(1, count):
        variable: cython.int = source[3 * node]
        low: cython.int = source[3 * node + 1]
        high: cython.int = source[3 * node + 2]
        taken = value[high] << bits if variable >= 0 else value[high] * value[~variable]
        value[2 * node] = taken + value[low]
        # These integers can be long, so each is dropped after its last use.
        if last_use[low] == node:
            value[low] = None
        if last_use[high] == node:
            value[high] = None
        if variable < 0 and last_use[~variable] == node:
            value[~variable] = None
        if node & 1023 == 0:
            limits.tick()
    return value[family.root]


def first_missing(family: Diagram, sets: Any, variables: int, limits: Limits) -> Any:
    """The first of the sets that a ZBDD without modules lacks, or None."""
    source: cython.p_int = ints(family.nodes)
    buffer = allocate("i", variables, limits)
    member_of: cython.p_int = ints(buffer)
    number: cython.int
    for number, members in enumerate(sets, 1):
        for variable in members:
            member_of[variable] = number
        left: cython.int = len(members)
        edge: cython.int = family.root
        while edge > 1:
            taken: cython.int = member_of[source[3 * (edge >> 1)]] == number
            left -= taken
            edge = source[3 * (edge >> 1) + 1 + taken]
        if left or edge == 0:
            return members
    return None
