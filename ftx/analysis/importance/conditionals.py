"""The value of a target given that some events have occurred, or have not."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from ftx.analysis.cut_sets.truncation import CutSetsByCase
from ftx.analysis.study import Study
from ftx.analysis.values import scale
from ftx.core.diagnostics import warning
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.passes import edge_probabilities, power_sum
from ftx.exact.engine import CLOSE
from ftx.logic.targets import Target

if TYPE_CHECKING:
    from ftx.exact.elimination.composition import Composition

SMALL = 0.25
"""Below this share of the value, what is left of it needs a sketch of its own."""
_FAR = 0.1
"""A lesser change to a probability makes no rare state likely."""

Setting = dict[int, float]
"""0 or 1 for some variables."""


def certain_value(total: Target) -> float:
    """The value that a total would have if it followed each of its initiators for certain."""
    distinct = dict.fromkeys((case.origin, case.frequency, case.phase) for case in total.cases)
    return math.fsum((1 if f is None else f) * (x[1] if x else 1) for _, f, x in distinct)


def is_withheld(study: Study, target: Target, value: float) -> bool:
    """Whether it is a total whose sequences add up to more than certainty. If so, it says so."""
    if target.kind != "total" or not target.initiator or any(c.weight > 1 for c in target.cases):
        return False
    if value <= certain_value(target) * (1 + CLOSE):
        return False
    message = f"{target.name} has no importance, since its sequences overlap and add up to over 1"
    fix = "let each path collect the success of the systems that work on it"
    study.report(warning("sequences-overlap", message, fix=fix))
    return True


class Conditionals:
    """Methods may raise one of `STOPS`."""

    def __init__(self, study: Study) -> None:
        self._study, self._probabilities = study, study.probabilities[:]
        self._negations = {own: node for node, own in study.complements.items()}

    def exact(self, target: Target, settings: Sequence[Setting]) -> list[float]:
        """The target's value with each setting. The first must be empty."""
        study, weights = self._study, defaultdict[int, float](float)
        for case in target.cases:
            weights[case.root] += scale(case)
        values = {}
        for root, weight in weights.items():
            values[root] = [weight * x for x in self._values(study.function(root), settings)]
        found = [math.fsum(column) for column in zip(*values.values(), strict=True)]
        sketched = {
            case.processing: case.root
            for case in target.cases
            if case.processing and study.is_sketched(case)
        }
        if not sketched:
            return found
        from ftx.exact.rules.shares import DataChange

        # A sketch holds where one event is certain, but not where several are.
        changes = {}
        for place, setting in enumerate(settings):
            moved = {n for n, p in setting.items() if abs(p - study.probabilities[2 * n]) > _FAR}
            cases = {x for x in sketched if len(x.variables & moved) > 1}
            if found[place] < SMALL * found[0]:
                cases = set(sketched)
            if cases:
                changes[place] = DataChange(setting, cases, found[place])
        anew = study.values_under(
            {case: weights[root] for case, root in sketched.items()}, list(changes.values())
        )
        for (place, change), value in zip(changes.items(), anew, strict=True):
            stale = {sketched[case] for case in change.cases}
            found[place] = value + math.fsum(x[place] for r, x in values.items() if r not in stale)
        return found

    def estimated(self, kept: CutSetsByCase, settings: Sequence[Setting]) -> list[float]:
        """The rare-event sum of the sets with each setting."""
        rare_event = partial(
            power_sum, probabilities=self._probabilities, power=1, limits=self._study.limits
        )
        sums = [
            [scale(case) * x for x in self._under(settings, family.diagram, rare_event)]
            for case, family in kept
        ]
        return [math.fsum(column) for column in zip(*sums, strict=True)]

    def _values(
        self, function: "Diagram | Composition", settings: Sequence[Setting]
    ) -> Iterable[float]:
        if isinstance(function, Diagram):
            return self._under(settings, function, self._probability)
        own = [self._with_negations(setting, function.variables) for setting in settings]
        return function.given(self._study.probabilities, own)

    def _probability(self, function: Diagram) -> float:
        values = edge_probabilities(function, self._probabilities, self._study.limits)
        return float(values[function.root])

    def _under(
        self, settings: Sequence[Setting], diagram: Diagram, measure: Callable[[Diagram], float]
    ) -> Iterator[float]:
        """A measure of the diagram with each setting of the probabilities."""
        usual, held = measure(diagram), set(memoryview(diagram.nodes)[3::3])
        data, given = self._probabilities, self._study.probabilities
        for setting in settings:
            own = self._with_negations(setting, held)
            if not own:
                yield usual
                continue
            self._study.limits.tick()
            try:
                for node, p in own.items():
                    data[2 * node], data[2 * node + 1] = p, 1 - p
                value = measure(diagram)
            finally:
                for node in own:
                    data[2 * node : 2 * node + 2] = given[2 * node : 2 * node + 2]
            yield value

    def _with_negations(self, setting: Setting, held: Collection[int]) -> Setting:
        negated = {self._negations[n]: 1 - p for n, p in setting.items() if n in self._negations}
        return {node: p for node, p in (setting | negated).items() if node in held}
