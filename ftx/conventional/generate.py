"""Minimal cut sets the conventional way: bottom-up, truncated at every gate, with delete-term.

Negations are pushed down until they meet logic that failures can only make false. That is not
entered: it becomes a condition, which deletes each set that breaks it. What is left at the top,
less its conditions, are the minimal p-cuts.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ftx.conventional.events import EventData, Events, SetLimit
from ftx.conventional.survey import FALLS, Floor, GateSurvey
from ftx.conventional.zbdd import NEGATION, Families
from ftx.core.limits import Limits
from ftx.logic.circuit import TRUE, Circuit

_STEPS_PER_INPUT = 20


class _Gate(NamedTuple):
    """The sets of a literal within a limit, and the mass of what was `lost` at this very gate.

    `inputs` are the numbers of the gates that it was made from and under which some set was lost,
    each with a bound on the probability that the others let that set through.
    """

    limit: SetLimit
    family: int
    lost: float = 0.0
    inputs: tuple[tuple[int, float], ...] = ()


class Generation:
    """The families of a circuit's literals, each kept for all the roots that can use it.

    Methods raise `EffortSpentError` when the table's budget is spent, and lose no finished gate.
    With `shared`, the roots are sequences of the same fault trees.
    """

    def __init__(
        self, circuit: Circuit, data: EventData, limits: Limits, shared: bool = False
    ) -> None:
        self.circuit, self._shared = circuit, shared
        self.table = Families(limits)
        self.events = Events(self.table, data)
        self.survey = GateSurvey(circuit, self.table, self.events)
        self.conditions: dict[int, int] = {}
        """For the level of each condition, the literal that it denies."""
        self._gates: list[_Gate] = []
        self._numbers: dict[SetLimit, dict[int, int]] = defaultdict(dict)
        self._added: dict[int, list[Floor]] = {}
        self._losses: dict[int, float] = {}
        self._products: dict[tuple[int, int, SetLimit], tuple[int, float]] = {}

    def cut_sets(self, root: int, limit: SetLimit) -> tuple[int, float]:
        """The minimal p-cuts within the limit, and a bound on the mass of all others."""
        operands, trends = self.operands(root), self.survey.trends
        denied = [x ^ 1 for x in operands if trends[x] == FALLS]
        failed = [x for x in operands if trends[x] != FALLS]
        family, lost = self.conjunction(failed, denied, limit)
        return self.table.minimal(family, False) if self.table.negates(family) else family, lost

    def operands(self, root: int) -> list[int]:
        """The literals whose AND is the root. Those of a sequence are its fault trees."""
        survey, stack, seen, found = self.survey, [root], set(), []
        survey.cover(root)
        while stack:
            if (x := stack.pop()) not in seen:
                seen.add(x)
                opens = x == root or (survey.trends[x] & FALLS and x not in survey.true_at_rest)
                if opens and not x & 1 and self.circuit.is_and(x >> 1):
                    stack += reversed(self.circuit.inputs[x >> 1])
                else:
                    found.append(x)
        return found

    def conjunction(
        self, failed: Sequence[int], denied: Iterable[int], limit: SetLimit
    ) -> tuple[int, float]:
        """The product of some literals, less the sets that hold an unconditional one of others.

        With it comes a bound on the mass of all that the limit dropped on the way.
        """
        table = self.table
        family = table.truncate(1, *limit)
        lost = table.lost
        floors = self.survey.added(failed)
        wanted = {
            x: limit if self._shared else limit.less(*floor[:2])
            for x, floor in zip(failed, floors, strict=True)
        }
        self._generate(wanted, limit)
        numbers = [self._numbers[limit][x] for x in failed]
        for number, floor in zip(numbers, floors, strict=True):
            lost += floor.mass * self._lost(number)
        families = [self._gates[number].family for number in numbers]
        if self._shared:  # in the order of the event tree, so that sequences share their prefixes
            for factor in families:
                if (key := (family, factor, limit)) not in self._products:
                    self._products[key] = table.product(family, factor, *limit), table.lost
                family, more = self._products[key]
                lost += more
        elif family and failed:
            family, more = self._product(failed, families, limit)
            lost += more
        for x in denied:
            if family:
                family = table.without(family, table.unconditional(self.terms(x, limit)[0]))
        return family, min(1.0, lost)

    def terms(self, literal: int, limit: SetLimit) -> tuple[int, float]:
        """The sets of a literal with their negations and conditions, and the mass of the rest."""
        self.survey.cover(literal)
        self._generate({literal: limit}, limit)
        number = self._numbers[limit][literal]
        return self._gates[number].family, self._lost(number)

    def _generate(self, wanted: dict[int, SetLimit], whole: SetLimit) -> None:
        """Hands the limits down, each less what siblings must add, and then works up the gates."""
        numbers, survey = self._numbers[whole], self.survey
        pending, plan = sorted([-x for x in wanted]), []
        while pending:
            literal = -heapq.heappop(pending)
            limit = wanted[literal]
            if literal in numbers and self._gates[numbers[literal]].limit.covers(limit):
                continue
            plan.append(literal)
            votes, inputs = survey.gate(literal)
            self.table.spend(_STEPS_PER_INPUT * (1 + len(inputs)))
            if inputs and survey.trends[literal] == FALLS:
                inputs, limits = [literal ^ 1], [whole]
            elif inputs and votes == len(inputs):
                if literal not in self._added:
                    self._added[literal] = survey.added(inputs)
                limits = [limit.less(*floor[:2]) for floor in self._added[literal]]
            else:
                limits = [limit] * len(inputs)
            for x, own in zip(inputs, limits, strict=True):
                if x not in wanted or (x == literal ^ 1 and x > literal):
                    heapq.heappush(pending, -x)
                wanted[x] = wanted.get(x, own).widened(own)
        # A condition comes after the literal that it denies, which has the same node.
        for literal in sorted(set(plan), key=lambda x: (x >> 1, survey.trends[x] == FALLS)):
            self._gates.append(self._gate(literal, wanted[literal], whole))
            numbers[literal] = len(self._gates) - 1

    def _gate(self, literal: int, limit: SetLimit, whole: SetLimit) -> _Gate:
        table, numbers = self.table, self._numbers[whole]
        if literal <= TRUE:
            return _Gate(whole, literal)
        votes, inputs = self.survey.gate(literal)
        level = self.events.levels.get(literal >> 1, 0)
        if not inputs and not (literal & 1 and level & 3):
            family = table.insert(1, level + NEGATION * (literal & 1))
            return _Gate(whole, table.truncate(family, *whole), table.lost)
        if self.survey.trends[literal] == FALLS:
            denied = self._gates[numbers[literal ^ 1]].family if inputs else table.insert(1, level)
            family = table.add_condition(denied)
            self.conditions[table.level(family)] = literal ^ 1
            return _Gate(whole, family)
        parts = [self._gates[numbers[x]] for x in inputs]
        families = [part.family for part in parts]
        if votes == len(inputs):
            family, lost = self._product(inputs, families, limit)
        else:
            family, lost = self._vote(votes, families, limit)
        floors = self._added.get(literal) or [Floor()] * len(inputs)
        lossy = [
            (numbers[x], floor.mass)
            for x, part, floor in zip(inputs, parts, floors, strict=True)
            if part.lost or part.inputs
        ]
        return _Gate(limit, family, lost, tuple(lossy))

    def _product(
        self, inputs: Sequence[int], families: Sequence[int], limit: SetLimit
    ) -> tuple[int, float]:
        """From the last level up. Each step leaves room for what the other inputs must add."""
        table, family, lost = self.table, 1, 0.0
        order = sorted(range(len(inputs)), key=lambda place: -table.level(families[place]))
        floors = self.survey.to_come([inputs[place] for place in order])
        for place, floor in zip(order, floors, strict=True):
            family = table.product(family, families[place], *limit.less(*floor[:2]))
            lost += floor.mass * table.lost
        return family, lost

    def _vote(self, votes: int, families: list[int], limit: SetLimit) -> tuple[int, float]:
        """Counts the inputs one at a time, from the last level up. An OR needs one vote."""
        table, lost = self.table, 0.0
        families.sort(key=table.level, reverse=True)
        table.spend(_STEPS_PER_INPUT * (votes - 1) * (len(families) - votes))
        reached = [1] + [0] * votes
        for seen, family in enumerate(families, 1):
            fewest = max(1, votes - (len(families) - seen))
            for k in range(min(seen, votes), fewest - 1, -1):
                more = table.product(reached[k - 1], family, *limit)
                lost += table.lost
                reached[k] = table.either(reached[k], more)
        return reached[votes], lost

    def _lost(self, number: int) -> float:
        """A bound on the probability that a gate is true though no set of its family has occurred.

        Then a set that some gate dropped has occurred, and the gates above it let it through.
        """
        if number not in self._losses:
            shares, pending, total = {number: 1.0}, [-number], 0.0
            while pending:
                gate = self._gates[place := -heapq.heappop(pending)]
                self.table.spend(5 * (1 + len(gate.inputs)))
                share = min(1.0, shares[place])
                total += share * gate.lost
                for each, factor in gate.inputs:
                    if each not in shares:
                        heapq.heappush(pending, -each)
                    shares[each] = shares.get(each, 0.0) + share * factor
            self._losses[number] = min(1.0, total)
        return self._losses[number]
