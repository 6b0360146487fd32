"""Sums of values after rules under other data, with guaranteed bounds, from the same cut sets.

A sketch holds only near the data for which it was made. So each variant gets sketches of its own,
but only of the cases that can matter: the sums over all sets, in one pass, bound the others.
"""

import math
from array import array
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from ftx.exact.bdd.diagram import BudgetError, Diagram
from ftx.exact.bdd.kernel.batches import batch_probabilities
from ftx.exact.bdd.kernel.passes import power_sum
from ftx.exact.effort import Effort
from ftx.exact.engine import CLOSE, Value
from ftx.exact.rules.after_rules import RuledFunction, ways_of
from ftx.exact.rules.sketch import Way
from ftx.exact.rules.workspace import Workspace
from ftx.logic.rules.literals import Recipe
from ftx.logic.rules.programs import Processing


@dataclass(frozen=True, eq=False)
class Variant:
    """Other probabilities for some variables. The `constants` among them also leave the cut sets.

    Those include the variables for their negations. No rule may add one of them.
    """

    probabilities: Mapping[int, float]
    constants: Mapping[int, bool] = field(default_factory=dict)


@dataclass(eq=False)
class Question:
    """A weighted sum of cases under a variant, and the bounds that have been found for it.

    They may be `slack` apart, and 0.09% more. With no slack, exact values are tried for.
    """

    variant: Variant
    weights: Mapping[Processing, float]
    slack: float
    low: float = 0.0
    high: float = 0.0


class Variants:
    """Some cases of one workspace. Methods may raise `STOPS`."""

    def __init__(
        self, space: Workspace, cases: Collection[Processing], effort: Effort, exact_steps: int
    ) -> None:
        self._space, self._cases = space, cases
        self._effort, self._exact_steps = effort, exact_steps
        self._ways: dict[Processing, list[Way]] = {}
        self._exact: dict[Processing, Diagram] = {}
        self._sets: dict[Recipe, int] = {}

    def answer(self, questions: Sequence[Question], crowded: int) -> None:
        """Adds what the cases give to each. Tables are emptied once they have `crowded` nodes."""
        asked = defaultdict(list)
        for question in questions:
            if own := {c: w for c in self._cases if (w := question.weights.get(c))}:
                asked[question.variant].append((question, own))
        rough = [each for each, own in asked.items() if any(q.slack for q, _ in own)]
        ceilings = self._ceilings(rough)
        for variant, own_questions in asked.items():
            self._effort.limits.tick()
            if self._space.size > crowded:
                self._space.empty()
                self._ways.clear()
                self._sets.clear()
            if (most := ceilings.get(variant)) is not None:
                wanted = {case for _, weights in own_questions for case in weights} - most.keys()
                most |= self._ceilings_anew(variant, [x for x in self._cases if x in wanted])
            known = _Known(self, self._space, variant, most or {})
            for question, weights in own_questions:
                with suppress(BudgetError):
                    if question.slack:
                        slack = question.slack * len(weights) / len(question.weights)
                        self._narrow(known, weights, slack)
                    else:
                        for case in weights:
                            self._solve(known, case)
                question.low += math.fsum(w * known.bounds(c).low for c, w in weights.items())
                question.high += math.fsum(w * known.bounds(c).high for c, w in weights.items())

    def function(self, case: Processing, space: Workspace, families: Workspace) -> RuledFunction:
        """A case with the data of one workspace, and the families of another."""
        plain = families is self._space
        ways = self._plain_ways(case) if plain else ways_of(families, case, self._effort)
        return RuledFunction(space, ways, self._effort)

    def _solve(self, known: "_Known", case: Processing) -> None:
        """Tries for the exact value. A BDD serves all variants that leave its families alone."""
        function, plain = known.function(case), known.families is self._space
        if plain and case in self._exact:
            function.take(self._exact[case])
        function.value(self._exact_steps)
        if plain and function.exact:
            self._exact[case] = function.exact

    def _plain_ways(self, case: Processing) -> list[Way]:
        if case not in self._ways:
            self._ways[case] = ways_of(self._space, case, self._effort)
        return self._ways[case]

    def _ceilings(self, variants: Sequence[Variant]) -> dict[Variant, dict[Processing, float]]:
        """The sum over each case's sets. A constant that no rule names only takes sets away."""
        found: dict[Variant, dict[Processing, float]] = {each: {} for each in variants}
        if not variants:
            return found
        space, limits = self._space, self._effort.limits
        members = np.array([space.under(each.probabilities).members() for each in variants]).T
        samples = np.stack([members, np.ones_like(members)], axis=1).ravel()
        rows, sums = array("i", range(len(members))), np.empty(len(variants))
        for case in self._cases:
            total = np.zeros(len(variants))
            for way in self._plain_ways(case):
                family = space.deep(partial(space.algebra.family, way.sets), 0)
                batch_probabilities(family, samples, rows, samples, sums, limits)
                total += sums
            for variant, most in zip(variants, np.fmin(total, 1).tolist(), strict=True):
                if case.program.named.isdisjoint(variant.constants):
                    found[variant][case] = most
        return found

    def _ceilings_anew(
        self, variant: Variant, cases: Sequence[Processing]
    ) -> dict[Processing, float]:
        """Likewise where rules name constants: they act again, on sets that need not be minimal."""
        space, algebra = self._space, self._space.algebra
        members = array("d", space.under(variant.probabilities).members())
        members = array("d", [p for member in members for p in (member, 1 - member)])
        levels = [algebra.levels[x] for x in variant.constants if x in algebra.levels]
        certain = [x for x in levels if members[2 * x]]

        def most(case: Processing) -> float:
            total = 0.0
            for path in case.paths or ():
                sets = self._sets[path] = self._sets.get(path) or space.sets(path)
                for level in certain:
                    sets = algebra.families.edited(sets, level, False)
                family = algebra.family(algebra.processed(sets, case.program))
                total += power_sum(family, members, 1, self._effort.limits)
            return min(total, 1.0)

        return {case: space.deep(partial(most, case), self._effort.pass_steps) for case in cases}

    def _narrow(self, known: "_Known", weights: Mapping[Processing, float], slack: float) -> None:
        """Works on the case with the widest bounds, until those of the sum are close."""
        waiting = dict(weights)
        while waiting:
            bounds = {case: known.bounds(case) for case in weights}
            gaps = {case: w * (bounds[case].high - bounds[case].low) for case, w in weights.items()}
            allowed = slack + 0.9 * CLOSE * sum(w * bounds[c].low for c, w in weights.items())
            if sum(gaps.values()) <= allowed:
                return
            case = max(waiting, key=gaps.__getitem__)
            function, aim = known.function(case), min(gaps[case], allowed) / 4 / weights[case]
            function.narrow(self._effort.pass_steps, aim)
            if function.is_close or not function.is_within(aim):
                del waiting[case]


class _Known:
    """What is known of the cases under one variant."""

    def __init__(
        self,
        source: Variants,
        space: Workspace,
        variant: Variant,
        ceilings: Mapping[Processing, float],
    ) -> None:
        self._source, self._plain, self._variant = source, space, variant
        self._space, self._ceilings = space.under(variant.probabilities), ceilings
        self._functions: dict[Processing, RuledFunction] = {}

    @cached_property
    def families(self) -> Workspace:
        constants = self._variant.constants
        return self._plain.fixing(constants) if constants else self._plain

    def function(self, case: Processing) -> RuledFunction:
        if case not in self._functions:
            function = self._source.function(case, self._space, self.families)
            if case in self._ceilings:
                function.known = self.bounds(case)
            self._functions[case] = function
        return self._functions[case]

    def bounds(self, case: Processing) -> Value:
        if case in self._functions:
            return self._functions[case].known
        return Value(0.0, self._ceilings.get(case, 1.0), "bounds")
