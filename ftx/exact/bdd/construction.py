"""Building the BDD of one module from one variable order, a budget at a time."""

import weakref
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import BudgetError, Diagram
from ftx.exact.bdd.kernel.functions import BddTable
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module
from ftx.logic.votes import schedule

_COLLECT_FROM = 4_000_000


class Construction:
    """A BDD under way. The variable of a leaf in `complemented` stands for that leaf's negation."""

    def __init__(
        self,
        circuit: Circuit,
        module: Module,
        order: Sequence[int],
        limits: Limits,
        complemented: Collection[int] = (),
    ) -> None:
        self.reorder(list(order))
        self.done = self.steps = 0
        self.arrivals = [0]
        """For each number of operations done, the steps that it took."""
        self.abandoned = False
        self.functions = BddTable(limits)
        self._circuit, self._module, self._complemented = circuit, module, complemented
        self.edges = {0: 0}
        self._uses = Counter([x >> 1 for gate in module.gates for x in circuit.inputs[gate]])
        self._uses.update([0, *(root >> 1 for root in module.roots)])
        self._collect_at = _COLLECT_FROM
        # A cycle of references would keep a large table alive until Python looks for cycles.
        self._rest = Construction._tallies(weakref.proxy(self))
        self._next = next(self._rest, None)

    def advance(self, steps: int) -> bool:
        """Goes on for so many steps at most. Returns whether the module is finished."""
        self.functions.allow(steps)
        earlier = self.steps - self.functions.steps
        try:
            while self._next:
                self._tally(*self._next)
                self.done += 1
                self.arrivals.append(earlier + self.functions.steps)
                self._next = next(self._rest, None)
                if self.functions.size > self._collect_at:
                    self._collect()
        except BudgetError:
            return False
        finally:
            self.steps = earlier + self.functions.steps
        return True

    def reorder(self, order: list[int]) -> None:
        """Names the leaf at each level."""
        self.order = order
        self._levels = {leaf: level for level, leaf in enumerate(order)}

    def again(self, order: Sequence[int]) -> "Construction":
        """A new construction of the same module."""
        return Construction(
            self._circuit, self._module, order, self.functions.limits, self._complemented
        )

    def abandon(self) -> None:
        """Frees the memory, for good."""
        self.abandoned = True
        self.functions = BddTable(self.functions.limits)

    def edge(self, literal: int) -> int:
        """The function of a leaf, or of a root once it is built."""
        node = literal >> 1
        if node in self._levels:
            edge: int = self.functions.variable(self._levels[node]) ^ (node in self._complemented)
            return edge ^ (literal & 1)
        return self.edges[node] ^ (literal & 1)

    def diagrams(self) -> list[Diagram]:
        """The finished BDD of each root."""
        return list(self.functions.export([self.edge(root) for root in self._module.roots]))

    def _tallies(self) -> Iterator[tuple[int, int]]:
        """What there is to do: each (k, x) lets literal x be the k-th true input of its gate.

        Meanwhile `edges[-k]` is "at least k so far", so that no work is lost at a pause.
        """
        for gate in self._module.gates:
            inputs, votes = self._circuit.inputs[gate], self._circuit.votes[gate]
            # From the bottom level up, so that each input lands on top of what is there.
            ordered = sorted(inputs, key=lambda x: -self.functions.level(self.edge(x)))
            for index, k, spent in schedule(votes, len(inputs)):
                yield k, ordered[index]
                if spent:
                    del self.edges[1 - k]
            self.edges[gate] = self.edges.pop(-votes)
            for x in inputs:
                self._uses[x >> 1] -= 1
                if not self._uses[x >> 1]:
                    self.edges.pop(x >> 1, None)

    def _tally(self, k: int, literal: int) -> None:
        functions, edges, gained = self.functions, self.edges, self.edge(literal)
        if k > 1:
            gained = functions.conjoin(edges[1 - k], gained)
        edges[-k] = functions.disjoin(edges[-k], gained) if -k in edges else gained

    def _collect(self) -> None:
        moved = self.functions.collect(list(self.edges.values()))
        self.edges = dict(zip(self.edges, moved, strict=True))
        self._collect_at = max(self._collect_at, 3 * self.functions.size)
