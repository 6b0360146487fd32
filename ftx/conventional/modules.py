"""A large tree without negations, generated over its small modules as if those were events.

Modules share no events, so their sets can be put in last, and the result is still minimal.
"""

import math
from array import array
from collections.abc import Iterable, Sequence

from ftx.conventional.events import EventData, SetLimit
from ftx.conventional.generate import Generation
from ftx.conventional.survey import RISES
from ftx.core.limits import Limits
from ftx.logic.circuit import Circuit, Variable, literal_of
from ftx.logic.modules import find_modules

_SMALL = 100
"""The most events of a module that is taken for one event. A tree of no more is left as it is."""
_ROUNDING = 1e-10
_STEPS_PER_NODE = 10


class ModularGeneration(Generation):
    """For tops that are generated one by one. The outline of the latest has a table of its own."""

    def __init__(self, circuit: Circuit, data: EventData, limits: Limits) -> None:
        super().__init__(circuit, data, limits)
        self._applies, self._limits = not data.complements, limits
        self._outline: tuple[tuple[int, SetLimit], _Outline] | None = None
        self._results: dict[tuple[int, SetLimit], tuple[int, float]] = {}

    def conjunction(
        self, failed: Sequence[int], denied: Iterable[int], limit: SetLimit
    ) -> tuple[int, float]:
        """As for any generation."""
        denied, survey = list(denied), self.survey
        events = sum(survey.supports[x >> 1].bit_count() for x in failed)
        rises = all(survey.trends[x] == RISES for x in failed)
        if denied or not (self._applies and rises and events > _SMALL):
            return super().conjunction(failed, denied, limit)
        key = root, _ = self.circuit.conjoin(failed), limit
        if key not in self._results:
            if not self._outline or self._outline[0] != key:
                self._outline = None
                self._outline = key, _Outline(self, root, limit, self._limits)
            self._results[key] = self._outline[1].expanded(self)
            self._outline = None
        return self._results[key]


class _Outline:
    """The tree above its small modules. Each weighs what its likeliest set does."""

    def __init__(self, whole: Generation, root: int, limit: SetLimit, limits: Limits) -> None:
        circuit, survey, table = whole.circuit, whole.survey, whole.table
        survey.cover(root)
        heads = find_modules(circuit, [root])
        small = {node for node in heads if survey.supports[node].bit_count() <= _SMALL}
        cone = circuit.cone([root], small.__contains__)
        table.spend(5 * _STEPS_PER_NODE * len(cone))
        own, image, probabilities, greatest = Circuit(), {}, array("d", [0.0, 1.0]), {}
        self._limit, self._lost = limit, 0.0
        self._families: dict[int, int] = {}
        for node in cone:
            if node in small or not circuit.inputs[node]:
                literal = literal_of(node, literal_of(node) in survey.true_at_rest)
                family, lost = whole.terms(literal, limit)
                stand_in = own.variable(Variable(str(node)))
                image[node] = stand_in ^ (literal & 1)
                best = min(1.0, math.exp(_ROUNDING - table.lightest(family)))
                probabilities.extend([best, 1 - best])
                greatest[stand_in >> 1] = min(1.0, table.mass(family) + lost)
                self._families[stand_in >> 1] = family
                self._lost += lost
        (self._root,) = circuit.copy_into(own, [root], image)
        self._above = Generation(own, EventData(probabilities, {}, greatest), limits)
        for node in sorted(self._families, key=lambda node: table.level(self._families[node])):
            self._above.events.level(node)

    def expanded(self, whole: Generation) -> tuple[int, float]:
        """The family in the table of the whole, whose budget pays for it, and the mass lost."""
        above, table = self._above, whole.table
        start = above.table.steps
        above.table.allow(table.budget - table.steps)
        try:
            family, lost = above.cut_sets(self._root, self._limit)
        finally:
            table.steps += above.table.steps - start
        nodes, edge = above.table.export(family, above.events.members)
        table.spend(_STEPS_PER_NODE * len(nodes) // 3)
        images = [0]
        for member, low, high in zip(nodes[3::3], nodes[4::3], nodes[5::3], strict=True):
            rests = images[high >> 1] if high > 1 else high
            joined = table.prefixed(self._families[member], rests)
            images.append(table.union(images[low >> 1] if low > 1 else low, joined))
        family = table.truncate(images[edge >> 1] if edge > 1 else edge, *self._limit)
        return family, min(1.0, lost + self._lost + table.lost)
