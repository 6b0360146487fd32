"""The solved modules of a circuit, and the linked diagrams that follow from them.

A module that is true when no event has occurred is stored negated. Then every module is false at
rest, and minimal cut sets compose through modules in non-coherent trees too.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import BudgetError, Diagram, empty_nodes
from ftx.exact.bdd.kernel.families import ZbddTable
from ftx.exact.bdd.kernel.functions import BddTable
from ftx.exact.bdd.kernel.passes import compact, edge_probabilities, link
from ftx.exact.effort import Effort
from ftx.exact.threads import with_depth

_UNION_STEPS = 30_000_000


class ModuleDiagrams:
    """The diagrams of one module, over its own levels. Modules of one shape share them."""

    def __init__(self, function: Diagram, levels: int, monotone: bool, effort: Effort) -> None:
        self.function = function
        self._levels = levels
        self.monotone = monotone
        self._effort, self._limits = effort, effort.limits
        self._primes: dict[int, Diagram] = {}

    @cached_property
    def cut_sets(self) -> Diagram:
        """The ZBDD of the minimal cut sets. Raises `BudgetError` if it needs more effort."""
        families = ZbddTable(self._limits, self._effort.pass_steps)
        minimal = partial(families.minimal, self.function, self.monotone)
        return with_depth(self._levels, self._limits, minimal)

    @cached_property
    def union(self) -> Diagram:
        """The BDD of the union of the minimal cut sets. Raises `BudgetError` if it is too large."""
        if self.monotone:
            return self.function
        union = partial(BddTable(self._limits, _UNION_STEPS).union, self.cut_sets)
        return with_depth(self._levels, self._limits, union)

    def primes(self, negated: int) -> Diagram:
        """The ZBDD of the prime implicants, over `2 * level + negated`. May raise `BudgetError`."""
        from ftx.exact.bdd.kernel.primes import Primes

        if negated not in self._primes:
            function = self.function._replace(root=self.function.root ^ negated)
            primes = Primes(self._limits, self._effort.pass_steps)
            work = partial(primes.implicants, function, self.monotone)
            self._primes[negated] = with_depth(2 * self._levels, self._limits, work)
        return self._primes[negated]

    def as_union(self) -> ModuleDiagrams:
        """The module that is true when one of this one's minimal cut sets has occurred."""
        return (
            self if self.monotone else ModuleDiagrams(self.union, self._levels, True, self._effort)
        )

    def cofactor(self, values: dict[int, int]) -> ModuleDiagrams:
        """The module with the variables at some levels set to 0 or 1."""
        nodes = self.function.nodes[:]
        for at in range(3, len(nodes), 3):
            if nodes[at] in values:
                nodes[at + 1] = nodes[at + 2] = nodes[at + 1 + values[nodes[at]]]
        table = BddTable(self._limits)
        (function,) = table.export(table.load([Diagram(nodes, self.function.root)]))
        return ModuleDiagrams(function, self._levels, self.monotone, self._effort)


class SolvedModule(NamedTuple):
    """A solved module. `order` names the circuit node at each level."""

    order: list[int]
    local: ModuleDiagrams


Kind = Callable[[ModuleDiagrams], Diagram]


def _function(local: ModuleDiagrams) -> Diagram:
    return local.function


def _cut_sets(local: ModuleDiagrams) -> Diagram:
    return local.cut_sets


def _union(local: ModuleDiagrams) -> Diagram:
    return local.union


class Modules:
    """Solved modules by head node, inner ones first. Several solutions can share them."""

    def __init__(self, parts: dict[int, SolvedModule], limits: Limits) -> None:
        self.parts = parts
        self._limits = limits
        self._linked: dict[Kind, tuple[array[int], dict[int, int]]] = {}

    def under(self, top: SolvedModule, kind: Kind) -> Diagram:
        """The linked diagram of one kind for a part above these modules."""
        nodes, heads = self._link(kind)
        own = kind(top.local)
        if own.size == 1 and (leaf := top.order[own.nodes[3]]) in heads:  # the top is a module
            return compact(Diagram(nodes, heads[leaf] ^ (own.root & 1)), self._limits)
        return self._above(top.order, own, kind)

    def family(self, order: Sequence[int], sets: Diagram) -> Diagram:
        """The linked ZBDD for any family of these modules and of events."""
        return self._above(order, sets, _cut_sets)

    def as_unions(self) -> Modules:
        """The modules as functions of their minimal cut sets."""
        parts = {
            head: SolvedModule(order, local.as_union())
            for head, (order, local) in self.parts.items()
        }
        return Modules(parts, self._limits)

    def head_probabilities(self, probabilities: Sequence[float]) -> dict[int, tuple[float, float]]:
        """For each head, the probability that its module is true, and that it is false."""
        nodes, heads = self._link(_function)
        values = edge_probabilities(Diagram(nodes, 0), probabilities, self._limits)
        return {head: (values[edge], values[edge ^ 1]) for head, edge in heads.items()}

    def events(self, order: Sequence[int]) -> list[int]:
        """An order of leaves, with the events of each module in its place."""
        found, stack = [], list(reversed(order))
        while stack:
            if (node := stack.pop()) in self.parts:
                stack += reversed(self.parts[node].order)
            else:
                found.append(node)
        return found

    def _link(self, kind: Kind) -> tuple[array[int], dict[int, int]]:
        if kind not in self._linked:
            nodes = empty_nodes()
            heads: dict[int, int] = {}
            for head, (order, local) in self.parts.items():
                heads[head] = self._append(nodes, heads, order, kind(local))
            self._linked[kind] = nodes, heads
        return self._linked[kind]

    def _above(self, order: Sequence[int], own: Diagram, kind: Kind) -> Diagram:
        nodes, heads = self._link(kind)
        self._limits.reserve(4 * len(nodes))
        nodes = nodes[:]
        return compact(Diagram(nodes, self._append(nodes, heads, order, own)), self._limits)

    def _append(
        self, nodes: array[int], heads: dict[int, int], order: Sequence[int], diagram: Diagram
    ) -> int:
        self._limits.reserve(12 * diagram.size)
        return link(nodes, diagram, [~heads[leaf] if leaf in heads else leaf for leaf in order])


class Solution(NamedTuple):
    """The exact solution of one literal."""

    modules: Modules
    top: SolvedModule

    def events(self) -> list[int]:
        """The variables in the order that suited the BDDs."""
        return self.modules.events(self.top.order)

    def function(self) -> Diagram:
        """The linked BDD."""
        return self.modules.under(self.top, _function)

    def cut_sets(self) -> Diagram:
        """The linked ZBDD of the minimal cut sets, which are p-cuts if there is negation."""
        return self.modules.under(self.top, _cut_sets)

    def union(self) -> Diagram | None:
        """The linked BDD of "some minimal cut set has occurred", or None if it is too large."""
        try:
            return self.modules.under(self.top, _union)
        except BudgetError:
            return None
