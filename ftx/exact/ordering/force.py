"""Orders that suit several trees at once, by keeping the inputs of each gate close together."""

from collections import defaultdict
from collections.abc import Container, Iterator

from ftx.core.graph import reachable
from ftx.core.limits import Limits
from ftx.exact.ordering.depth_first import Walks
from ftx.logic.circuit import Circuit, Node
from ftx.logic.modules import Module

_ROUNDS = 30
_NARROW = 6

Nets = list[list[Node]]
"""Gates, each followed by its inputs."""


def joint_orders(
    circuit: Circuit, module: Module, complemented: Container[Node], limits: Limits
) -> Iterator[list[Node]]:
    """Orders of the leaves. A walk suits one tree, so each is also settled to suit them all."""
    walks = Walks(circuit, module)
    # The ORs at the top are left out, since their inputs can lie far apart at little cost.
    bound: set[Node] = set()
    for gate in reversed(module.gates):
        if gate in bound or not (circuit.is_and(gate) and gate in complemented):
            bound.update([gate, *walks.inputs[gate]])
    nets = [[gate, *walks.inputs[gate]] for gate in module.gates if gate in bound]
    first = walks.fewest_new()
    for order in (first, breadth_first_order(nets, first)):
        yield order
        yield force_order(nets, order, limits)
    yield walks.events_first()
    yield from walks.others()


def breadth_first_order(nets: Nets, order: list[Node]) -> list[Node]:
    """Goes through each cluster of narrow gates, from one of its ends."""
    near = defaultdict(list)
    for gate, *below in nets:
        if len(below) <= _NARROW:
            for node in below:
                near[gate].append(node)
                near[node].append(gate)
    placed: dict[Node, None] = {}
    for leaf in order:
        if leaf not in placed:
            end = reachable([leaf], near.__getitem__)[-1]
            placed |= dict.fromkeys(reachable([end], near.__getitem__))
    return list(filter(set(order).__contains__, placed))


def force_order(nets: Nets, order: list[Node], limits: Limits) -> list[Node]:
    """Moves each node towards the centres of the gates that it touches, as FORCE does."""
    place = {leaf: float(i) for i, leaf in enumerate(order)}
    for gate, *below in nets:
        place[gate] = sum(place[node] for node in below) / len(below)
    for _ in range(_ROUNDS):
        limits.tick()
        pull, weight = {node: 1e-9 * at for node, at in place.items()}, dict.fromkeys(place, 1e-9)
        for net in nets:
            share = 1 / len(net) ** 2  # a wide gate says little about where its inputs belong
            centre = sum([place[node] for node in net]) / len(net)
            for node in net:
                pull[node] += share * centre
                weight[node] += share
        ranked = sorted((pull[node] / weight[node], node) for node in place)
        place = {node: float(i) for i, (_, node) in enumerate(ranked)}
    return sorted(order, key=place.__getitem__)
