"""A module as small tables that share indices."""

from array import array
from typing import NamedTuple

from ftx.exact.bdd.kernel.annealing import OUTPUT
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module

Ends = dict[int, int]
"""A table's open indices, each with the count of its ends that are inside the table."""


class Piece(NamedTuple):
    """A given table: a leaf's probability, or an input or the output of a gate.

    Each node has an index for its value. Each gate has one for a *tally* of its inputs, so that a
    wide gate is no wide table. An input is tallied when its node's value is `counted`; the gate's
    value is `counted` when the tally reaches its cap.
    """

    node: int
    value: int
    tally: int | None = None
    output: bool = False
    counted: int = 0

    @property
    def ends(self) -> Ends:
        """Its indices."""
        if self.tally is None:
            return {self.value: 1}
        return {self.value: 1, self.tally: OUTPUT if self.output else 1}


class Network:
    """The pieces of a module. The value of its last gate is the one index that stays open."""

    def __init__(self, circuit: Circuit, module: Module) -> None:
        values = {node: i for i, node in enumerate((*module.leaves, *module.gates))}
        self.leaves = module.leaves
        self.result = values[module.gates[-1]]
        self.ends = array("i", [1]) * len(values)
        self.caps = array("i", [0]) * len(values)
        self.ends[self.result] += 1
        self.pieces = [Piece(leaf, values[leaf]) for leaf in module.leaves]
        for gate in module.gates:
            inputs, votes, tally = circuit.inputs[gate], circuit.votes[gate], len(self.ends)
            vetoes = len(inputs) - votes + 1
            counted = int(votes < vetoes)  # whichever needs the shorter tally
            self.ends.append(len(inputs) + OUTPUT)
            self.caps.append(min(votes, vetoes))
            self.pieces.append(Piece(gate, values[gate], tally, True, counted))
            for x in inputs:
                self.pieces.append(Piece(x >> 1, values[x >> 1], tally, False, counted ^ (x & 1)))
                self.ends[values[x >> 1]] += 1

    def joined(self, a: Ends, b: Ends) -> Ends:
        """The open indices of two tables taken together."""
        both = {**a, **b}
        for index in a.keys() & b.keys():
            both[index] = a[index] + b[index]
            if both[index] == self.ends[index]:
                del both[index]
        return both

    def length(self, index: int, count: int) -> int:
        """The size of an index. With the gate's output inside, it tallies the inputs outside."""
        if not self.caps[index]:
            return 2
        return min(self.ends[index] - count if count >= OUTPUT else count, self.caps[index]) + 1
