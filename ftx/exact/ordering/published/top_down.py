"""Orders by weight handed down from the top: schemes 5 and 6 of Reay 2002, section 5.2."""

from collections import defaultdict
from fractions import Fraction

from ftx.exact.ordering.published.tree import OrderingTree, parents_of
from ftx.logic.modules import ABOVE

_TIE = 1 - 1e-12
"""Weights are sums of positive terms, so rounding moves them by far less than this."""


def weights(tree: OrderingTree) -> dict[int, Fraction]:
    """The top weighs 1, and each gate divides its weight equally among its inputs."""
    found = defaultdict(Fraction, {ABOVE: Fraction(1)})
    for gate in tree.downwards:
        tree.limits.tick()
        share = found[gate] / max(1, len(tree.inputs[gate]))
        for node in tree.inputs[gate]:
            found[node] += share
    return found


def by_weight(tree: OrderingTree) -> list[int]:
    """Scheme 5: heaviest first."""
    return sorted(tree.tie_order, key=weights(tree).__getitem__, reverse=True)


def by_dynamic_weight(tree: OrderingTree) -> list[int]:
    """Scheme 6: places the heaviest event, deletes it and the gates it empties, and reweighs.

    Fractions would be too slow for a pass per event. The heaviest event cannot underflow.
    """
    inputs = {gate: list(tree.inputs[gate]) for gate in tree.downwards}
    parents = parents_of(inputs)
    order, rest = [], list(tree.tie_order)
    while rest:
        tree.limits.tick()
        weight = defaultdict(float, {ABOVE: 1.0})
        for gate, nodes in inputs.items():
            share = weight[gate] / len(nodes)
            for node in nodes:
                weight[node] += share
        enough = _TIE * max([weight[event] for event in rest])
        order.append(next(event for event in rest if weight[event] >= enough))
        rest.remove(order[-1])
        deleted = [order[-1]]
        for node in deleted:
            for parent in parents.get(node, ()):
                inputs[parent].remove(node)
                if not inputs[parent]:
                    del inputs[parent]
                    deleted.append(parent)
    return order
