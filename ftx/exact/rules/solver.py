"""Exact values after rules, and cut sets by a convention, for cases that have a `Processing`."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from typing import TypeVar

from ftx.core.errors import LimitError
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.bdd.diagram import BudgetError, Diagram, empty_nodes
from ftx.exact.bdd.kernel.passes import link
from ftx.exact.bdd.solution import Solution
from ftx.exact.engine import STOPS, Problem, Value
from ftx.exact.rules.after_rules import RuledCase, union
from ftx.exact.rules.set_algebra import SetAlgebra
from ftx.exact.rules.workspace import Workspace
from ftx.logic.rules.programs import Processing

T = TypeVar("T")

_SHARED_STEPS = 30_000_000
_EXACT_SHARE = 32
"""All cases together may spend so many times the effort's steps on exact unions."""
_CROWDED = 24_000_000
"""Tables with more nodes are emptied before the next case."""


class ProcessedSolver:
    """Each batch, such as the sequences of an event tree, shares a workspace if that is quick.

    Only the latest workspace is kept, so cases are best asked for batch by batch.
    """

    def __init__(
        self,
        problem: Problem,
        batches: Sequence[Sequence[Processing]],
        complements: Mapping[int, int],
        never: Collection[int],
    ) -> None:
        self._problem, self._effort = problem, problem.effort
        self._complements, self._never = complements, never
        self._batches = {each: batch for batch in batches for each in batch}
        self._latest: tuple[Collection[Processing], Workspace] | None = None
        self._values: dict[Processing, Value] = {}
        self._rulings: dict[Processing, RuledCase] = {}

    def value(self, case: Processing) -> Value:
        """The probability after rules. Bounds that are close enough come without a `stop`."""
        if case not in self._values or self._values[case].stop:
            known = self._values.get(case, Value(0.0, 1.0))
            try:
                found = self._ruling(case).value()
            except STOPS as stop:
                found = known._replace(stop=stop.bare() if isinstance(stop, LimitError) else stop)
                stop.__traceback__ = None
            self._values[case] = found
        return self._values[case]

    def solution(self, case: Processing) -> Solution:
        """The function after rules, or one within its close bounds. Raises one of `STOPS`."""
        return self._ruling(case).solution()

    def family(self, case: Processing) -> ProcessedZbdd:
        """The conventional cut sets after the rules. Raises one of `STOPS`."""
        return ProcessedZbdd(self._workspace(case), case, self._problem, self._exact_steps)

    @property
    def _exact_steps(self) -> int:
        return _EXACT_SHARE * self._effort.steps // len(self._batches)

    def _ruling(self, case: Processing) -> RuledCase:
        space = self._workspace(case)
        if case not in self._rulings:
            self._rulings[case] = RuledCase(space, case, self._effort, self._exact_steps)
        return self._rulings[case]

    def _workspace(self, case: Processing) -> Workspace:
        if self._latest and case in self._latest[0]:
            if self._latest[1].size > _CROWDED and case not in self._rulings:
                self._rulings.clear()
                self._latest[1].empty()
            return self._latest[1]
        self._latest, batch = None, self._batches[case]
        self._rulings.clear()
        if len(batch) > 1:
            with suppress(*STOPS):
                return self._build(batch, _SHARED_STEPS)
            self._batches.update({each: [each] for each in batch})
        return self._build([case], self._effort.steps)

    def _build(self, batch: Sequence[Processing], steps: int) -> Workspace:
        recipes = dict.fromkeys(recipe for each in batch for recipe in each.recipes)
        programs = list(dict.fromkeys(each.program for each in batch))
        space = Workspace(self._problem, recipes, programs, self._complements, self._never, steps)
        self._latest = set(batch), space
        return space


class ProcessedZbdd(CutSetZbdd):
    """What the rules make of all of a case's cut sets, `before`. Methods may raise `STOPS`."""

    def __init__(
        self, space: Workspace, case: Processing, problem: Problem, exact_steps: int
    ) -> None:
        assert case.sets
        self._exact_steps = exact_steps
        self._space, self._case, self._effort = space, case, problem.effort
        self._algebra, recipe = space.algebra, case.sets
        found = self._work(lambda: space.sets(recipe))
        self._edge = self._work(lambda: self._processed(space.algebra, found))
        before = CutSetZbdd(
            self._work(lambda: space.linked(found)), problem.probabilities, self._effort
        )
        same = self._edge == found
        after = before.diagram if same else self._work(lambda: space.linked(self._edge))
        super().__init__(after, problem.probabilities, problem.effort, before)

    def select(self, cutoff: float, max_order: int | None = None) -> CutSetZbdd:
        """As a tool does it: it cuts off, applies the rules, and may then cut off again."""
        before = after = self.before.select(cutoff, max_order)
        if self._case.program.steps:
            after = self._expanded(lambda t: self._processed(t, self._load(before)))
            if self._case.cuts_off_again and cutoff:
                after = after.select(cutoff)
        return CutSetZbdd(after.diagram, self._probabilities, self._effort, before)

    def with_raised(self, retained: CutSetZbdd, cutoff: float, max_order: int | None) -> CutSetZbdd:
        """The retained sets, and those that were cut off before a rule would have raised them."""
        if not self._case.program.steps:
            return retained
        reaching = CutSetZbdd.select(self, cutoff, max_order)
        return self._expanded(lambda t: t.families.unite(*map(self._load, (retained, reaching))))

    def union(self, solution: Callable[[], Solution]) -> float | None:
        """The probability that one of the sets has occurred, if that is within reach."""
        assert self._space.algebra is self._algebra
        try:
            return union(self._space, self._edge, self._effort, self._exact_steps)
        except BudgetError:
            return None

    def _work(self, work: Callable[[], T]) -> T:
        return self._space.deep(work, self._effort.pass_steps)

    def _processed(self, algebra: SetAlgebra, family: int) -> int:
        found = algebra.processed(family, self._case.program)
        changed = found != family and self._case.minimises_again
        return algebra.families.smallest(found) if changed else found

    def _load(self, selected: CutSetZbdd) -> int:
        table = self._space.expanded
        edge: int = table.families.load(selected.diagram, table.places)
        return edge

    def _expanded(self, work: Callable[[SetAlgebra], int]) -> CutSetZbdd:
        table, nodes = self._space.expanded, empty_nodes()
        diagram = self._space.deep(
            lambda: table.family(work(table)), self._effort.pass_steps, table
        )
        root = link(nodes, diagram, table.order)
        return CutSetZbdd(Diagram(nodes, root), self._probabilities, self._effort)
