"""Two BDDs of limited size, between which lies a function whose own BDD does not fit."""

from array import array
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import BudgetError, Diagram
from ftx.exact.bdd.kernel.functions import BddTable
from ftx.exact.bdd.kernel.pruning import prune
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module
from ftx.logic.votes import threshold
from ftx.model.stochastic.evaluate import Probability

_STEPS_PER_NODE = 12
"""One operation may take this many steps for each node that its result may keep."""


class Bracket(NamedTuple):
    """`implies` implies the function, which implies `implied`. They are one object while exact.

    `rising` and `falling` have a bit for each level that occurs plainly, or negated, under it.
    """

    implies: Diagram
    implied: Diagram
    rising: int
    falling: int

    def negated(self) -> "Bracket":
        """The bracket of the opposite function."""
        implies = _negated(self.implied)
        implied = implies if self.implies is self.implied else _negated(self.implies)
        return Bracket(implies, implied, self.falling, self.rising)


def bracket(
    circuit: Circuit,
    module: Module,
    order: Sequence[int],
    probabilities: Sequence[Probability],
    keep: int,
    limits: Limits,
) -> Bracket:
    """Builds the module gate by gate, cutting each BDD down to its `keep` weightiest nodes.

    `probabilities` has a rough one for each level. It guides the cuts and cannot make them wrong.
    """
    limits.reserve(len(order) ** 2 // 15)  # each leaf has its bit among all the levels
    gates = _Gates(probabilities, keep, limits)
    known = {}
    for level, leaf in enumerate(order):
        variable = Diagram(array("i", (0, 0, 0, level, 0, 1)), 2)
        known[leaf] = Bracket(variable, variable, 1 << level, 0)
    uses = Counter([x >> 1 for gate in module.gates for x in circuit.inputs[gate]])
    for gate in module.gates:
        inputs = circuit.inputs[gate]
        operands = [known[x >> 1].negated() if x & 1 else known[x >> 1] for x in inputs]
        operands.sort(key=lambda operand: operand.implies.size + operand.implied.size)
        known[gate] = threshold(circuit.votes[gate], operands, gates.both, gates.either)
        for x in inputs:
            uses[x >> 1] -= 1
            if not uses[x >> 1]:
                del known[x >> 1]
    root = module.roots[0]
    return known[root >> 1].negated() if root & 1 else known[root >> 1]


def _negated(diagram: Diagram) -> Diagram:
    return Diagram(diagram.nodes, diagram.root ^ 1)


class _Gates:
    def __init__(self, probabilities: Sequence[Probability], keep: int, limits: Limits) -> None:
        self._probabilities = array("d", [p for probability in probabilities for p in probability])
        self._bytes = len(probabilities) // 8 + 1
        self._keep = keep
        self._limits = limits

    def either(self, a: Bracket, b: Bracket) -> Bracket:
        return self.both(a.negated(), b.negated()).negated()

    def both(self, a: Bracket, b: Bracket) -> Bracket:
        self._limits.tick()
        rising, falling = a.rising | b.rising, a.falling | b.falling
        if a.implies is a.implied and b.implies is b.implied:
            whole = self._conjoin(a.implies, b.implies)
            if whole is not None:
                return self._cut(Bracket(whole, whole, rising, falling), self._keep)
        implies, implied = self._side(a, b, upper=False), self._side(a, b, upper=True)
        return self._cut(Bracket(implies, implied, rising, falling), self._keep)

    def _side(self, a: Bracket, b: Bracket, upper: bool) -> Diagram:
        """One side of the conjunction, from operands that are cut until it is within reach."""
        keep = self._keep
        while (whole := self._conjoin(a[upper], b[upper])) is None:  # type: ignore[arg-type]
            keep //= 3
            a, b = self._cut(a, keep), self._cut(b, keep)
        return whole

    def _conjoin(self, a: Diagram, b: Diagram) -> Diagram | None:
        functions = BddTable(self._limits, _STEPS_PER_NODE * self._keep)
        try:
            edge = functions.conjoin(*functions.load([a]), *functions.load([b]))
        except BudgetError:
            return None
        result: Diagram = functions.export([edge])[0]
        return result

    def _cut(self, whole: Bracket, keep: int) -> Bracket:
        if max(whole.implies.size, whole.implied.size) <= keep:
            return whole
        implied = _negated(self._pruned(whole.negated(), keep))
        return whole._replace(implies=self._pruned(whole, keep), implied=implied)

    def _pruned(self, whole: Bracket, keep: int) -> Diagram:
        if whole.implies.size <= keep:
            return whole.implies
        rising = whole.rising.to_bytes(self._bytes, "little")
        falling = whole.falling.to_bytes(self._bytes, "little")
        return prune(whole.implies, keep, self._probabilities, rising, falling, self._limits)
