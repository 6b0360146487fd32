"""Runs a program with numpy."""

import math
from collections.abc import Mapping
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftx.core.limits import Limits
from ftx.exact.elimination.network import Piece
from ftx.exact.elimination.program import Adder, Contraction, ContractionStep
from ftx.exact.threads import in_order
from ftx.model.stochastic.evaluate import Probability

Values = NDArray[np.float64]


class _Tensor(NamedTuple):
    values: Values
    axes: list[int]


def contract(
    program: Contraction, probabilities: Mapping[int, Probability], jobs: int, limits: Limits
) -> Probability:
    """The chance of the module's gate, from that of each leaf."""

    def run(setting: tuple[int, ...]) -> Values:
        fixed = dict(zip(program.fixed, setting, strict=True))
        stack: list[_Tensor] = []
        for step in program.steps:
            limits.tick()
            if step.given is None:
                stack.append(_join(stack.pop(), stack.pop(), step, limits))
                continue
            values = _given(
                step.given, [program.lengths[axis] for axis in step.axes], probabilities
            )
            chosen = values[(*(fixed.get(axis, slice(None)) for axis in step.axes), ...)]
            stack.append(_Tensor(chosen, [axis for axis in step.axes if axis not in fixed]))
        return stack[0].values

    settings = product(*(range(program.lengths[axis]) for axis in program.fixed))
    slices = [partial(run, setting) for setting in settings]
    total = np.sum(list(in_order(slices, jobs, 0, limits)), axis=0)
    return Probability(min(1.0, float(total[1])), min(1.0, float(total[0])))


def _given(
    given: Piece | Adder, shape: list[int], probabilities: Mapping[int, Probability]
) -> Values:
    values = np.zeros(shape)
    if isinstance(given, Adder):
        tallies = list(np.indices(shape))
        whole = tallies.pop(given.whole)
        values[np.minimum(tallies[0] + tallies[1], given.cap) == whole] = 1
    elif given.tally is None:
        values[1], values[0] = probabilities[given.node]
    else:
        values[given.counted, -1] = values[1 - given.counted, :-1] = 1
    return values


def _join(a: _Tensor, b: _Tensor, step: ContractionStep, limits: Limits) -> _Tensor:
    """One batched matrix product. The larger table keeps its order of axes as far as it can."""
    large, small = (a, b) if a.values.size >= b.values.size else (b, a)
    shared = [axis for axis in large.axes if axis in small.axes]
    batch = [axis for axis in shared if axis in step.axes]
    summed = [axis for axis in shared if axis not in batch]
    kept = [axis for axis in large.axes if axis not in shared]
    added = [axis for axis in small.axes if axis not in shared]
    lengths = dict(zip(a.axes + b.axes, a.values.shape + b.values.shape, strict=True))
    shape = [lengths[axis] for axis in batch + added + kept]
    limits.reserve(8 * (math.prod(shape) + a.values.size + b.values.size))

    def matrices(table: _Tensor, *groups: list[int]) -> Values:
        moved = table.values.transpose([table.axes.index(i) for group in groups for i in group])
        return moved.reshape([math.prod([lengths[i] for i in group]) for group in groups])

    left, right = matrices(small, batch, added, summed), matrices(large, batch, summed, kept)
    values = left @ right if summed else left * right
    return _Tensor(values.reshape(shape), batch + added + kept)
