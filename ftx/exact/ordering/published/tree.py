"""A module seen as the tree that it would unfold to, without unfolding it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from ftx.core.graph import reachable
from ftx.core.limits import Limits
from ftx.exact.ordering.depth_first import Walks
from ftx.logic.circuit import Circuit
from ftx.logic.modules import ABOVE, Module


class OrderingTree(Walks):
    """An event under a shared gate occurs once for each path to it. Inner modules are events."""

    def __init__(self, circuit: Circuit, module: Module, limits: Limits) -> None:
        super().__init__(circuit, module)
        self.circuit, self.module, self.limits = circuit, module, limits
        self.downwards = [ABOVE, *reversed(module.gates)]

    @cached_property
    def occurrences(self) -> dict[int, int]:
        """For each node, the number of paths to it from the top."""
        counts = {ABOVE: 1}
        for gate in self.downwards:
            self.limits.tick()
            for node in self.inputs[gate]:
                counts[node] = counts.get(node, 0) + counts[gate]
        return counts

    def count_under(self, counted: Callable[[int], bool]) -> dict[int, int]:
        """For each node, the occurrences under it of the events that are counted."""
        counts = {leaf: int(counted(leaf)) for leaf in self.leaves}
        for gate in self.module.gates:
            self.limits.tick()
            counts[gate] = sum([counts[node] for node in self.inputs[gate]])
        return counts

    def events_of(self, nodes: Iterable[int]) -> list[int]:
        """The events among the nodes, most occurrences first, then from left to right."""
        events = [node for node in nodes if node not in self.inputs]
        return sorted(events, key=lambda event: -self.occurrences[event])

    def gates_of(self, nodes: Iterable[int]) -> list[int]:
        """The gates among the nodes, from left to right."""
        return [node for node in nodes if node in self.inputs]

    @cached_property
    def level_order(self) -> list[int]:
        """The events level by level, as `events_of` sorts a whole level."""
        order: list[int] = []
        level, seen = [ABOVE], set[int]()
        while level:
            self.limits.tick()
            below = dict.fromkeys(n for gate in level for n in self.inputs[gate] if n not in seen)
            seen.update(below)
            order += self.events_of(below)
            level = self.gates_of(below)
        return order

    @cached_property
    def tie_order(self) -> list[int]:
        """The events by least mean level, then most occurrences, then as in `level_order`."""
        counts, levels = self.occurrences, {ABOVE: 0}
        for gate in self.downwards:
            self.limits.tick()
            for node in self.inputs[gate]:
                levels[node] = levels.get(node, 0) + levels[gate] + counts[gate]
        return sorted(self.level_order, key=lambda e: (Fraction(levels[e], counts[e]), -counts[e]))


def parents_of(inputs: Mapping[int, Iterable[int]]) -> dict[int, list[int]]:
    """For each node, the nodes that it feeds, once for each use."""
    parents: dict[int, list[int]] = {}
    for parent, nodes in inputs.items():
        for node in nodes:
            parents.setdefault(node, []).append(parent)
    return parents


def ancestors(parents: Mapping[int, Sequence[int]], node: int) -> list[int]:
    """The nodes above one, inputs first, provided that they are numbered so."""
    return sorted(reachable(parents.get(node, ()), lambda each: parents.get(each, ())))
