"""Building the BDD of one module under one variable order, a budget at a time."""

from collections import Counter
from collections.abc import Collection, Sequence

from ftx.bdd.diagram import BudgetError, Diagram
from ftx.bdd.kernel.functions import Functions
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module
from ftx.logic.watch import Watch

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
        self.order = order
        self.done = 0
        self.functions = Functions(watch)
        self._circuit = circuit
        self._module = module
        self._edges = {0: 0}
        for level, leaf in enumerate(order):
            self._edges[leaf] = self.functions.variable(level) ^ (leaf in flipped)
        self._uses = Counter([x >> 1 for gate in module.gates for x in circuit.inputs[gate]])
        self._uses.update([root >> 1 for root in module.roots])
        self._collect_at = _COLLECT_FROM

    def advance(self, steps: int) -> bool:
        """Goes on for so many steps at most. Returns whether the module is finished."""
        self.functions.allow(steps)
        gates = self._module.gates
        try:
            while self.done < len(gates):
                self._build(gates[self.done])
                self.done += 1
        except BudgetError:
            return False
        return True

    def edge(self, literal: int) -> int:
        """The function of a root, once it is built."""
        return self._edges[literal >> 1] ^ (literal & 1)

    def diagrams(self) -> list[Diagram]:
        """The finished BDD of each root."""
        return list(self.functions.export([self.edge(root) for root in self._module.roots]))

    def _build(self, gate: int) -> None:
        functions, edges, inputs = self.functions, self._edges, self._circuit.inputs[gate]
        # From the bottom level up, so that each input lands on top of what is there.
        operands = sorted([edges[x >> 1] ^ (x & 1) for x in inputs], key=functions.level)[::-1]
        edges[gate] = threshold(functions, self._circuit.votes[gate], operands)
        for x in inputs:
            self._uses[x >> 1] -= 1
            if not self._uses[x >> 1]:
                del edges[x >> 1]
        if functions.size > self._collect_at:
            self._edges = dict(zip(edges, functions.collect(list(edges.values())), strict=True))
            self._collect_at = max(self._collect_at, 3 * functions.size)


def threshold(functions: Functions, votes: int, operands: Sequence[int]) -> int:
    """The function "at least `votes` of the operands", in votes × (inputs − votes + 1) steps."""
    if votes == len(operands):
        result = 1
        for operand in operands:
            result = functions.conjoin(result, operand)
        return result
    reached = [1] + [0] * votes
    for seen, operand in enumerate(operands, 1):
        useful = max(1, votes - (len(operands) - seen))
        for k in range(min(seen, votes), useful - 1, -1):
            reached[k] = functions.disjoin(reached[k], functions.conjoin(reached[k - 1], operand))
    return reached[votes]
