"""What the prime-implicant methods share: an order, a node table and a way to recurse.

A recursive function is a generator whose first parameter is the workspace. It calls `g(space, a)`
by writing `(yield g, a)`. `PlainBdd.run` remembers each result and keeps the stack itself, so the
depth of a diagram is not bound by Python's.
"""

import sys
from collections.abc import Callable, Generator
from typing import Any, NoReturn

from ftx.core.diagnostics import error
from ftx.core.errors import LimitError
from ftx.core.limits import Limits
from ftx.logic.circuit import FALSE, TRUE, Circuit
from ftx.logic.polarity import NEGATIVE, POSITIVE, polarities

NODE_BUDGET = 1_000_000
RESULTS_PER_NODE = 3
"""Remembered results take more memory than nodes, so the budget holds for them too."""

ZERO, ONE = 0, 1
AND, OR = 0, 1
"""Each operator is numbered as the terminal that decides it."""

Steps = Generator[tuple[Any, ...], int, int]


class PlainBdd:
    """The diagrams of one root. A node is (label, 1-branch, 0-branch), with a third in a TDD.

    `order` has the positive literal of each event, by level. `polarity` tells by level whether the
    event is failure-only, repair-only or dual.
    """

    def __init__(self, circuit: Circuit, root: int, limits: Limits) -> None:
        self.circuit = circuit
        self.root = root
        self.limits = limits
        self.order = _depth_first(circuit, root)
        found = polarities(circuit, root, circuit.cone([root]))
        self.polarity = [found[x >> 1] for x in self.order]
        self.nodes: list[tuple[int, ...]] = [(sys.maxsize,), (sys.maxsize,)]
        self._unique: dict[tuple[int, ...], int] = {}
        self._results: dict[tuple[Any, ...], int] = {}
        self._leaves = {FALSE: ZERO, TRUE: ONE}

    def node(self, *fields: int) -> int:
        """The one node with these fields."""
        node = self._unique.setdefault(fields, len(self.nodes))
        if node == len(self.nodes):
            self.nodes.append(fields)
            if node > NODE_BUDGET:
                refuse(f"the diagram outgrew the budget of {NODE_BUDGET:,} nodes")
        return node

    def ite(self, label: int, one: int, zero: int) -> int:
        """A binary node, or its branch if the two are the same."""
        return one if one == zero else self.node(label, one, zero)

    def label(self, node: int) -> int:
        """A node's place in the order. Terminals come last."""
        return self.nodes[node][0]

    def run(self, *call: Any) -> int:
        """The result of a recursive function, given with its arguments."""
        results = self._results
        stack = [(call, call[0](self, *call[1:]))]
        value: Any = None
        while stack:
            try:
                call = stack[-1][1].send(value)
            except StopIteration as stop:
                value = results[stack.pop()[0]] = stop.value
                if len(results) % 4096 == 1:
                    self._check()
            else:
                value = results.get(call)
                if value is None:
                    stack.append((call, call[0](self, *call[1:])))
        return int(value)

    def build(self, event: Callable[[int, bool], int], apply: Callable[..., Steps]) -> int:
        """The root's diagram, from `event(level, negated)` and `apply(space, op, f, g)`."""
        self.limits.tick()
        for level, x in enumerate(self.order):
            for negated, polarity in enumerate((POSITIVE, NEGATIVE)):
                if self.polarity[level] & polarity:
                    self._leaves[x ^ negated] = event(level, bool(negated))
        return self.run(PlainBdd._convert, self.root, apply)

    def _convert(self, literal: int, apply: Callable[..., Steps]) -> Steps:
        """Pushes NOT down to the events, and splits a gate into two-input gates."""
        if literal in self._leaves:
            return self._leaves[literal]
        inputs, votes = self.circuit.inputs[literal >> 1], self.circuit.votes[literal >> 1]
        if literal & 1:  # De Morgan's laws, for any vote
            inputs, votes = tuple(x ^ 1 for x in inputs), len(inputs) - votes + 1
        operands = []
        for x in inputs:
            operands.append((yield PlainBdd._convert, x, apply))
        operands.sort(key=self.label, reverse=True)  # each then goes on top of what is built
        reached = [ONE] + [ZERO] * votes  # at least k of the operands so far
        for seen, f in enumerate(operands, 1):
            fewest = max(1, votes - (len(operands) - seen))
            for k in range(min(seen, votes), fewest - 1, -1):
                with_f = yield apply, AND, f, reached[k - 1]
                reached[k] = yield apply, OR, with_f, reached[k]
        return reached[votes]

    def _check(self) -> None:
        self.limits.tick()
        if len(self._results) > RESULTS_PER_NODE * NODE_BUDGET:
            refuse(f"the work on the diagram outgrew the budget of {NODE_BUDGET:,} nodes")


def decided(op: int, f: int, g: int) -> int | None:
    """`f op g`, where a terminal or equal operands settle it."""
    if op in (f, g):
        return op
    if f in (g, 1 - op):
        return g
    return f if g == 1 - op else None


def refuse(message: str) -> NoReturn:
    """Stops a method whose task is too large for it."""
    fix = "use the default method, which is made for large trees"
    raise LimitError(error("node-budget", message, fix=fix))


def _depth_first(circuit: Circuit, root: int) -> list[int]:
    """The events depth first, those of a gate before those of its child gates."""
    order = []
    seen = {0}
    stack = [root >> 1]
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            if node in circuit.variables:
                order.append(2 * node)
            inputs = [x >> 1 for x in reversed(circuit.inputs[node])]
            stack += sorted(inputs, key=circuit.variables.__contains__)
    return order
