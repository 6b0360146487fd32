"""Tests of many products against one case's logic. A product is a tuple of variable nodes."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ftx.analysis.study import Study
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.functions import BddTable
from ftx.exact.bdd.kernel.passes import edge_probabilities
from ftx.exact.threads import with_depth

Product = tuple[int, ...]
Signed = tuple[Product, Product]
"""The events that occur, and those that do not."""

_STATES = 1 << 14
_UNION_STEPS = 20_000_000


def simulate(study: Study, root: int, products: Sequence[Product]) -> Iterator[str]:
    """For each product, the root's value as "0" or "1": with just its events, then without each."""
    cone = study.circuit.cone([root])
    start = 0
    while start < len(products):
        study.limits.tick()
        values: dict[int, int] = {}
        ends = [0]
        while start < len(products) and ends[-1] < _STATES:
            product, at = products[start], ends[-1]
            block = (2 << len(product)) - 1
            for place, node in enumerate(product):
                values[node] = values.get(node, 0) | (block ^ (2 << place)) << at
            ends.append(at + len(product) + 1)
            start += 1
        ones = (1 << ends[-1]) - 1
        study.circuit.simulate(cone, values, ones)
        bits = f"{values[root >> 1] ^ (ones if root & 1 else 0):0{ends[-1]}b}"[::-1]
        yield from (bits[ends[i] : ends[i + 1]] for i in range(len(ends) - 1))


def outside(family: CutSetZbdd, products: Iterable[Product]) -> set[Product]:
    """The products that a selected family lacks."""
    rest, found = iter(products), set()
    while (product := family.first_missing(rest)) is not None:
        found.add(tuple(product))
    return found


def implies(study: Study, function: Diagram, product: Signed) -> bool:
    """Whether the function is true whatever the events outside the product do."""
    probabilities = array("d", [0.5]) * len(study.probabilities)
    for side, nodes in enumerate(product):
        for node in nodes:
            if node > 0:
                probabilities[2 * node + side], probabilities[2 * node + 1 - side] = 1.0, 0.0
    return not edge_probabilities(function, probabilities, study.limits)[function.root ^ 1]


def is_prime(study: Study, function: Diagram, product: Signed) -> bool:
    """Whether an implicant needs each of its literals."""
    true, false = product
    shorter = [(true[:i] + true[i + 1 :], false) for i in range(len(true))]
    shorter += [(true, false[:i] + false[i + 1 :]) for i in range(len(false))]
    return not any(implies(study, function, each) for each in shorter)


def union(
    study: Study, products: Sequence[Signed], order: Sequence[int], probability: Mapping[int, float]
) -> float:
    """The exact probability that some product holds. Raises one of `STOPS`."""
    used = {node for true, false in products for node in true + false}
    nodes = [node for node in dict.fromkeys((*order, *sorted(used))) if node in used]
    level = {node: 2 * index for index, node in enumerate(nodes)}
    cubes = sorted(
        sorted([level[node] for node in true] + [level[node] + 1 for node in false])
        for true, false in products
    )

    def build() -> Diagram:
        table = BddTable(study.limits, _UNION_STEPS)
        literals = [table.variable(x >> 1) ^ (x & 1) for x in range(2 * len(nodes))]
        edges = [0]
        for cube in cubes:
            edge = 1
            for x in reversed(cube):
                edge = table.conjoin(literals[x], edge)
            edges.append(edge)
        while edges[1:]:  # neighbours share a prefix, so their unions stay small
            pairs = zip(edges[::2], [*edges[1::2], 0], strict=False)
            edges = [table.disjoin(a, b) for a, b in pairs]
        diagram: Diagram = table.export(edges)[0]
        return diagram

    function = with_depth(len(nodes), study.limits, build)
    probabilities = array(
        "d", [p for node in nodes for p in (probability[node], 1 - probability[node])] or [0, 0]
    )
    return float(edge_probabilities(function, probabilities, study.limits)[function.root])
