"""The cut sets of some recipes in one table, where results that share trees share the work.

Events that a rule names, or that occur negated, stay apart. All others are gathered in modules as
usual: rules, delete-term and minimality treat the sets of a module alike, so it can stand for them.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import TypeVar

from ftx.exact.bdd.diagram import Diagram, empty_nodes
from ftx.exact.bdd.kernel.passes import edge_probabilities, link
from ftx.exact.bdd.modular import ModularBdd
from ftx.exact.bdd.solution import ModuleDiagrams, Modules, Solution, SolvedModule
from ftx.exact.engine import Problem
from ftx.exact.rules.set_algebra import SetAlgebra, with_added
from ftx.exact.rules.sketch import Sketch
from ftx.logic.circuit import FALSE
from ftx.logic.rules.literals import Recipe
from ftx.logic.rules.programs import Program

T = TypeVar("T")


class Workspace:
    """Families and functions are edges of `algebra`. Every method may raise one of `STOPS`."""

    def __init__(
        self,
        problem: Problem,
        recipes: Collection[Recipe],
        programs: Sequence[Program],
        complements: Mapping[int, int],
        never: Collection[int],
        steps: int,
    ) -> None:
        self._problem, self._programs, self._complements = problem, programs, complements
        self._limits = problem.effort.limits
        self._changes: Mapping[int, float] = {}
        self._fixed: tuple[Workspace, dict[int, bool]] | None = None
        circuit = problem.circuit
        roots = list(dict.fromkeys(x for r in recipes for x in (r.failed, *r.succeeded)))
        apart = {*complements, *complements.values()}.union(*(p.named for p in programs))
        folded = circuit.substitute(roots, dict.fromkeys(never, FALSE))
        pins = [2 * node for node in circuit.cone(folded) if node in apart]
        solved = ModularBdd(problem, list(dict.fromkeys(folded + pins))).solutions(steps)
        self._modules, (self._order, _) = solved[folded[0]]
        self._tops = {root: solved[x].top.local for root, x in zip(roots, folded, strict=True)}
        self.empty()

    def _algebra(self, order: Sequence[int]) -> SetAlgebra:
        order = with_added(order, self._programs)
        return SetAlgebra(self._problem.circuit, order, self._complements, self._limits)

    @property
    def size(self) -> int:
        """The number of nodes in the tables."""
        sketched = sum(each.table.size for each in self._sketches.values())
        return int(self.algebra.families.size + self.algebra.functions.size + sketched)

    def empty(self) -> None:
        """Frees the tables. No edge stays valid."""
        self._minimal: dict[int, int] = {}
        self.algebra = self._algebra(self._order)
        self._sketches: dict[bool, Sketch] = {}

    def under(self, probabilities: Mapping[int, float]) -> Workspace:
        """The same families and functions, with these probabilities for some variables."""
        found = copy(self)
        found._changes, found._sketches, found._unions = probabilities, {}, self._unions
        vars(found).pop("_probabilities", None)
        return found

    def fixing(self, constants: Mapping[int, bool]) -> Workspace:
        """The families as they are where some variables are constants; itself if they stay.

        No literal may have a negation, other than the variables for negated events.
        """
        ends = {}
        for value in (False, True):  # a module is constant if the other events cannot change it
            rest = array("d", [not value, value]) * (len(self._problem.probabilities) // 2)
            for node, own in constants.items():
                rest[2 * node], rest[2 * node + 1] = own, not own
            heads = self._unions.head_probabilities(rest).items()
            ends.update({head: value for head, (p, _) in heads if p == value})
        levels = self.algebra.levels
        fixed = {levels[n]: x for n, x in (*ends.items(), *constants.items()) if n in levels}
        if not fixed:
            return self
        found = copy(self)
        found._minimal, found._fixed = {}, (self, fixed)
        return found

    def deep(self, work: Callable[[], T], steps: int) -> T:
        """Does some work on the tables within a budget."""
        return self.algebra.deep(work, steps)

    def minimal(self, literal: int) -> int:
        """The minimal p-cuts of one of the recipes' literals."""
        if literal not in self._minimal and self._fixed:
            plain, levels = self._fixed
            self._minimal[literal] = self.algebra.fixed(plain.minimal(literal), levels)
        elif literal not in self._minimal:
            local, nodes = self._tops[literal], empty_nodes()
            root = link(nodes, local.function, [self.algebra.levels[n] for n in self._order])
            solve = self.algebra.families.solve
            self._minimal[literal] = solve(Diagram(nodes, root), local.monotone)
        return self._minimal[literal]

    def sets(self, recipe: Recipe) -> int:
        """The family of a recipe, before any rule."""
        family = self.minimal(recipe.failed)
        for literal in recipe.impossible:
            family = self.algebra.meeting(family, literal ^ 1)
        for literal in recipe.succeeded:
            family = self.algebra.families.without(family, self.minimal(literal))
        return family

    def linked(self, family: int) -> Diagram:
        """A family as a linked ZBDD, with the sets of its modules."""
        return self._modules.family(self.algebra.order, self.algebra.family(family))

    @cached_property
    def expanded(self) -> SetAlgebra:
        """A table for selections from linked families, which have events in place of modules."""
        return self._algebra(self._modules.events(self._order))

    @cached_property
    def _unions(self) -> Modules:
        return self._modules.as_unions()

    def solution(self, function: Diagram) -> Solution:
        """A function over the levels of the algebra, as one over the events."""
        order = self.algebra.variables
        local = ModuleDiagrams(function, len(order), False, self._problem.effort)
        return Solution(self._unions, SolvedModule(order, local))

    @cached_property
    def _probabilities(self) -> array[float]:
        """By level of a function: the probability of its variable, and that of the opposite."""
        probabilities = array("d", self._problem.probabilities)
        for node, p in self._changes.items():
            probabilities[2 * node], probabilities[2 * node + 1] = p, 1 - p
        heads = self._unions.head_probabilities(probabilities)
        pairs = (heads.get(n) or probabilities[2 * n : 2 * n + 2] for n in self.algebra.variables)
        return array("d", [p for pair in pairs for p in pair] or [0.0, 0.0])

    def members(self) -> list[float]:
        """The probability of the member at each level of a family."""
        return [self._probabilities[x] for x in self.algebra.literals]

    def probability(self, function: Diagram) -> float:
        """The probability of a function over the levels of the algebra."""
        return float(edge_probabilities(function, self._probabilities, self._limits)[function.root])

    def sketch(self, lifted: bool = False) -> Sketch:
        """Where functions are approximated; if `lifted`, also for any one event being likely."""
        if lifted not in self._sketches:
            self._sketches[lifted] = Sketch(self.algebra, self._probabilities, self._limits, lifted)
        return self._sketches[lifted]
