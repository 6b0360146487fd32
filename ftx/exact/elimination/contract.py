"""Runs a schedule: forwards for the probability, and backwards for its derivatives."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice, product
from typing import Any, TypeVar

import numpy as np

from ftx.core.limits import Limits
from ftx.exact.elimination.network import Piece
from ftx.exact.elimination.program import Adder, ContractionStep
from ftx.exact.elimination.slicing import Schedule, Stage
from ftx.exact.elimination.tables import SAMPLES, Tensor, Values, join
from ftx.exact.threads import in_order
from ftx.model.stochastic.evaluate import Probability

T = TypeVar("T")
Leaves = Mapping[int, Sequence[Any]]
"""For each leaf its probability and the complement: two numbers, or two arrays of samples."""
_Tables = dict[int, Tensor]

_SLICES_PER_JOB = 4
_TABLES_AT_ONCE = 8
"""Of the largest size: those that one slice works on, and the results that wait to be added."""


def contract(schedule: Schedule, leaves: Leaves, jobs: int, limits: Limits) -> Probability:
    """The probability of the module's gate, from that of each leaf."""
    q, p = Contractor(schedule, jobs, limits).forwards(leaves)
    return Probability(float(p), float(q))


class Contractor:
    """Only adds and multiplies probabilities, in an order that does not depend on the jobs."""

    def __init__(self, schedule: Schedule, jobs: int, limits: Limits) -> None:
        self._schedule, self._jobs, self._limits = schedule, jobs, limits
        self._steps, self._lengths = schedule.program.steps, schedule.program.lengths
        self._lives = [0] * len(self._lengths) + [len(self._steps)]  # the last is for SAMPLES
        self._varies: list[bool] = []
        for at, step in enumerate(self._steps):
            self._varies.append(_is_leaf(step) or any(self._varies[x] for x in step.parts))
            for axis in step.axes:
                self._lives[axis] = at

    def forwards(self, leaves: Leaves) -> Values:
        """The probabilities that the gate is false and that it is true, each for every sample."""
        (top,) = self._tables(leaves, keep=False).values()
        return np.minimum(top.along(sorted(top.axes, reverse=True)), 1.0)

    def backwards(self, leaves: Leaves, side: int) -> dict[int, tuple[float, float]]:
        """For each leaf, the probability that the gate is `side` if the leaf is false, and if true.

        These are the derivatives by the two entries of the leaf's table (Darwiche 2003).
        """
        self._limits.reserve(8 * self._schedule.kept)
        *stages, last = self._schedule.stages
        tables = self._tables(leaves, keep=True, stages=stages)
        slopes = {last.joins[-1]: Tensor(np.eye(2)[side], self._steps[-1].axes)}
        for stage in (last, *reversed(stages)):
            if (outer := slopes.pop(stage.joins[-1], None)) is None:
                continue
            inputs = {at: self._take(at, tables, leaves) for at in stage.inputs}
            for fixed, found in self._slices(stage, partial(self._back, stage, inputs, outer)):
                for at, part in found.items():
                    self._add(slopes, at, fixed, part)
        found_by_leaf = ((self._steps[at].given, table.values) for at, table in slopes.items())
        return {
            piece.node: (min(1.0, float(values[0])), min(1.0, float(values[1])))
            for piece, values in found_by_leaf
            if isinstance(piece, Piece)
        }

    def _tables(self, leaves: Leaves, keep: bool, stages: list[Stage] | None = None) -> _Tables:
        tables: _Tables = {}
        costly = self._costly(leaves) if self._schedule.width == 1 else {}
        for stage in self._schedule.stages if stages is None else stages:
            inputs = {at: self._take(at, tables, leaves) for at in stage.inputs}
            if (last := stage.joins[-1]) in costly:
                tables[last] = costly[last]
            else:
                for fixed, part in self._slices(stage, partial(self._forth, stage, inputs)):
                    self._add(tables, last, fixed, part)
            if stage.fixed:
                costly[last] = tables[last]
            if keep:
                tables |= inputs
        return tables

    def _costly(self, leaves: Leaves) -> _Tables:
        """The results of sliced stages, which a pass leaves for the next one with the same data."""
        data = b"".join([np.array(leaves[leaf], float).tobytes() for leaf in sorted(leaves)])
        if data not in self._schedule.results:
            self._schedule.results = {data: {}}
        return self._schedule.results[data]

    def _slices(
        self, stage: Stage, work: Callable[[dict[int, int]], T]
    ) -> Iterator[tuple[dict[int, int], T]]:
        self._limits.tick()
        if not stage.fixed:
            yield {}, work({})
            return
        tables = self._jobs * (_TABLES_AT_ONCE + len(stage.joins))
        self._limits.reserve(8 * self._schedule.largest * tables)
        settings = product(*[range(self._lengths[axis]) for axis in stage.fixed])
        slices = (dict(zip(stage.fixed, setting, strict=True)) for setting in settings)
        while some := list(islice(slices, _SLICES_PER_JOB * self._jobs)):
            works = [partial(work, fixed) for fixed in some]
            yield from zip(some, in_order(works, self._jobs, 0, self._limits), strict=True)
            self._limits.tick()

    def _forth(self, stage: Stage, inputs: _Tables, fixed: dict[int, int]) -> Tensor:
        tables = {at: table.at(fixed) for at, table in inputs.items()} if fixed else dict(inputs)
        for at in stage.joins:
            a, b = self._steps[at].parts
            tables[at] = self._join(tables.pop(a), tables.pop(b), at)
        return tables[stage.joins[-1]]

    def _back(self, stage: Stage, inputs: _Tables, outer: Tensor, fixed: dict[int, int]) -> _Tables:
        """The derivatives by one slice of the inputs, from those by the stage's result."""
        tables = {at: table.at(fixed) for at, table in inputs.items()}
        for at in stage.joins[:-1]:
            a, b = self._steps[at].parts
            tables[at] = self._join(tables[a], tables[b], at)
        slopes = {stage.joins[-1]: outer.at(fixed)}
        for at in reversed(stage.joins):
            a, b = self._steps[at].parts
            slope = slopes.pop(at, None)
            for part, other in ((a, tables.pop(b)), (b, tables.pop(a))):
                if slope and self._varies[part]:
                    slopes[part] = self._join(slope, other, part)
        return slopes

    def _join(self, a: Tensor, b: Tensor, step: int) -> Tensor:
        return join(a, b, self._steps[step].axes, self._lives)

    def _add(self, tables: _Tables, step: int, fixed: dict[int, int], part: Tensor) -> None:
        """Adds a slice to the table of a step."""
        if not fixed:
            tables[step] = part
            return
        if step not in tables:
            outer = [axis for axis in self._steps[step].axes if axis in fixed]
            shape = (*[self._lengths[axis] for axis in outer], *part.values.shape)
            tables[step] = Tensor(np.zeros(shape), [*outer, *part.axes])
        own = tables[step].at(fixed)
        np.add(own.values, part.along(own.axes), out=own.values)

    def _take(self, at: int, tables: _Tables, leaves: Leaves) -> Tensor:
        if at in tables:
            return tables.pop(at)
        axes, _, given = self._steps[at]
        assert given is not None
        if isinstance(given, Piece) and given.tally is None:
            values = np.array(leaves[given.node][::-1], dtype=float)
            return Tensor(values, axes if values.ndim == 1 else (*axes, SAMPLES))
        values = np.zeros([self._lengths[axis] for axis in axes])
        if isinstance(given, Adder):
            tallies = list(np.indices(values.shape))
            whole = tallies.pop(given.whole)
            values[np.minimum(tallies[0] + tallies[1], given.cap) == whole] = 1
        else:
            values[given.counted, -1] = values[1 - given.counted, :-1] = 1
        return Tensor(values, axes)


def _is_leaf(step: ContractionStep) -> bool:
    return isinstance(step.given, Piece) and step.given.tally is None
