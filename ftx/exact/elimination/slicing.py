"""Large tables are never made whole: the joins that need them run slice by slice."""

import math
from typing import NamedTuple

from ftx.exact.bdd.kernel.annealing import TRAFFIC
from ftx.exact.elimination.program import Contraction
from ftx.exact.elimination.tables import Tensor

_CALL_COST = 1_000_000
"""What calling numpy for a join costs, in multiplications."""
_CALL_COST_PER_SAMPLE = 5000
_MOST_SAMPLES = 4096
_MOST_SLICES = 1 << 24


class Stage(NamedTuple):
    """Joins that run once for each setting of the `fixed` axes. The last one's table is kept.

    `inputs` are the steps whose tables they take from outside.
    """

    joins: list[int]
    inputs: list[int]
    fixed: list[int]


class Schedule:
    """A program in stages, in which no table has more than `largest` entries, or 2 at least.

    `cost` is in multiplications, and infinite if there are too many slices. Of that, `calls` does
    not depend on the size of the tables. `kept` counts the entries that pass between stages, and
    `width` the samples that one pass can take.
    """

    def __init__(self, program: Contraction, largest: int) -> None:
        self.program, self.largest = program, max(2, largest)
        self._sizes = sizes = [program.size(step.axes) for step in program.steps]
        self.stages: list[Stage] = []
        self.cost, self.kept = 0.0, 0
        self.width = max(1, min(_MOST_SAMPLES, self.largest // max(sizes)))
        self.results: dict[bytes, dict[int, Tensor]] = {}
        """Left by the latest pass, under its data."""
        waiting: dict[int, Stage] = {}
        for at, step in enumerate(program.steps):
            if not step.parts:
                continue
            stage = Stage([], [], [])
            for part in step.parts:
                inner = waiting.pop(part, None)
                stage.joins.extend(inner.joins if inner else ())
                stage.inputs.extend(inner.inputs if inner else [part])
            stage.joins.append(at)
            if sizes[at] > self.largest:
                waiting[at] = stage
                continue
            self.stages.append(stage)
            self.kept += sizes[at]
            self.cost += self._slice(stage)
        self.calls = float(_CALL_COST * len(self.stages))

    def cost_of(self, samples: int) -> float:
        """That of so many sets of data."""
        each = self.cost - self.calls + _CALL_COST_PER_SAMPLE * len(self.stages)
        return samples * each + math.ceil(samples / self.width) * self.calls

    def _slice(self, stage: Stage) -> float:
        """Fixes axes, each time the one that adds least work. Returns the cost of all slices."""
        steps, lengths = self.program.steps, self.program.lengths
        if not stage.joins[1:]:
            a, b = stage.inputs
            moved = self._sizes[a] + self._sizes[b] + self._sizes[stage.joins[0]]
            both = {*steps[a].axes, *steps[b].axes}
            return _CALL_COST + self.program.size(both) + TRAFFIC * moved
        tables = [(set(steps[at].axes), float(self._sizes[at])) for at in stage.joins]
        work = [({-1}, float(_CALL_COST * len(stage.joins)))]
        for at in stage.joins:
            a, b = steps[at].parts
            both = {*steps[a].axes, *steps[b].axes}
            work.append((both, self.program.size(both)))
            work += [(set(steps[x].axes), TRAFFIC * self._sizes[x]) for x in (a, b, at)]

        def repeated(axis: int) -> float:
            return (lengths[axis] - 1) * sum([cost for axes, cost in work if axis not in axes])

        def price(axis: int) -> float:
            relief = sum([math.log(size / self.largest) for axes, size in tables if axis in axes])
            return repeated(axis) / relief / math.log(lengths[axis])

        while tables := [table for table in tables if table[1] > self.largest]:
            if self.program.size(stage.fixed) > _MOST_SLICES:
                return math.inf
            options = {x for axes, _ in tables for x in axes if lengths[x] > 1} - {*stage.fixed}
            axis = min(sorted(options), key=price)
            stage.fixed.append(axis)
            tables = [(x, size / lengths[axis] if axis in x else size) for x, size in tables]
            work = [(x, cost if axis in x else cost * lengths[axis]) for x, cost in work]
        return sum([cost for _, cost in work])
