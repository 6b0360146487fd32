# cython: language_level=3
"""A smaller BDD that still implies a function, and loses as little probability as it can.

This is BDD subsetting (Ravi and Somenzi 1995), with nodes ranked by probability.
"""

from array import array
from typing import Any

import cython

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.passes import compact, edge_probabilities
from ftx.exact.bdd.kernel.table import allocate

if cython.compiled:
    from cython.cimports.ftx.exact.bdd.kernel.table import ints, reals
    from cython.cimports.libc.math import log2
else:
    from math import log2

    from ftx.exact.bdd.kernel.table import ints, reals

_RANKS = cython.declare(cython.int, 8192)


def prune(
    bound: Diagram,
    keep: cython.int,
    probabilities: Any,
    rising: bytes,
    falling: bytes,
    limits: Limits,
) -> Diagram:
    """A BDD, not always reduced, of `keep` nodes at most, that implies all that `bound` does.

    That holds for the function whose variables occur plainly at the levels that are bits of
    `rising`, and negated at those of `falling`. Where it only rises, it is implied by its low
    branch, which can therefore stand in for the node; likewise the high branch where it only
    falls. Elsewhere false must do.
    """
    source: cython.p_int = ints(bound.nodes)
    given: cython.p_double = reals(probabilities)
    count: cython.int = 2 * (bound.size + 1)
    buffers = (
        edge_probabilities(bound, probabilities, limits),
        allocate("d", count, limits),
        *(allocate("i", count, limits), allocate("i", count, limits)),
        allocate("i", _RANKS + 1, limits),
    )
    value: cython.p_double = reals(buffers[0])
    reach: cython.p_double = reals(buffers[1])
    rank: cython.p_int = ints(buffers[2])
    image: cython.p_int = ints(buffers[3])  # by edge: first its stand-in, then what it becomes
    ranked: cython.p_int = ints(buffers[4])
    reach[bound.root] = 1.0
    edge: cython.int
    for edge in range(count - 1, 1, -1):
        level: cython.int = source[3 * (edge >> 1)]
        low: cython.int = source[3 * (edge >> 1) + 1] ^ (edge & 1)
        high: cython.int = source[3 * (edge >> 1) + 2] ^ (edge & 1)
        reach[low] += reach[edge] * given[2 * level + 1]
        reach[high] += reach[edge] * given[2 * level]
        flip: cython.int = value[edge] > 0.5  # the gap is clearest on the side that is small
        gap: cython.double = abs(value[high ^ flip] - value[low ^ flip])
        loss: cython.double = value[edge]
        if not falling[level >> 3] >> (level & 7) & 1:
            image[edge], loss = low, gap * given[2 * level]
        elif not rising[level >> 3] >> (level & 7) & 1:
            image[edge], loss = high, gap * given[2 * level + 1]
        loss *= reach[edge]
        rank[edge] = _RANKS
        if loss > 0:
            rank[edge] = max(0, cython.cast(cython.int, -7 * log2(loss)))
        ranked[rank[edge]] += 1
    last: cython.int = 0
    room: cython.int = keep
    while last < _RANKS and ranked[last] <= room:
        room -= ranked[last]
        last += 1
    nodes = array("i", [0]) * (3 * (keep + 1))
    out: cython.p_int = ints(nodes)
    made: cython.int = 0
    image[1] = 1
    for edge in range(2, count):
        room -= rank[edge] == last
        if rank[edge] < last or (rank[edge] == last < _RANKS and room >= 0):
            made += 1
            out[3 * made] = source[3 * (edge >> 1)]
            out[3 * made + 1] = image[source[3 * (edge >> 1) + 1] ^ (edge & 1)]
            out[3 * made + 2] = image[source[3 * (edge >> 1) + 2] ^ (edge & 1)]
            image[edge] = 2 * made
        else:
            image[edge] = image[image[edge]]
    return compact(Diagram(nodes, image[bound.root]), limits)
