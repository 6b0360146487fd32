"""Rules on families of cut sets, without listing them. Families are edges of one ZBDD table."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TypeVar

from ftx.core.limits import Limits
from ftx.exact.bdd.kernel.extraction import Extractor
from ftx.exact.bdd.kernel.families import ZbddTable
from ftx.exact.bdd.kernel.functions import BddTable
from ftx.exact.threads import with_depth
from ftx.logic.circuit import Circuit
from ftx.logic.rules.programs import Edit, Program, RuleStep
from ftx.logic.votes import threshold

T = TypeVar("T")


class SetAlgebra:
    """Families over the circuit nodes in `order`. Every method may raise one of `STOPS`.

    `complements` has the variable of x for each `/x`. In a family the two are separate members;
    in a function, `/x` is the negation of x.
    """

    def __init__(
        self, circuit: Circuit, order: Sequence[int], complements: Mapping[int, int], limits: Limits
    ) -> None:
        self._circuit, self._complements = circuit, complements
        self.order = list(order)
        self.levels = levels = {node: level for level, node in enumerate(order)}
        self.families, self.functions = ZbddTable(limits), BddTable(limits)
        self.family = Extractor(self.families).extract
        self.function = Extractor(self.functions).extract
        negated = {x: own for x, own in complements.items() if x in levels}
        self.variables = [
            node if negated.get(node, node) in levels else negated[node] for node in order
        ]
        """The node that each level stands for in a function."""
        self._literals = array(
            "i",
            [
                self.functions.variable(levels.get(negated.get(node, node), level))
                ^ (node in negated)
                for level, node in enumerate(order)
            ]
            or [self.functions.variable(0)],
        )
        self._clashes = [(x, own) for x, own in negated.items() if own in levels]
        self._conditions = {0: 0}
        self._occurred = array("i", [0])

    def __reduce__(self) -> tuple[object, ...]:
        """Another process gets empty tables, so no edge is valid there."""
        return SetAlgebra, (self._circuit, self.order, self._complements, self.families.limits)

    @cached_property
    def places(self) -> array[int]:
        """The level of each node of the circuit that has one, for `ZbddTable.load`."""
        places = array("i", [0]) * (max(self.order, default=0) + 1)
        for node, level in self.levels.items():
            places[node] = level
        return places

    @cached_property
    def literals(self) -> array[int]:
        """For each level of a family, twice its level in a function, plus 1 if it is negated."""
        return array("i", [2 * self.functions.level(x) + (x & 1) for x in self._literals])

    def deep(self, work: Callable[[], T], steps: int) -> T:
        """Does some work with so many steps for each table, on a stack that is deep enough."""
        self.families.allow(steps)
        self.functions.allow(steps)
        return with_depth(2 * len(self.order), self.families.limits, work)

    def occurred(self, family: int) -> int:
        """The function "some set of the family has occurred"."""
        if (more := self.families.size - len(self._occurred)) > 0:
            self.families.limits.reserve(4 * more)
            self._occurred.frombytes(bytes(4 * more))
        edge: int = self.functions.occurred(self.families, family, self._literals, self._occurred)
        return edge

    def meeting(self, family: int, condition: int) -> int:
        """The sets that make a literal of the circuit true."""
        edge: int = self.families.meeting(family, self.functions, self._condition(condition))
        return edge

    def fixed(self, family: int, levels: Mapping[int, bool]) -> int:
        """The minimal sets that are left of minimal ones, where some members are constants."""
        table = self.families
        for level, value in levels.items():
            others = table.without(family, table.edited(1, level, True))
            if value and others != family:
                shorter = table.without(table.edited(family, level, False), others)
                others = table.unite(shorter, table.without(others, shorter))
            family = others
        return family

    def processed(self, family: int, program: Program) -> int:
        """The family after the program."""
        for step in program.steps:
            family = self._step(family, step)
        for pair in self._clashes:
            if not program.added.isdisjoint(pair):
                family = self.meeting(family, self._circuit.conjoin(2 * x for x in pair) ^ 1)
        return family

    def undeleted(self, family: int, program: Program) -> int:
        """The sets, as they are, that the program does not delete."""
        for condition in program.deleted:
            family = self.meeting(family, condition ^ 1)
        return family

    def _step(self, family: int, step: RuleStep) -> int:
        classes: list[tuple[int, tuple[int, ...]]] = [(family, ())]
        for index, (condition, edits) in enumerate(step.clauses):
            split = []
            for sets, met in classes:
                if met and not step.together:
                    split.append((sets, met))
                    continue
                split.append((others := self.meeting(sets, condition ^ 1), met))
                if edits and others != sets:
                    split.append((self.meeting(sets, condition), (*met, index)))
            classes = [each for each in split if each[0]]
        family = 0
        for sets, met in classes:
            for edit in step.outcome(met):
                family = self.families.unite(family, self._edited(sets, edit))
        return family

    def _edited(self, family: int, edit: Edit) -> int:
        family = 1 if edit.fresh else family
        for node in sorted(edit.removed & self.levels.keys()):
            family = self.families.edited(family, self.levels[node], False)
        for node in sorted(edit.added):
            family = self.families.edited(family, self.levels[node], True)
        return family

    def _condition(self, literal: int) -> int:
        """The BDD of a condition on sets, in which a member that no set can hold is false."""
        circuit, known, table = self._circuit, self._conditions, self.functions
        if literal >> 1 not in known:
            for node in circuit.cone([literal], known.__contains__):
                if node in known:
                    continue
                if inputs := [known[x >> 1] ^ (x & 1) for x in circuit.inputs[node]]:
                    inputs.sort(key=table.level, reverse=True)
                    votes = circuit.votes[node]
                    known[node] = threshold(votes, inputs, table.conjoin, table.disjoin)
                else:
                    known[node] = table.variable(self.levels[node]) if node in self.levels else 0
        return known[literal >> 1] ^ (literal & 1)


def with_added(order: Sequence[int], programs: Sequence[Program]) -> list[int]:
    """The order with a place for each event that is added, if possible by the one it replaces."""
    known = set(order)
    after: dict[int, list[int]] = {}
    for program in programs:
        for edit in (e for step in program.steps for _, edits in step.clauses for e in edits):
            new = sorted(edit.added - known)
            after.setdefault(min(edit.removed.intersection(order), default=0), []).extend(new)
            known.update(new)
    return [each for node in order for each in (node, *after.get(node, ()))] + after.get(0, [])
