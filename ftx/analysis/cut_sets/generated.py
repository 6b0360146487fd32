"""A study's retained cut sets from the conventional generator, which sees no BDD."""

from collections.abc import Callable, Hashable
from functools import cached_property, partial
from typing import TypeVar

from ftx.analysis.cut_sets.results import ValueBracket
from ftx.analysis.cut_sets.truncation import CutSetsByCase, Truncation
from ftx.analysis.study import Study
from ftx.analysis.values import scale
from ftx.conventional.bracket import ProbabilityBracket, after_rules, deepened, of_logic
from ftx.conventional.events import EventData, SetLimit
from ftx.conventional.generate import Generation
from ftx.conventional.modules import ModularGeneration
from ftx.conventional.rules import Rules
from ftx.conventional.zbdd import EffortSpentError
from ftx.core.errors import LimitError
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.bdd.diagram import BudgetError, Diagram
from ftx.exact.threads import with_depth
from ftx.logic.circuit import FALSE
from ftx.logic.reduction import simplify
from ftx.logic.rules.literals import Recipe
from ftx.logic.targets import Case, Target

T = TypeVar("T")

_CROWDED = 1 << 23
"""The nodes, half a gigabyte, after which the next case starts on an empty table."""
_NARROWING = 2_000_000
"""The most steps spent on narrowing the bracket of one case."""
_DEEPENING = 3_000_000
"""The steps that `_FEW` cases may share, to narrow their brackets with sets beyond the cut-off."""
_FEW = 10
_NARROWING_PER_NODE = 300
_LEAST_NARROWING = 10_000


class GeneratedSets:
    """Keeps the families of one event tree at a time, so that its sequences share their trees."""

    def __init__(self, study: Study, truncation: Truncation) -> None:
        self._study, self._truncation = study, truncation
        self._batch: Hashable = None
        self._case: Case | None = None
        self._latest: tuple[Generation, Rules] | None = None
        self._folded = dict.fromkeys(study.never, FALSE)
        self._reduced: dict[int, int] = {}
        self._families: dict[Case, CutSetZbdd] = {}
        self._brackets: dict[Case, ValueBracket] = {}

    def retained(self, target: Target, steps: int | None = None) -> CutSetsByCase:
        """The sets of each case, in so many steps or the study's. Raises one of `STOPS`.

        Each case's bracket is found too, while its gates are at hand.
        """
        steps = self._study.effort.pass_steps if steps is None else steps
        self._study.limits.stage(f"{target.name}: generating cut sets conventionally")
        for case in target.cases:
            if case not in self._families:
                self._families[case] = self._on_table(target, case, steps, self._sets)
                if not self._study.missing:
                    self._brackets[case] = self._bracket(target, case, steps)
        found = [(case, self._families[case]) for case in target.cases]
        if not self._study.asked.totals:
            for case in target.cases:
                self._families.pop(case, None)
        return found

    def bracket(self, target: Target) -> ValueBracket | None:
        """On the target's true value. It is the trivial one for a case that was not generated."""
        if self._study.missing:
            return None
        parts = [self._brackets.get(case) or _trivial(case) for case in target.cases]
        return ValueBracket.of_sum(parts)

    def _on_table(
        self, target: Target, case: Case, steps: int, work: Callable[[Target, Case], T]
    ) -> T:
        study = self._study
        batch = _in_tree(target), target.event_tree or case.origin
        crowded = self._latest and self._latest[0].table.size > _CROWDED and case != self._case
        self._case = case
        if not self._latest or batch != self._batch or crowded:
            self._latest = None
            given = study.circuit, self._data, study.limits
            new = Generation(*given, shared=True) if batch[0] else ModularGeneration(*given)
            self._batch, self._latest = batch, (new, Rules(study.circuit, new.table, new.events))
        self._latest[0].table.allow(steps)
        try:
            depth = 2 * len(study.circuit.variables)
            return with_depth(depth, study.limits, lambda: work(target, case))
        except EffortSpentError:
            raise BudgetError from None
        except BaseException:
            self._latest = None  # it may have stopped while it grew, and its memory is needed
            raise

    @cached_property
    def _data(self) -> EventData:
        """A rule can take an event out of a discarded set, so bounds take that event as certain."""
        study = self._study
        programs = {c.processing.program for t in study.targets for c in t.cases if c.processing}
        removable = frozenset[int]().union(*(program.removed for program in programs))
        return EventData(study.probabilities, study.complements, dict.fromkeys(removable, 1.0))

    def _limit(self, case: Case) -> SetLimit:
        return SetLimit.of(self._truncation.least_probability(case), self._truncation.max_order)

    def _root(self, target: Target, literal: int) -> int:
        """Without the events that never occur. A top on its own is worth reducing too."""
        circuit = self._study.circuit

        def rebuilt(node: int, inputs: tuple[int, ...]) -> int:
            return 2 * node if inputs == circuit.inputs[node] else circuit.like(node, inputs)

        if self._study.never:
            (literal,) = circuit.translate([literal], self._folded, rebuilt)
        if _in_tree(target):
            return literal
        if literal not in self._reduced:
            self._reduced[literal] = simplify(circuit, [literal], self._study.limits).roots[0]
        return self._reduced[literal]

    def _sets(self, target: Target, case: Case) -> CutSetZbdd:
        """As a tool does it: it cuts off, applies the rules, and may then cut off again."""
        assert self._latest
        (generation, rules), study, processing = self._latest, self._study, case.processing
        table, limit = generation.table, self._limit(case)
        recipe = processing and processing.sets
        root = self._root(target, recipe.root(study.circuit) if recipe else case.root)
        before = after = generation.cut_sets(root, limit)[0]
        if processing and processing.program.steps:
            after = rules.processed(before, processing.program)
            if processing.minimises_again:
                after = table.minimal(after, True)
            if processing.cuts_off_again:
                after = table.truncate(after, limit.weight, SetLimit.of(0).order)
        order = generation.events.order().copy

        def exported(family: int, source: CutSetZbdd | None) -> CutSetZbdd:
            diagram = Diagram(*table.export(family, generation.events.members))
            return CutSetZbdd(diagram, study.probabilities, study.effort, source, order)

        found = exported(before, None)
        return found if after == before else exported(after, found)

    def _bracket(self, target: Target, case: Case, steps: int) -> ValueBracket:
        try:
            found = self._on_table(target, case, steps, self._probability_bracket)
        except (BudgetError, LimitError):
            return _trivial(case)
        low, high, discarded = (scale(case) * each for each in found)
        return ValueBracket(low, high, discarded)

    def _probability_bracket(self, target: Target, case: Case) -> ProbabilityBracket:
        assert self._latest
        (generation, rules), processing = self._latest, case.processing
        steps, deepening = _NARROWING // self._case_count, _DEEPENING // self._case_count
        if self._case_count > _FEW:  # the sets that reach the cut-off show how much it matters
            size = self._families[case].diagram.size
            steps = min(_NARROWING // _FEW, _LEAST_NARROWING + _NARROWING_PER_NODE * size)
            deepening = 0
        if processing and processing.paths:
            paths = [
                Recipe(
                    self._root(target, path.failed),
                    tuple([self._root(target, x) for x in path.succeeded]),
                )
                for path in processing.paths
            ]
            at = partial(after_rules, generation, rules, paths, processing.program, steps=steps)
        else:
            at = partial(of_logic, generation, self._root(target, case.root), steps=steps)
        return deepened(generation.table, at, self._limit(case), deepening)

    @cached_property
    def _case_count(self) -> int:
        return sum(len(target.cases) for target in self._study.targets)


def _in_tree(target: Target) -> bool:
    return target.kind != "gate"


def _trivial(case: Case) -> ValueBracket:
    return ValueBracket(0.0, scale(case), scale(case), "closer bounds take too much work")
