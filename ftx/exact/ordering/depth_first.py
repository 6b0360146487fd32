"""Variable orders from depth-first walks, which differ in the input that they take next."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any

from ftx.logic.circuit import Circuit
from ftx.logic.modules import ABOVE, Module

_RECHOOSE_UP_TO = 200


class Walks:
    """The depth-first orders of one module."""

    def __init__(self, circuit: Circuit, module: Module) -> None:
        self.leaves = module.leaves
        self.inputs = {gate: [x >> 1 for x in circuit.inputs[gate]] for gate in module.gates}
        self.inputs[ABOVE] = [root >> 1 for root in module.roots if root > 1]

    @cached_property
    def support(self) -> dict[int, int]:
        """For each node, the leaves under it as bits."""
        support = {leaf: 1 << i for i, leaf in enumerate(self.leaves)}
        for gate, inputs in self.inputs.items():
            bits = 0
            for node in inputs:
                bits |= support[node]
            support[gate] = bits
        return support

    @cached_property
    def size(self) -> dict[int, int]:
        """For each node, the number of leaves under it."""
        return {node: bits.bit_count() for node, bits in self.support.items()}

    @cached_property
    def fanout(self) -> Counter[int]:
        """For each node, the number of gates that it feeds."""
        return Counter([node for inputs in self.inputs.values() for node in inputs])

    def walk(self, arrange: Callable[[list[int]], Iterable[int]]) -> Iterator[int]:
        """The leaves as first met, taking each gate's inputs as `arrange` gives them."""
        seen = set()
        stack = [iter(arrange(self.inputs[ABOVE]))]
        while stack:
            node = next(stack[-1], None)
            if node is None:
                stack.pop()
            elif node not in seen:
                seen.add(node)
                if node in self.inputs:
                    stack.append(iter(arrange(self.inputs[node])))
                else:
                    yield node

    def by(self, key: Callable[[int], Any]) -> list[int]:
        """The order that takes inputs sorted by a fixed key."""
        return list(self.walk(lambda inputs: sorted(inputs, key=key)))

    def greedily(self, key: Callable[[int, int], Any]) -> list[int]:
        """The order that takes next the input with the least `key(node, its unplaced leaves)`."""
        support = self.support
        unplaced = support[ABOVE]

        def score(node: int) -> Any:
            return key(node, (support[node] & unplaced).bit_count())

        def arrange(inputs: list[int]) -> Iterator[int]:
            rest = list(inputs)
            if len(rest) > _RECHOOSE_UP_TO:
                yield from sorted(rest, key=score)
                return
            while rest := [node for node in rest if support[node] & unplaced]:
                yield min(rest, key=score)

        order = []
        for leaf in self.walk(arrange):
            unplaced ^= support[leaf]
            order.append(leaf)
        return order

    def events_first(self) -> list[int]:
        """The plain order: at each gate its events, then its gates, from left to right."""
        return self.by(self.inputs.__contains__)

    def fewest_new(self) -> list[int]:
        """The order that takes next the input with the fewest events not yet placed."""
        return self.greedily(lambda node, new: (new, -self.fanout[node], -self.size[node]))

    def others(self) -> Iterator[list[int]]:
        """More orders, each of which is the best on some real trees."""
        size, fanout = self.size, self.fanout
        yield self.greedily(lambda node, new: (new - size[node], new, -fanout[node]))
        yield self.by(lambda node: (-size[node], -fanout[node]))
        yield self.by(lambda node: (-fanout[node], size[node]))
        yield self.by(lambda node: (-fanout[node], -size[node]))
        yield self.greedily(lambda node, new: (new / size[node], -size[node], -fanout[node]))
