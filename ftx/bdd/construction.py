"""Building the BDD of one module from one variable order, a budget at a time."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import TypeVar

from ftx.bdd.diagram import BudgetError, Diagram
from ftx.bdd.kernel.functions import Functions
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module
from ftx.logic.watch import Watch

T = TypeVar("T")

_COLLECT_FROM = 1 << 20


class Construction:
    """A BDD under way. The variable of a leaf in `flipped` stands for that leaf's negation."""

    def __init__(
        self,
        circuit: Circuit,
        module: Module,
        order: Sequence[int],
        watch: Watch,
        flipped: Collection[int] = (),
    ) -> None:
        self.reorder(list(order))
        self.done = self.steps = 0
        self.arrivals = [0]
        """For each number of gates done, the steps that it took."""
        self.abandoned = False
        self.functions = Functions(watch)
        self._circuit, self._module, self._flipped = circuit, module, flipped
        self.edges = {0: 0}
        self._uses = Counter([x >> 1 for gate in module.gates for x in circuit.inputs[gate]])
        self._uses.update([0, *(root >> 1 for root in module.roots)])
        self._collect_at = _COLLECT_FROM

    def advance(self, steps: int) -> bool:
        """Goes on for so many steps at most. Returns whether the module is finished."""
        self.functions.allow(steps)
        earlier = self.steps - self.functions.steps
        try:
            while self.done < len(self._module.gates):
                self._build_next()
                self.arrivals.append(earlier + self.functions.steps)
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
        return Construction(self._circuit, self._module, order, self.functions.watch, self._flipped)

    def abandon(self) -> None:
        """Frees the memory, for good."""
        self.abandoned = True
        self.functions = Functions(Watch())

    def edge(self, literal: int) -> int:
        """The function of a leaf, or of a root once it is built."""
        node = literal >> 1
        if node in self._levels:
            edge: int = self.functions.variable(self._levels[node]) ^ (node in self._flipped)
            return edge ^ (literal & 1)
        return self.edges[node] ^ (literal & 1)

    def diagrams(self) -> list[Diagram]:
        """The finished BDD of each root."""
        return list(self.functions.export([self.edge(root) for root in self._module.roots]))

    def _build_next(self) -> None:
        gate = self._module.gates[self.done]
        functions, edges, inputs = self.functions, self.edges, self._circuit.inputs[gate]
        # From the bottom level up, so that each input lands on top of what is there.
        operands = sorted(map(self.edge, inputs), key=functions.level)[::-1]
        votes = self._circuit.votes[gate]
        edges[gate] = threshold(votes, operands, functions.conjoin, functions.disjoin)
        self.done += 1
        for x in inputs:
            self._uses[x >> 1] -= 1
            if not self._uses[x >> 1]:
                edges.pop(x >> 1, None)
        if functions.size > self._collect_at:
            self._collect()

    def _collect(self) -> None:
        moved = self.functions.collect(list(self.edges.values()))
        self.edges = dict(zip(self.edges, moved, strict=True))
        self._collect_at = max(self._collect_at, 3 * self.functions.size)


def threshold(
    votes: int, operands: Sequence[T], both: Callable[[T, T], T], either: Callable[[T, T], T]
) -> T:
    """At least `votes` of the operands, in about votes × (operands − votes + 1) operations."""
    reached: dict[int, T] = {}
    for seen, operand in enumerate(operands, 1):
        useful = max(1, votes - (len(operands) - seen))
        for k in range(min(seen, votes), useful - 1, -1):
            gained = both(reached[k - 1], operand) if k > 1 else operand
            reached[k] = either(reached[k], gained) if k in reached else gained
        reached.pop(useful - 1, None)
    return reached[votes]
