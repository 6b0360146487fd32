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
else:
    from ftx.exact.bdd.kernel.table import ints, reals

_HALVINGS = 14
_LEAST_POWER = -1070.0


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
        *(allocate("d", count, limits), allocate("d", count, limits)),
        allocate("i", count, limits),
    )
    value: cython.p_double = reals(buffers[0])
    reach: cython.p_double = reals(buffers[1])
    loss: cython.p_double = reals(buffers[2])  # for each unit of probability that gets there
    image: cython.p_int = ints(buffers[3])  # by edge: first its stand-in, then what it becomes
    edge: cython.int
    for edge in range(2, count):
        level: cython.int = source[3 * (edge >> 1)]
        low: cython.int = source[3 * (edge >> 1) + 1] ^ (edge & 1)
        high: cython.int = source[3 * (edge >> 1) + 2] ^ (edge & 1)
        flip: cython.int = value[edge] > 0.5  # the gap is clearest on the side that is small
        gap: cython.double = abs(value[high ^ flip] - value[low ^ flip])
        loss[edge] = value[edge]
        if not falling[level >> 3] >> (level & 7) & 1:
            image[edge], loss[edge] = low, gap * given[2 * level]
        elif not rising[level >> 3] >> (level & 7) & 1:
            image[edge], loss[edge] = high, gap * given[2 * level + 1]
    crowded, enough = _LEAST_POWER, 1.0
    for _ in range(_HALVINGS):
        power = (crowded + enough) / 2
        kept = _flow(source, given, loss, image, reach, count, bound.root, 2.0**power, keep)
        crowded, enough = (power, enough) if kept > keep else (crowded, power)
        if 0.8 * keep < kept <= keep:
            break
    least: cython.double = 2.0**enough
    _flow(source, given, loss, image, reach, count, bound.root, least, keep)
    nodes = array("i", [0]) * (3 * (keep + 1))
    out: cython.p_int = ints(nodes)
    made: cython.int = 0
    image[1] = 1
    for edge in range(2, count):
        if reach[edge] * loss[edge] >= least:
            made += 1
            out[3 * made] = source[3 * (edge >> 1)]
            out[3 * made + 1] = image[source[3 * (edge >> 1) + 1] ^ (edge & 1)]
            out[3 * made + 2] = image[source[3 * (edge >> 1) + 2] ^ (edge & 1)]
            image[edge] = 2 * made
        else:
            image[edge] = image[image[edge]]
    return compact(Diagram(nodes, image[bound.root]), limits)


@cython.cfunc
@cython.exceptval(check=False)
def _flow(
    source: cython.p_int,
    given: cython.p_double,
    loss: cython.p_double,
    image: cython.p_int,
    reach: cython.p_double,
    count: cython.int,
    root: cython.int,
    least: cython.double,
    keep: cython.int,
) -> cython.int:
    """Counts the nodes whose removal would lose `least` or more, until they exceed `keep`.

    All that reaches a removed node goes on to its stand-in, which may thereby come to matter.
    """
    kept: cython.int = 0
    edge: cython.int
    for edge in range(count):
        reach[edge] = 0.0
    reach[root] = 1.0
    for edge in range(count - 1, 1, -1):
        mass: cython.double = reach[edge]
        if mass * loss[edge] >= least:
            kept += 1
            if kept > keep:
                break
            at: cython.int = 3 * (edge >> 1)
            reach[source[at + 1] ^ (edge & 1)] += mass * given[2 * source[at] + 1]
            reach[source[at + 2] ^ (edge & 1)] += mass * given[2 * source[at]]
        elif mass:
            reach[image[edge]] += mass
    return kept
