"""A plan as a list of steps on plain tables, cut into slices that fit in memory."""

import math
from collections.abc import Container, Iterable
from typing import NamedTuple

from ftx.core.graph import postorder
from ftx.exact.bdd.kernel.annealing import OUTPUT, TRAFFIC
from ftx.exact.elimination.network import Ends, Network, Piece
from ftx.exact.elimination.plan import EliminationPlan

_MOST_SLICES = 4096
_JOINS_WEIGHED = 300
_STEP_COST = 300_000
"""What calling numpy costs, in multiplications."""


class Adder(NamedTuple):
    """A table that is 1 where the tally on its axis `whole` is the sum of the other two."""

    whole: int
    cap: int


class ContractionStep(NamedTuple):
    """Puts a table on the stack or, with none given, joins the top two. `axes` is the result's."""

    axes: tuple[int, ...]
    given: Piece | Adder | None = None


class _Operand(NamedTuple):
    steps: list[ContractionStep]
    ends: Ends
    axes: dict[int, int]


class Contraction:
    """Steps in postfix order. A gate's tally gets a new axis wherever two parts of it are added.

    The steps run once for each setting of the `fixed` axes, and the results add up.
    """

    def __init__(self, network: Network, plan: EliminationPlan) -> None:
        self._network = network
        self.lengths = dict.fromkeys(range(len(network.ends)), 2)
        self.fixed: list[int] = []
        self._same: dict[int, int] = {}
        stack: list[_Operand] = []
        for table in postorder([plan.root], lambda table: plan.joins.get(table, ())):
            if table in plan.joins:
                stack.append(self._join(stack.pop(), stack.pop()))
            else:
                stack.append(self._given(network.pieces[table]))
        self.steps = [
            step._replace(axes=tuple(self._same.get(axis, axis) for axis in step.axes))
            for step in stack[0].steps
        ]

    def fit(self, largest: int) -> float:
        """Fixes axes until no table has more entries than this. Returns the cost of all slices."""
        joins = []
        stack: list[set[int]] = []
        for step in self.steps:
            if step.given is None:
                joins.append((set(step.axes), stack.pop(), stack.pop()))
            stack.append(set(step.axes))

        def cost(fixed: list[int]) -> float:
            work = float(_STEP_COST * len(self.steps))
            for out, a, b in heavy:
                moved = sum(self._size(axes, fixed) for axes in (out, a, b))
                work += self._size(a | b, fixed) + TRAFFIC * moved
            return work * self._size(fixed)

        heavy = sorted(joins, key=lambda join: self._size(join[1] | join[2]))[-_JOINS_WEIGHED:]
        while True:
            widest = max((join[0] for join in heavy), key=lambda out: self._size(out, self.fixed))
            if self._size(widest, self.fixed) <= largest:
                return cost(self.fixed)
            if self._size(self.fixed) > _MOST_SLICES:
                return math.inf
            options = sorted(widest - {*self.fixed, self._network.result})
            self.fixed.append(min(options, key=lambda axis: cost([*self.fixed, axis])))

    def _size(self, axes: Iterable[int], fixed: Container[int] = ()) -> int:
        return math.prod([self.lengths[axis] for axis in axes if axis not in fixed])

    def _axis(self, index: int, count: int) -> int:
        self.lengths[len(self.lengths)] = self._network.length(index, count)
        return len(self.lengths) - 1

    def _given(self, piece: Piece) -> _Operand:
        axes = {
            index: self._axis(index, count) if self._network.caps[index] else index
            for index, count in piece.ends.items()
        }
        return _Operand([ContractionStep(tuple(axes.values()), piece)], piece.ends, axes)

    def _join(self, a: _Operand, b: _Operand) -> _Operand:
        network = self._network
        small, large = sorted((a, b), key=lambda operand: self._size(operand.axes.values()))
        ends = network.joined(a.ends, b.ends)
        axes = {**a.axes, **b.axes}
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
            widened = (*(axis for axis in small.steps[-1].axes if axis != own), other, axes[index])
            small.steps.append(
                ContractionStep((own, other, axes[index]), Adder(whole, network.caps[index]))
            )
            small.steps.append(ContractionStep(widened))
        axes = {index: axes[index] for index in ends}
        # The longer list runs first, so that few tables wait on the stack.
        first, second = sorted((a.steps, b.steps), key=len, reverse=True)
        first += second
        first.append(ContractionStep(tuple(axes.values())))
        return _Operand(first, ends, axes)
