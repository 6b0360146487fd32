"""Exact values after rules, and cut sets by a convention, for cases that have a `Processing`."""

from __future__ import annotations

import weakref
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from ftx.core.errors import LimitError
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.bdd.diagram import Diagram, empty_nodes
from ftx.exact.bdd.kernel.passes import link
from ftx.exact.bdd.solution import Solution
from ftx.exact.engine import CLOSE, STOPS, Problem, Value
from ftx.exact.rules.after_rules import RuledFunction, is_settled, ways_of
from ftx.exact.rules.set_algebra import SetAlgebra
from ftx.exact.rules.shares import DataChange, Part, bound_totals, build_exactly, close_sum, scales
from ftx.exact.rules.sketch import Way
from ftx.exact.rules.workspace import Workspace
from ftx.logic.rules.programs import Processing

if TYPE_CHECKING:
    from ftx.exact.rules.variants import Question

_SHARED_STEPS = 30_000_000
_EXACT_SHARE = 32
"""All cases together may spend so many times the effort's steps on exact unions."""
_SPARE_SHARE = 32
"""A sequence that can no longer change a total gets the effort's steps divided by this."""
_FUNCTION_GRAIN = 1e-7
"""Of the sketches for importance, curves and trials, relative to the result that they serve."""
_CROWDED = 24_000_000
"""Tables with more nodes are emptied before the next case."""


class SolvedCase(NamedTuple):
    """What a solver knows of a case: its value, and its function as `part` gives it, if any."""

    value: Value | None
    scale: float | None
    part: Solution | None
    sketched: bool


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
        self._latest: tuple[set[Processing], Workspace] | None = None
        self._too_large: set[frozenset[Processing]] = set()
        self._values: dict[Processing, Value] = {}
        self._functions: dict[Processing, RuledFunction] = {}
        self._parts: dict[Processing, Solution] = {}
        self._scales: dict[Processing, float] = {}
        self.sketched: set[Processing] = set()
        """The cases for which a sketch was given in place of the function."""
        self._family: tuple[Processing, SetAlgebra, ProcessedZbdd] | None = None

    def settle(self, batch: Sequence[Processing], terms: Sequence[Part], parts: bool) -> bool:
        """Whether it could bound what a batch adds to each total closely.

        The cases of the terms then need no closer bounds than they have. With `parts`, their
        functions are kept for `part`.
        """
        self._batches |= dict.fromkeys(batch, batch)
        if not terms or not self._shares(batch):
            return False
        try:
            functions = {term.case: self._function(term.case, fresh=False) for term in terms}
            build_exactly(list(functions.values()), self._exact_steps)
            self._workspace(batch[0], fresh=False).sketch().table.allow(self._effort.pass_steps)
            bound_totals(terms, functions)
            for case, function in functions.items():
                function.narrow(self._effort.steps // _SPARE_SHARE)
                self._values[case] = function.known
            lows = {case: function.known.low for case, function in functions.items()}
            for case, scale in scales(terms, lows).items():
                if scale < self._scales.get(case, 2.0):
                    self._scales[case] = scale
                    self._parts.pop(case, None)
            with suppress(*STOPS):
                for case in functions if parts else ():
                    self.part(case)
        except STOPS:
            return False
        return True

    def value(self, case: Processing, settled: bool = False) -> Value:
        """The probability after rules. Bounds that are close enough come without a `stop`.

        If its batch is `settled`, they are close enough as they are.
        """
        known = self.known(case)
        if not (is_settled(known) or (settled and case in self._values and not known.stop)):
            try:
                known = self._function(case).value(self._exact_steps)
            except STOPS as stop:
                known = known._replace(stop=stop.bare() if isinstance(stop, LimitError) else stop)
                stop.__traceback__ = None
            self._values[case] = known
        return known

    def solution(self, case: Processing) -> Solution:
        """The function after rules, or one that is close to it. Raises one of `STOPS`."""
        function = self._function(case)
        if stop := (value := function.value(self._exact_steps)).stop:
            raise stop
        return self._solution(case, function, value.low)

    def part(self, case: Processing) -> Solution:
        """Like `solution`, but only as close as its totals need."""
        if case not in self._parts and case not in self._scales:
            self._parts[case] = self.solution(case)
        elif case not in self._parts:
            function = self._function(case)
            if self._values[case].method == "bdd":
                function.build(self._exact_steps)
            self._parts[case] = self._solution(case, function, self._scales[case])
        return self._parts[case]

    def _solution(self, case: Processing, function: RuledFunction, scale: float) -> Solution:
        if function.exact is None:
            self.sketched.add(case)
        return function.solution(_FUNCTION_GRAIN * scale)

    def values_under(
        self, weights: Mapping[Processing, float], changes: Sequence[DataChange]
    ) -> list[float]:
        """For each change, the weighted sum over its cases, to 0.1%. Raises one of `STOPS`.

        A sketch holds only near the data for which it was made, so each change gets its own.
        """
        pieces = self._pieces(weights)
        sums = [0.0] * len(changes)
        for cases in pieces:
            for place, change in enumerate(changes):
                if own := [case for case in cases if case in change.cases]:
                    sums[place] += self._value_under(own, weights, change, len(pieces))
        return sums

    def answer(self, questions: Sequence[Question]) -> None:
        """Gives each its bounds. Raises one of `STOPS`."""
        from ftx.exact.rules.variants import Variants

        pieces = self._pieces({case: None for each in questions for case in each.weights})
        while pieces:
            space = self._workspace((cases := pieces.pop())[0], fresh=False)
            if not (self._latest and self._latest[0].issuperset(cases)):
                pieces += [[case] for case in cases]
                continue
            self._functions.clear()  # the tables may be emptied
            self._family = None
            Variants(space, cases, self._effort, self._exact_steps).answer(questions, _CROWDED)

    def solved(self, case: Processing) -> SolvedCase:
        """What another solver can `adopt`."""
        value = self._values.get(case)
        value = None if value is None or value.stop else value
        return SolvedCase(
            value, self._scales.get(case), self._parts.get(case), case in self.sketched
        )

    def adopt(self, case: Processing, found: SolvedCase) -> None:
        """Of two answers for one case, it keeps the one for the smaller total."""
        scale = self._scales.get(case, 0.0) if case in self._values else 2.0
        if found.value is None or (found.scale or 0.0) >= scale:
            return
        self._values[case] = found.value
        self._scales.pop(case, None)
        self._parts.pop(case, None)
        if found.scale is not None:
            self._scales[case] = found.scale
        if found.part:
            self._parts[case] = found.part
        if found.sketched:
            self.sketched.add(case)

    def known(self, case: Processing) -> Value:
        """What has been found of its probability."""
        return self._values.get(case, Value(0.0, 1.0))

    def _pieces(self, cases: Iterable[Processing]) -> list[list[Processing]]:
        """The cases, in lists that share a workspace."""
        batches = defaultdict(list)
        for case in cases:
            batches[id(self._batches[case])].append(case)
        return [
            piece
            for own in batches.values()
            for piece in ([own] if self._is_shared(own[0]) else [[x] for x in own])
        ]

    def _is_shared(self, case: Processing) -> bool:
        return frozenset(self._batches[case]) not in self._too_large

    def _value_under(
        self,
        cases: list[Processing],
        weights: Mapping[Processing, float],
        change: DataChange,
        of: int,
    ) -> float:
        space = self._workspace(cases[0], fresh=False)
        if len(cases) > 1 and not (self._latest and self._latest[0].issuperset(cases)):
            return sum(self._value_under([x], weights, change, of * len(cases)) for x in cases)
        changed = space.under(change.probabilities)
        terms = [
            (weights[case], self._function(case, fresh=False).within(changed)) for case in cases
        ]
        changed.sketch().table.allow(self._effort.pass_steps)
        return close_sum(terms, change.expected / of)

    def family(self, case: Processing) -> ProcessedZbdd:
        """The conventional cut sets after the rules. Raises one of `STOPS`."""
        space = self._workspace(case)
        if not (self._family and self._family[:2] == (case, space.algebra)):
            slack = 0.0
            if case in self._scales and self._values[case].method != "bdd":
                slack = CLOSE * self._scales[case] / len(self._batches[case])
            found = ProcessedZbdd(space, case, self._problem, self._exact_steps, slack)
            self._family = case, space.algebra, found
        return self._family[2]

    @property
    def _exact_steps(self) -> int:
        return _EXACT_SHARE * self._effort.steps // len(self._batches)

    def _function(self, case: Processing, fresh: bool = True) -> RuledFunction:
        """Unless it may start on `fresh` tables, the other functions stay valid."""
        space = self._workspace(case, fresh)
        if case not in self._functions:
            ways = ways_of(space, case, self._effort)
            self._functions[case] = RuledFunction(space, ways, self._effort)
        return self._functions[case]

    def _workspace(self, case: Processing, fresh: bool = True) -> Workspace:
        if not (self._latest and case in self._latest[0]) and not self._shares(self._batches[case]):
            return self._build([case], self._effort.steps)
        assert self._latest
        if fresh and self._latest[1].size > _CROWDED and case not in self._functions:
            self._functions.clear()
            self._latest[1].empty()
        return self._latest[1]

    def _shares(self, batch: Sequence[Processing]) -> bool:
        """Whether the latest workspace now serves the whole batch."""
        if self._latest and self._latest[0].issuperset(batch):
            return True
        if len(batch) > 1 and frozenset(batch) not in self._too_large:
            with suppress(*STOPS):
                return bool(self._build(batch, _SHARED_STEPS))
            self._too_large.add(frozenset(batch))
        return False

    def _build(self, batch: Sequence[Processing], steps: int) -> Workspace:
        self._latest = self._family = None
        self._functions.clear()
        recipes = dict.fromkeys(recipe for each in batch for recipe in each.recipes)
        programs = list(dict.fromkeys(each.program for each in batch))
        space = Workspace(self._problem, recipes, programs, self._complements, self._never, steps)
        self._latest = set(batch), space
        return space


class ProcessedZbdd(CutSetZbdd):
    """What the rules make of all of a case's cut sets, `before`. Methods may raise `STOPS`.

    The bounds of its union may be `slack` apart, where that cannot change a total. Only the union
    needs the workspace, so that the families of a whole plant can be kept without their tables.
    """

    def __init__(
        self, space: Workspace, case: Processing, problem: Problem, exact_steps: int, slack: float
    ) -> None:
        assert case.sets
        self._exact_steps, self._slack = exact_steps, slack
        self._space, self._case, self._effort = weakref.ref(space), case, problem.effort
        self._algebra, self._table = weakref.ref(space.algebra), space.expanded
        recipe, steps = case.sets, self._effort.pass_steps
        found = space.deep(lambda: space.sets(recipe), steps)
        self._edge = space.deep(lambda: self._processed(space.algebra, found), steps)
        data, order = (problem.probabilities, problem.effort), self._table.order.copy
        before = CutSetZbdd(space.deep(lambda: space.linked(found), steps), *data, order=order)
        same = self._edge == found
        after = before.diagram if same else space.deep(lambda: space.linked(self._edge), steps)
        super().__init__(after, *data, before, order)

    def select(self, cutoff: float, max_order: int | None = None) -> CutSetZbdd:
        """As a tool does it: it cuts off, applies the rules, and may then cut off again."""
        before = after = self.before.select(cutoff, max_order)
        if self._case.program.steps and before.diagram.root:
            after = self._expanded(lambda t: self._processed(t, self._load(before)))
            if self._case.cuts_off_again and cutoff:
                after = after.select(cutoff)
        return self.like(after.diagram, before)

    def with_raised(self, retained: CutSetZbdd, cutoff: float, max_order: int | None) -> CutSetZbdd:
        """The retained sets, and those that were cut off before a rule would have raised them."""
        if not self._case.program.steps:
            return retained
        reaching = CutSetZbdd.select(self, cutoff, max_order)
        if not reaching.diagram.root:
            return retained
        return self._expanded(lambda t: t.families.unite(*map(self._load, (retained, reaching))))

    def union(self, solution: Callable[[], Solution]) -> tuple[float, float] | None:
        """Close bounds on the probability that one of the sets has occurred, if within reach."""
        space = self._space()
        assert space and space.algebra is self._algebra()
        function = RuledFunction(space, [Way(self._edge)], self._effort)
        if self._slack:
            function.narrow(self._effort.steps // _SPARE_SHARE)
            function.narrow(self._effort.pass_steps, self._slack)
            if function.is_within(self._slack):
                return function.known[:2]
        value = function.value(self._exact_steps)
        if isinstance(value.stop, LimitError):
            raise value.stop
        return None if value.stop else value[:2]

    def _processed(self, algebra: SetAlgebra, family: int) -> int:
        found = algebra.processed(family, self._case.program)
        changed = found != family and self._case.minimises_again
        return algebra.families.smallest(found) if changed else found

    def _load(self, selected: CutSetZbdd) -> int:
        edge: int = self._table.families.load(selected.diagram, self._table.places)
        return edge

    def _expanded(self, work: Callable[[SetAlgebra], int]) -> CutSetZbdd:
        table, nodes = self._table, empty_nodes()
        diagram = table.deep(lambda: table.family(work(table)), self._effort.pass_steps)
        return self.like(Diagram(nodes, link(nodes, diagram, table.order)))
