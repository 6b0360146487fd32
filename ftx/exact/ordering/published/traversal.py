"""Orders that follow the shape of the tree: schemes 1 to 4 of Reay 2002, section 5.2."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from ftx.exact.ordering.published.tree import OrderingTree, ancestors, parents_of


def depth_first(tree: OrderingTree, arrange: Callable[[list[int]], Iterable[int]]) -> Iterator[int]:
    """At each gate its events, most repeated first, then its gates as `arrange` gives them."""
    return tree.walk(lambda inputs: chain(tree.events_of(inputs), arrange(tree.gates_of(inputs))))


def by_level(tree: OrderingTree) -> list[int]:
    """Scheme 1: level by level."""
    return tree.level_order


def repeated_first(tree: OrderingTree) -> list[int]:
    """Scheme 2: depth-first, gates from left to right."""
    return list(depth_first(tree, list))


def by_priority(tree: OrderingTree) -> list[int]:
    """Scheme 3: depth-first, gates that have only events first."""
    has_gates = {gate: bool(tree.gates_of(inputs)) for gate, inputs in tree.inputs.items()}
    return list(depth_first(tree, lambda gates: sorted(gates, key=has_gates.__getitem__)))


def by_leaves(tree: OrderingTree) -> list[int]:
    """Scheme 4: depth-first, next the gate with the fewest unplaced leaves, then placed ones."""
    leaves = tree.count_under(lambda _: True)
    unplaced = dict(leaves)
    parents = parents_of({gate: tree.inputs[gate] for gate in tree.module.gates})

    def arrange(gates: list[int]) -> Iterator[int]:
        while gates := [gate for gate in gates if unplaced[gate]]:
            yield min(gates, key=lambda gate: (unplaced[gate], leaves[gate]))

    order = []
    for event in depth_first(tree, arrange):
        tree.limits.tick()
        order.append(event)
        paths = {event: 1}
        for node in (event, *ancestors(parents, event)):
            unplaced[node] -= paths[node]
            for parent in parents.get(node, ()):
                paths[parent] = paths.get(parent, 0) + paths[node]
    return order
