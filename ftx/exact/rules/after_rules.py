"""The value after rules: some set that the rules leave has occurred, and no succeeded tree's has.

Where the BDD of that is too large, a sketch of it is refined until its bounds are close.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, partial

from ftx.core.errors import LimitError
from ftx.exact.bdd.diagram import BudgetError, Diagram
from ftx.exact.bdd.solution import Solution
from ftx.exact.effort import Effort
from ftx.exact.engine import CLOSE, Stop, Value
from ftx.exact.rules.sketch import Sketch, Sketched, Way
from ftx.exact.rules.workspace import Workspace
from ftx.logic.rules.programs import Processing

_FIRST_GRAIN = 1e-8
_FIRST_TURN = 300_000
_AIM = CLOSE / 2
_FLOOR = 1e-3
"""Importance, curves and trials change probabilities, so their sketch takes none to be rarer."""


class RuledCase:
    """One case in a workspace. Asking again, with more effort, repeats little work.

    The exact function gets `exact_steps` of work.
    """

    def __init__(
        self, space: Workspace, case: Processing, effort: Effort, exact_steps: int
    ) -> None:
        self._space, self._case = space, case
        self._effort, self._exact_steps = effort, exact_steps

    def value(self) -> Value:
        """The probability, or bounds with a `stop` unless they are close. May raise `STOPS`."""
        return _value(self._space, self._ways, self._effort, self._exact_steps)

    def solution(self) -> Solution:
        """The function, or a close sketch of it. Raises one of `STOPS`."""
        space, sketch = self._space, self._space.sketch(_FLOOR)
        found, stop = _raced(space, sketch, self._ways, self._effort, self._exact_steps)
        if stop:
            raise stop
        if isinstance(found, Sketched):
            found = space.deep(partial(sketch.function, found.edge), 0)
        return space.solution(found)

    @cached_property
    def _ways(self) -> list[Way]:
        space, program = self._space, self._case.program
        algebra = space.algebra

        def ways() -> list[Way]:
            return [
                Way(
                    sets,
                    tuple(algebra.undeleted(space.minimal(x), program) for x in path.succeeded),
                )
                for path in self._case.paths or ()
                if (sets := algebra.processed(space.sets(path), program))
            ]

        return space.deep(ways, self._effort.pass_steps)


def union(space: Workspace, family: int, effort: Effort, exact_steps: int) -> float:
    """The probability that some set has occurred, to within `CLOSE`. Raises one of `STOPS`."""
    value = _value(space, [Way(family)], effort, exact_steps)
    if value.stop:
        raise value.stop
    return (value.low + value.high) / 2


def _value(space: Workspace, ways: Sequence[Way], effort: Effort, exact_steps: int) -> Value:
    found, stop = _raced(space, space.sketch(), ways, effort, exact_steps)
    if isinstance(found, Sketched):
        method = "bounds" if found.low < found.high else "bdd"
        return Value(found.low, found.high, method, stop=stop)
    p = space.probability(found)
    return Value(p, p, "bdd", never=found.root == 0)


def _exact(space: Workspace, ways: Sequence[Way], steps: int) -> Diagram | None:
    algebra, table = space.algebra, space.algebra.functions

    def build() -> Diagram:
        function = 0
        for sets, forbidden in ways:
            way = algebra.occurred(sets)
            for family in forbidden:
                way = table.conjoin(way, algebra.occurred(family) ^ 1)
            function = table.disjoin(function, way)
        diagram: Diagram = algebra.function(function)
        return diagram

    try:
        with suppress(BudgetError):
            return space.deep(build, steps)
    except LimitError as stop:
        if not stop.is_memory:
            raise
    return None


def _raced(
    space: Workspace, sketch: Sketch, ways: Sequence[Way], effort: Effort, exact_steps: int
) -> tuple[Diagram | Sketched, Stop | None]:
    """The exact function, or a sketch with close bounds; or the best so far, and what stopped it.

    The two take turns, since a sketch is no help where events are likely or successes are not.
    """
    if (function := _exact(space, ways, exact_steps)) is not None:
        return function, None
    best = Sketched(0, 0.0, space.deep(partial(sketch.most, ways), 0))
    grain, steps = best.high * _FIRST_GRAIN, _FIRST_TURN
    stop: Stop = BudgetError()
    try:
        while steps <= effort.pass_steps:
            sketch.table.allow(steps)
            with suppress(BudgetError):
                while best.high > best.low * (1 + _AIM):
                    best = space.deep(partial(sketch.of, ways, grain), effort.pass_steps)
                    # The gap shrinks about thirtyfold as the grain shrinks a hundredfold.
                    share = best.low * _AIM / 2 / ((best.high - best.low) or 1)
                    grain *= min(0.2, max(1e-4, share**1.4))
            if best.high <= best.low * (1 + CLOSE):
                return best, None
            if (function := _exact(space, ways, 2 * steps)) is not None:
                return function, None
            steps *= 3
    except LimitError as limit:
        stop = limit.bare()
    return best, None if best.high <= best.low * (1 + CLOSE) else stop
