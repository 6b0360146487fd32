"""Warns of forks whose paths are not exclusive and complete.

Leaving something out is common, and is no fault: a path that is not drawn, a path that collects
nothing, or a factor such as non-recovery on one path. Only what the paths do collect is judged.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import combinations

from ftx.analysis.cautions.witnesses import Witnesses
from ftx.core.diagnostics import Diagnostic, warning
from ftx.core.errors import ModelError
from ftx.core.limits import Limits
from ftx.exact.engine import STOPS
from ftx.logic.circuit import FALSE, TRUE
from ftx.logic.event_trees.cases import constraints
from ftx.logic.event_trees.paths import Collected, Visit, signed
from ftx.logic.event_trees.sequences import Sequences
from ftx.model.instructions import CollectExpression, CollectFormula

FORK = "fork-paths"
_ROUNDING = 0.01
"""Factors may miss 1 by this share of the smallest, as three times 0.333 does."""
_MOST_CONTEXTS = 64
"""A fork that is sound only by what came before it is tried after so many paths."""


def unsound_forks(
    sequences: Sequences, initiators: Iterable[str], limits: Limits
) -> Iterator[Diagnostic]:
    """One warning for each such fork that these initiators reach."""
    judge, said = _Judge(sequences, limits), set()
    for initiator in initiators:
        for visit in (each for ends in sequences.walks(initiator) for each in ends.visits):
            if id(visit.fork) in said or len(visit.turns) < 2 or is_binary(visit):
                continue
            with suppress(ModelError, *STOPS):  # the analysis itself reports those
                if fault := judge.fault(visit):
                    said.add(id(visit.fork))
                    message = (
                        f"the paths of the fork on {visit.fork.functional_event} in "
                        f"{visit.tree.name} are not exclusive and complete: {fault}"
                    )
                    fix = "make exactly one path hold, as with a formula and its negation"
                    yield warning(FORK, message, visit.tree.at(visit.fork.line), fix)


def is_binary(visit: Visit) -> bool:
    """Whether the fork has two paths, which collect a formula and its negation and no more."""
    if [len(collected) for collected in visit.turns.values()] != [1, 1]:
        return False
    first, second = map(signed, visit.turns.values())
    return len(first) == 1 and second == [(first[0][0], not first[0][1])]


class _Judge:
    def __init__(self, sequences: Sequences, limits: Limits) -> None:
        self._sequences, self._flavours, self._limits = sequences, sequences.flavours, limits
        self._circuit = self._flavours.builder.circuit
        self._possible: dict[int, bool] = {}
        self._tried: Counter[int] = Counter()

    @cached_property
    def _search(self) -> Witnesses:
        return Witnesses(self._flavours.builder, self._limits)

    def fault(self, visit: Visit) -> str | None:
        """What is wrong with the fork, in words."""
        self._limits.tick()
        groups: dict[int | None, dict[str, float | None]] = defaultdict(dict)
        for state, collected in visit.turns.items():
            if collected:
                literal = self._literal(collected) if signed(collected) else None
                groups[literal][state] = self._factor(collected)
        groups.pop(FALSE, None)
        whole = all(visit.turns.values())
        for literal, factors in groups.items():
            values = [value for value in factors.values() if value is not None]
            if len(factors) > 1 and len(values) == len(factors):
                alone = whole and (literal is not None or len(groups) == 1)
                if fault := _sum_fault(values, alone):
                    return fault
        return self._logic_fault(visit, groups, whole and None not in groups)

    def _logic_fault(
        self, visit: Visit, groups: dict[int | None, dict[str, float | None]], whole: bool
    ) -> str | None:
        paths = [(x, state) for x, group in groups.items() if x is not None for state in group]
        plain = [(x, state) for x, state in paths if groups[x][state] is None]
        literals = [x for x, _ in plain]
        if self._can_happen(self._circuit.at_least(2, literals), visit):
            for (a, first), (b, second) in combinations(plain, 2):
                if self._can_happen(self._circuit.conjoin([a, b]), visit):
                    return f"{first} and {second} can both hold, so that risk is counted twice"
        gap = self._circuit.disjoin(x for x, _ in paths) ^ 1
        if whole and len(paths) > 1 and self._can_happen(gap, visit):
            return "it can happen that none of them holds, and then no sequence counts it"
        return None

    def _can_happen(self, literal: int, visit: Visit) -> bool:
        """Whether it can be true where the fork is reached."""
        if not self._is_possible(literal) or self._tried[id(visit.fork)] >= _MOST_CONTEXTS:
            return False
        circuit, setting = self._circuit, visit.before.setting
        rules = (self._flavours.literal(x, setting) for x in constraints(self._sequences.model))
        root = circuit.conjoin([literal, self._literal(visit.before.collected), *rules])
        if names := self._sequences.cases.initiators_under([root]):
            root = circuit.disjoin(self._sequences.cases.after(root, x) for x in sorted(names))
        found = self._is_possible(root)
        self._tried[id(visit.fork)] += not found
        return found

    def _is_possible(self, literal: int) -> bool:
        if literal <= TRUE:
            return literal == TRUE
        if literal not in self._possible:
            self._possible[literal] = False  # if the search is too costly, it is not repeated
            self._possible[literal] = self._search.possible(literal)
        return self._possible[literal]

    def _literal(self, collected: Sequence[Collected]) -> int:
        return self._circuit.conjoin(
            self._flavours.literal(step.formula, setting)
            for step, setting, _ in collected
            if isinstance(step, CollectFormula)
        )

    def _factor(self, collected: Sequence[Collected]) -> float | None:
        values = [
            self._flavours.value(step.expression, setting, where)
            for step, setting, where in collected
            if isinstance(step, CollectExpression)
        ]
        return math.prod(values) if values else None


def _sum_fault(factors: Sequence[float], whole: bool) -> str | None:
    total = math.fsum(factors)
    if factors.count(1) == 1 and total <= 1 + _ROUNDING:
        return None  # success is taken as certain beside a rare failure
    slack = max(_ROUNDING * min(filter(None, factors), default=0.0), 1e-12)
    if total > 1 + slack or (whole and total < 1 - slack):
        return f"their factors add up to {total:.12g}, not 1"
    return None
