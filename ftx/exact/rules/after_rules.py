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
from ftx.exact.engine import CLOSE, Value
from ftx.exact.rules.sketch import Sketched, Way
from ftx.exact.rules.workspace import Workspace
from ftx.logic.rules.programs import Processing

_FIRST_GRAIN = 1e-7
_FIRST_TURN = 300_000
_AIM = CLOSE / 2


def ways_of(space: Workspace, case: Processing, effort: Effort) -> list[Way]:
    """The families that define a case's value after rules. Raises one of `STOPS`."""
    algebra, program = space.algebra, case.program

    def ways() -> list[Way]:
        return [
            Way(sets, tuple(algebra.undeleted(space.minimal(x), program) for x in path.succeeded))
            for path in case.paths or ()
            if (sets := algebra.processed(space.sets(path), program))
        ]

    return space.deep(ways, effort.pass_steps)


class RuledFunction:
    """What is known of the OR of some ways. Methods may raise `STOPS`, and lose no work then.

    `exact` is its BDD once that is built, and `grain` that of the latest sketch.
    """

    def __init__(self, space: Workspace, ways: Sequence[Way], effort: Effort) -> None:
        self._space, self._ways, self._effort = space, ways, effort
        self.exact: Diagram | None = None
        self._tried = 0
        self.grain = 0.0

    @cached_property
    def known(self) -> Value:
        """The probability, or guaranteed bounds on it."""
        most = self._space.deep(partial(self._space.sketch().most, self._ways), 0)
        return Value(0.0, most, "bounds")

    @cached_property
    def size(self) -> int:
        """The number of nodes of its cut sets."""
        family = self._space.algebra.family
        return self._space.deep(lambda: sum(family(way.sets).size for way in self._ways), 0)

    @property
    def is_close(self) -> bool:
        """Whether the bounds leave room within `CLOSE` for those of other terms of a sum."""
        return self.known.high <= self.known.low * (1 + _AIM)

    def within(self, space: Workspace) -> "RuledFunction":
        """The same function, in its workspace `under` other data."""
        return RuledFunction(space, self._ways, self._effort)

    def build(self, steps: int) -> bool:
        """Whether so many steps give the exact function."""
        if self.exact is None and steps > self._tried:
            self._tried = steps
            if (function := _exact(self._space, self._ways, steps)) is not None:
                self.take(function)
        return self.exact is not None

    def take(self, function: Diagram) -> None:
        """Makes this its exact BDD."""
        p = self._space.probability(function)
        self.exact, self.known = function, Value(p, p, "bdd", never=function.root == 0)

    def refine(self, grain: float) -> None:
        """Narrows the bounds by one sketch, within the budget of the sketch's table."""
        _, low, high = self._sketched(grain, lifted=False)
        low, high = max(low, self.known.low), min(high, self.known.high)
        self.grain, self.known = (
            grain,
            Value(min(low, high), high, "bounds" if low < high else "bdd"),
        )

    def is_within(self, slack: float) -> bool:
        """Whether the bounds are close, or at most so far apart."""
        return self.is_close or self.known.high - self.known.low <= slack

    def narrow(self, steps: int, slack: float = 0.0) -> None:
        """Refines for so many steps, or until the bounds are close or within the slack."""
        self._space.sketch().table.allow(steps)
        with suppress(BudgetError):
            while not self.is_within(slack):
                low, high = self.known[:2]
                # The gap shrinks about thirtyfold as the grain shrinks a hundredfold.
                shrink = min(0.2, max(1e-4, (max(low * _AIM, slack) / 2 / (high - low)) ** 1.4))
                first = max(high * _FIRST_GRAIN, slack * _FIRST_GRAIN / CLOSE)
                self.refine(self.grain * shrink if self.grain else first)

    def value(self, exact_steps: int) -> Value:
        """The probability, or bounds with a `stop` unless they are close.

        Sketches and the exact function take turns, since a sketch is no help where events are
        likely or successes are not.
        """
        steps = _FIRST_TURN
        try:
            self.build(exact_steps)
            while not is_settled(self.known):
                if steps > self._effort.pass_steps:
                    return self.known._replace(stop=BudgetError())
                self.narrow(steps)
                if not is_settled(self.known):
                    self.build(2 * steps)
                steps *= 3
        except LimitError as limit:
            return self.known if is_settled(self.known) else self.known._replace(stop=limit.bare())
        return self.known

    def solution(self, grain: float) -> Solution:
        """The function, or a sketch that also holds where any one event is likely."""
        space, function = self._space, self.exact
        if function is None:
            sketch = space.sketch(lifted=True)
            sketch.table.allow(self._effort.pass_steps)
            edge = self._sketched(grain, lifted=True).edge
            function = space.deep(partial(sketch.function, edge), 0)
        return space.solution(function)

    def _sketched(self, grain: float, lifted: bool) -> Sketched:
        work = partial(self._space.sketch(lifted).of, self._ways, grain)
        return self._space.deep(work, self._effort.pass_steps)


def is_settled(value: Value) -> bool:
    """Whether a value is exact, or its bounds are close."""
    return value.high <= value.low * (1 + CLOSE)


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
