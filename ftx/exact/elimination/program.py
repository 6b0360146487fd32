"""A plan as a list of joins of plain tables."""

import math
from collections.abc import Container, Iterable
from typing import NamedTuple

from ftx.core.graph import postorder
from ftx.exact.bdd.kernel.annealing import OUTPUT
from ftx.exact.elimination.network import Ends, Network, Piece
from ftx.exact.elimination.plan import EliminationPlan


class Adder(NamedTuple):
    """A table that is 1 where the tally on its axis `whole` is the sum of the other two."""

    whole: int
    cap: int


class ContractionStep(NamedTuple):
    """Makes a table with these axes: a given one, or the join of those of two earlier steps."""

    axes: tuple[int, ...]
    parts: tuple[int, ...] = ()
    given: Piece | Adder | None = None


class _Operand(NamedTuple):
    step: int
    ends: Ends
    axes: dict[int, int]


class Contraction:
    """Steps, of which the last gives the probabilities of the module's gate.

    A gate's tally gets a new axis wherever two parts of it are added.
    """

    def __init__(self, network: Network, plan: EliminationPlan) -> None:
        self._network = network
        self.lengths = [2] * len(network.ends)
        self.steps: list[ContractionStep] = []
        self._same: dict[int, int] = {}
        stack: list[_Operand] = []
        for table in postorder([plan.root], lambda table: plan.joins.get(table, ())):
            if table in plan.joins:
                stack.append(self._join(stack.pop(), stack.pop()))
            else:
                stack.append(self._given(network.pieces[table]))
        self.steps = [
            ContractionStep(tuple([self._same.get(axis, axis) for axis in axes]), parts, given)
            for axes, parts, given in self.steps
        ]

    def size(self, axes: Iterable[int], fixed: Container[int] = ()) -> int:
        """The entries of a table, or of a slice of it."""
        return math.prod([self.lengths[axis] for axis in axes if axis not in fixed])

    def _axis(self, index: int, count: int) -> int:
        self.lengths.append(self._network.length(index, count))
        return len(self.lengths) - 1

    def _step(self, axes: Iterable[int], *parts: int, given: Piece | Adder | None = None) -> int:
        self.steps.append(ContractionStep(tuple(axes), parts, given))
        return len(self.steps) - 1

    def _given(self, piece: Piece) -> _Operand:
        ends = piece.ends
        axes = {
            index: self._axis(index, count) if self._network.caps[index] else index
            for index, count in ends.items()
        }
        return _Operand(self._step(axes.values(), given=piece), ends, axes)

    def _join(self, a: _Operand, b: _Operand) -> _Operand:
        network = self._network
        small, large = sorted((a, b), key=lambda operand: self.size(operand.axes.values()))
        ends = network.joined(a.ends, b.ends)
        axes, step = {**a.axes, **b.axes}, small.step
        for index in sorted(a.ends.keys() & b.ends.keys()):
            if not network.caps[index]:
                continue
            own, other = small.axes[index], large.axes[index]
            if index not in ends:
                self._same[own] = other
                continue
            axes[index] = self._axis(index, ends[index])
            # Tallies of inputs add up. The side with the output is read at the sum of the others.
            whole = 0 if small.ends[index] >= OUTPUT else 1 if large.ends[index] >= OUTPUT else 2
            widened = (*(x for x in self.steps[step].axes if x != own), other, axes[index])
            adder = self._step((own, other, axes[index]), given=Adder(whole, network.caps[index]))
            step = self._step(widened, step, adder)
        axes = {index: axes[index] for index in ends}
        return _Operand(self._step(axes.values(), step, large.step), ends, axes)
