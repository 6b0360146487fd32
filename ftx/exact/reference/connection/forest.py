"""What the connection methods share: a tree of AND and OR gates, and unordered diagrams over it."""

from collections.abc import Sequence

from ftx.core.graph import postorder
from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import BudgetError
from ftx.logic.circuit import FALSE, TRUE, Circuit

ZERO, ONE = 0, 1
"""The terminals."""

_TICK_EVERY = 4096
_BITS_PER_NODE = 1024
"""A record of so many events takes the room of a node."""


class Forest:
    """The diagrams of the gates under one top. Equal sub-diagrams are stored once.

    Events are numbered as a depth-first walk meets them. A set of repeated events is a bit mask.
    Raises `BudgetError` once more than `budget` nodes have been made or copied.
    """

    def __init__(self, circuit: Circuit, root: int, budget: int, limits: Limits) -> None:
        self._left, self._limits, self._next_tick = budget, limits, budget
        self._tree = Circuit()
        self._source: dict[int, int] = {}
        self.top = self._without_votes(circuit, root)
        self._events = [n for n in postorder([self.top >> 1], self._below) if n in self._source]
        self._numbers = {node: number for number, node in enumerate(self._events)}
        self.bits = self._repeated()
        """For each event its bit, or 0 if it is not repeated."""
        self.nodes = [(len(self._events), ZERO, ZERO), (len(self._events), ONE, ONE)]
        """The event, the 1-branch and the 0-branch."""
        self.repeats = [0, 0]
        """The repeated events in the diagram under each node."""
        self.terminals = [(1.0, 0.0), (0.0, 1.0)]
        """How many paths from each node end in 0, and in 1."""
        self._unique: dict[tuple[int, int, int], int] = {}

    def spend(self, nodes: int = 1) -> None:
        """Counts nodes against the budget."""
        self._left -= nodes
        if self._left < 0:
            raise BudgetError
        if self._left < self._next_tick:
            self._next_tick = self._left - _TICK_EVERY
            self._limits.tick()

    def is_event(self, literal: int) -> bool:
        """Whether the literal is an event or a negated event."""
        return literal >> 1 in self._source

    def number(self, literal: int) -> int:
        """An event's place in the order."""
        return self._numbers[literal >> 1]

    def gate(self, literal: int) -> tuple[int, list[int], list[int]]:
        """The terminal that links a gate's inputs (1 for AND, 0 for OR), its events and its gates.

        De Morgan's laws take negations down to the events.
        """
        inputs = [x ^ (literal & 1) for x in self._tree.inputs[literal >> 1]]
        events = [x for x in inputs if self.is_event(x)]
        return ZERO if literal & 1 else ONE, events, [x for x in inputs if not self.is_event(x)]

    def gates(self) -> list[int]:
        """Every gate, after its inputs."""
        return list(postorder([self.top], lambda literal: self.gate(literal)[2]))

    def node(self, event: int, high: int, low: int) -> int:
        """A node, or its branch if the two are identical (section 4.3)."""
        self.spend()
        if high == low:
            return high
        node = self._unique.setdefault((event, high, low), len(self.nodes))
        if node == len(self.nodes):
            self.nodes.append((event, high, low))
            self.repeats.append(self.bits[event] | self.repeats[high] | self.repeats[low])
            (a, b), (c, d) = self.terminals[high], self.terminals[low]
            self.terminals.append((a + c, b + d))
            self._left -= self.repeats[node].bit_length() // _BITS_PER_NODE
        return node

    def decide(self, literal: int, true: int, false: int) -> int:
        """The node of an event. A negated event has its branches exchanged."""
        high, low = (false, true) if literal & 1 else (true, false)
        return self.node(self.number(literal), high, low)

    def chain(self, link: int, events: Sequence[int]) -> int:
        """Events linked through their 1-branches (AND) or their 0-branches (OR)."""
        rest = link
        for x in reversed(events):
            rest = self.decide(x, rest, ZERO) if link == ONE else self.decide(x, ONE, rest)
        return rest

    def quantify(self, root: int, probabilities: Sequence[float]) -> tuple[float, float, int]:
        """The sums over the disjoint paths to 1 and to 0, and the number of nodes."""
        sums = {ZERO: (0.0, 1.0), ONE: (1.0, 0.0)}
        for node in postorder([root], lambda node: self.nodes[node][1:], (ZERO, ONE)):
            event, high, low = self.nodes[node]
            literal = self._source[self._events[event]]
            p, q = probabilities[literal], probabilities[literal + 1]
            sums[node] = p * sums[high][0] + q * sums[low][0], p * sums[high][1] + q * sums[low][1]
        return *sums[root], len(sums) - 2

    def _below(self, node: int) -> list[int]:
        return sorted(
            [x >> 1 for x in self._tree.inputs[node]], key=lambda n: n not in self._source
        )

    def _without_votes(self, circuit: Circuit, root: int) -> int:
        tree, image = self._tree, {0: FALSE}
        for node in circuit.cone([root]):
            inputs = [image[x >> 1] ^ (x & 1) for x in circuit.inputs[node]]
            if node in circuit.variables:
                image[node] = tree.variable(circuit.variables[node])
                self._source[image[node] >> 1] = 2 * node
            elif circuit.is_and(node):
                image[node] = tree.conjoin(inputs)
            else:
                # k of (x, rest) is x and k − 1 of the rest, or k of the rest.
                at_least = [TRUE] + [FALSE] * circuit.votes[node]
                for x in reversed(inputs):
                    self.spend(4 * len(at_least))
                    for k in range(len(at_least) - 1, 0, -1):
                        at_least[k] = tree.disjoin(
                            [tree.conjoin([x, at_least[k - 1]]), at_least[k]]
                        )
                image[node] = at_least[-1]
        return image[root >> 1] ^ (root & 1)

    def _repeated(self) -> list[int]:
        """An event is repeated if more than one path leads to it from the top."""
        paths = {self.top >> 1: 1}
        for node in reversed(self._tree.cone([self.top])):
            for x in self._tree.inputs[node]:
                paths[x >> 1] = min(2, paths.get(x >> 1, 0) + paths[node])
        bits = [0] * len(self._events)
        for place, node in enumerate([node for node in self._events if paths[node] > 1]):
            self.spend(place // _BITS_PER_NODE)
            bits[self._numbers[node]] = 1 << place
        return bits
