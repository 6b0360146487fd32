"""Modular BDDs under a budget of steps, for questions that may go unanswered."""

import math
from array import array
from collections.abc import Mapping, Sequence
from functools import partial

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import BudgetError, Diagram, empty_nodes
from ftx.exact.bdd.kernel.passes import compact, edge_probabilities
from ftx.exact.ordering.race import race
from ftx.exact.threads import with_depth
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module, split
from ftx.logic.reduction import simplify

_Part = tuple[Sequence[int], Diagram]
"""The node at each level, and a BDD over those levels."""


class Bounded:
    """The BDDs of some literals. Raises `BudgetError` at a module that needs over `steps`."""

    def __init__(self, circuit: Circuit, roots: Sequence[int], limits: Limits, steps: int) -> None:
        self._circuit, self._limits, self._steps = circuit, limits, steps
        modules, above = split(circuit, simplify(circuit, roots, limits).roots)
        self._tops = dict(zip(roots, self._parts(above), strict=True))
        self._modules = {head: self._module(head, module) for head, module in modules.items()}

    def probabilities(self, probabilities: Mapping[int, tuple[float, float]]) -> dict[int, float]:
        """The probability of each root, from each variable's and its complement."""
        known = dict(probabilities)

        def probability(order: Sequence[int], diagram: Diagram) -> tuple[float, float]:
            given = array("d", [p for leaf in order for p in known[leaf]] or [0.0])
            values = edge_probabilities(diagram, given, self._limits)
            return values[diagram.root], values[diagram.root ^ 1]

        for head, part in self._modules.items():
            known[head] = probability(*part)
        return {root: probability(*part)[0] for root, part in self._tops.items()}

    def smallest(self, root: int) -> frozenset[int] | None:
        """The true variables of a state with the fewest that makes a root true, if one does."""
        fewest: dict[int, float] = {}
        tables = {}
        parts = {**self._modules, 0: self._tops[root]}
        for head, (order, diagram) in parts.items():
            self._limits.tick()
            prices = [fewest.get(2 * leaf + sign, 1 - sign) for leaf in order for sign in (0, 1)]
            table = [math.inf, 0]
            triples = iter(diagram.nodes[3:])
            for level, low, high in zip(triples, triples, triples, strict=True):
                on, off = prices[2 * level], prices[2 * level + 1]
                table += [min(off + table[low ^ s], on + table[high ^ s]) for s in (0, 1)]
            tables[head] = table, prices
            fewest[2 * head], fewest[2 * head + 1] = table[diagram.root], table[diagram.root ^ 1]
        if fewest[0] == math.inf:
            return None
        true = set()
        wanted = [0]
        while wanted:
            head, sign = divmod(wanted.pop(), 2)
            if head not in parts:
                true.update([] if sign else [head])
                continue
            (order, diagram), (table, prices) = parts[head], tables[head]
            edge = diagram.root ^ sign
            while edge > 1:
                level, low, high = diagram.nodes[3 * (edge >> 1) : 3 * (edge >> 1) + 3]
                off = prices[2 * level + 1] + table[low ^ (edge & 1)] == table[edge]
                wanted.append(2 * order[level] + off)
                edge = (low if off else high) ^ (edge & 1)
        return frozenset(true)

    def _module(self, head: int, module: Module) -> _Part:
        if len(module.gates) > 1 or not self._circuit.is_and(head):
            return self._parts(module)[0]
        # Most modules are one AND, whose BDD is a chain.
        inputs = self._circuit.inputs[head]
        nodes, edge = empty_nodes(), 1
        for level, x in reversed(list(enumerate(inputs))):
            nodes.extend((level, edge, 0) if x & 1 else (level, 0, edge))
            edge = 2 * (len(nodes) // 3 - 1)
        return [x >> 1 for x in inputs], Diagram(nodes, edge)

    def _parts(self, module: Module) -> list[_Part]:
        work = partial(race, self._circuit, module, (), self._limits, self._steps)
        built = with_depth(len(module.leaves), self._limits, work)
        if built is None:
            raise BudgetError
        diagrams = with_depth(len(module.leaves), self._limits, built.diagrams)
        return [(built.order, compact(diagram, self._limits)) for diagram in diagrams]
