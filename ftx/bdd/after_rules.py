"""The value after rules: some set that the rules leave has occurred, and no succeeded tree's has.

Where the BDD of that is too large, the likeliest sets give a lower bound, and the sum of all the
others says how much can be missing.
"""

from ftx.bdd.diagram import BudgetError
from ftx.bdd.effort import Effort
from ftx.bdd.engine import CLOSE, Value
from ftx.bdd.kernel.passes import power_sum
from ftx.bdd.kernel.selection import Selection
from ftx.bdd.solution import Solution
from ftx.bdd.workspace import Workspace
from ftx.logic.programs import Processing
from ftx.model.errors import LimitError

_Path = tuple[int, int]
"""A family, and the function that must hold together with one of its sets."""

_FIRST_SHARE = 1e-5
_AIM = CLOSE / 4
"""Sums of several results, each within this, are then well within `CLOSE`."""


class AfterRules:
    """One case in a workspace. Asking again, with more effort, repeats little work."""

    def __init__(self, space: Workspace, case: Processing, effort: Effort) -> None:
        self._space, self._case, self._effort = space, case, effort
        self._found: tuple[Value, int] | None = None

    def value(self) -> Value:
        """The probability, or bounds with a `stop` unless they are close. May raise `STOPS`."""
        if self._found is None or self._found[0].stop:
            paths = self._space.deep(self._paths, self._effort.pass_steps)
            self._found = _probability(self._space, paths, self._effort)
        return self._found[0]

    def solution(self) -> Solution:
        """The function, or that of its close lower bound. Raises one of `STOPS`."""
        if stop := self.value().stop:
            raise stop
        assert self._found
        function = self._found[1]
        return self._space.deep(lambda: self._space.solution(function), self._effort.pass_steps)

    def attempt(self, steps: int) -> bool:
        """Whether the exact function is built after so much more work."""
        try:
            self._space.deep(lambda: _function(self._space, self._paths()), steps)
        except BudgetError:
            return False
        return True

    def _paths(self) -> list[_Path]:
        space, program = self._space, self._case.program
        algebra, found = space.algebra, []
        for recipe in self._case.paths or ():
            sets, forbidden = algebra.processed(space.sets(recipe), program), 0
            for tree in recipe.succeeded if sets else ():
                failing = algebra.occurred(algebra.undeleted(space.minimal(tree), program))
                forbidden = algebra.functions.disjoin(forbidden, failing)
            found.append((sets, forbidden ^ 1))
        return found


def union(space: Workspace, family: int, effort: Effort) -> float:
    """The probability that some set has occurred, to within `CLOSE`. Raises one of `STOPS`."""
    value, _ = _probability(space, [(family, 1)], effort)
    if value.stop:
        raise value.stop
    return (value.low + value.high) / 2


def _function(space: Workspace, paths: list[_Path]) -> int:
    table, function = space.algebra.functions, 0
    for sets, allowed in paths:
        function = table.disjoin(function, table.conjoin(space.algebra.occurred(sets), allowed))
    return function


def _exactly(space: Workspace, paths: list[_Path]) -> tuple[Value, int]:
    function = _function(space, paths)
    p = space.probability(function)
    return Value(p, p, "bdd", never=function == 0), function


def _probability(space: Workspace, paths: list[_Path], effort: Effort) -> tuple[Value, int]:
    """Also the function whose probability is the lower bound."""
    steps = effort.pass_steps if effort.alone else 4 * effort.steps
    try:
        return space.deep(lambda: _exactly(space, paths), steps)
    except (BudgetError, LimitError) as stop:
        if isinstance(stop, LimitError) and not stop.is_memory:
            raise
    return _bounds(space, paths, effort)


def _bounds(space: Workspace, paths: list[_Path], effort: Effort) -> tuple[Value, int]:
    algebra, chances, watch = space.algebra, space.member_chances, effort.watch

    def summed(family: int) -> float:
        return float(power_sum(algebra.family(family), chances, 1, watch))

    def leading(cutoff: float) -> tuple[Value, int]:
        chosen, rest = [], 0.0
        for sets, allowed in paths:
            selection = Selection(algebra.family(sets), chances, watch)
            selection.allow(effort.pass_steps)
            first = algebra.families.load(selection.select(cutoff, -1), algebra.own_places)
            rest += summed(algebra.families.difference(sets, first))
            chosen.append((first, allowed))
        function = _function(space, chosen)
        low = space.probability(function)
        return Value(low, min(1.0, low + rest), "bounds" if rest else "bdd"), function

    whole = min(1.0, space.deep(lambda: sum(summed(sets) for sets, _ in paths), effort.steps))
    best, cutoff = (Value(0.0, whole, "bounds"), 0), whole * _FIRST_SHARE
    try:
        while best[0].high > best[0].low * (1 + _AIM):
            best = space.deep(lambda: leading(cutoff), effort.pass_steps)  # noqa: B023
            gap, wanted = best[0].high - best[0].low, best[0].low * _AIM
            cutoff *= min(0.3, max(1e-3, wanted / gap / 2)) if gap else 1
    except (BudgetError, LimitError) as stop:
        if best[0].high > best[0].low * (1 + CLOSE):
            why = stop.bare() if isinstance(stop, LimitError) else BudgetError()
            return best[0]._replace(stop=why), best[1]
    return best
