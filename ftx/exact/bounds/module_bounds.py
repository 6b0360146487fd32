"""The probability of a module whose BDD is not finished: exact by another method, or bounded."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from ftx.core.errors import LimitError
from ftx.core.limits import Limits
from ftx.exact.bounds.bracketing import Bracket, bracket
from ftx.exact.bounds.intervals import Interval, between, rough
from ftx.exact.effort import Effort
from ftx.exact.elimination.limits import HOPELESS, PER_STEP, scheduled, slicing
from ftx.exact.ordering.race import Race
from ftx.exact.threads import with_depth
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module
from ftx.model.stochastic.evaluate import Probability

if TYPE_CHECKING:
    from ftx.exact.elimination.slicing import Schedule

CLOSED = 1e-12
"""Bounds that are this close, relatively, differ by no more than rounding: they are the value."""
_FIRST_GAP = 0.05
_CLOSING = 5
"""Bounds are likely to meet if each level brings them so many times closer."""
_PROMISING = 2.0**42
_ANNEALED = 10_000
"""What brief annealing may be hoped to save, as a factor. Longer annealing saves more."""
_UNTIMED_LEVEL = 3
"""Without a time limit, bounds that are not closing are tightened as far as this level."""
_FEWEST_NODES = 16
_COMPARED_STEPS = 32_000_000
"""Up to this effort closing brackets are built in several orders, and then in the best."""

Leaves = Mapping[int, Interval]


class ModuleBounds:
    """What is known of one module. `exact` is set once a `method` has succeeded."""

    def __init__(self, circuit: Circuit, module: Module, effort: Effort) -> None:
        self._circuit, self._module, self._effort = circuit, module, effort
        self.exact: Probability | None = None
        self.method = "elimination"
        self.schedule: Schedule | None = None
        self._edges = sum(len(circuit.inputs[gate]) for gate in module.gates)
        self._cost = 0.0
        self._planned = self._bracketed = self._probed = -1
        self._brackets: list[tuple[Sequence[int], Bracket]] = []
        self._gaps: dict[tuple[int, ...], float] = {}
        """For each order that was tried, how far apart its bounds were at the latest level."""
        self._former_gap = _FIRST_GAP
        self._out_of_memory: set[str] = set()

    @property
    def promising(self) -> bool:
        """Whether elimination is likely to succeed at a later level."""
        return 0 < self._cost < _PROMISING and "elimination" not in self._out_of_memory

    @property
    def lead(self) -> int:
        """How many times likelier than the BDD another method is to give the value."""
        return 16 if self._closing or self.exact else 4 if self.promising else 1

    @property
    def can_tighten(self) -> bool:
        """Whether a later level could give better bounds."""
        more = self._effort.limits.time_limit is not None or self._bracketed < _UNTIMED_LEVEL
        return "bounds" not in self._out_of_memory and (more or self._closing)

    @property
    def _closing(self) -> bool:
        return self._gap * _CLOSING < self._former_gap and "bounds" not in self._out_of_memory

    @property
    def _gap(self) -> float:
        return min(self._gaps.values(), default=1.0)

    def close(self, race: Race, leaves: Leaves) -> None:
        """Tries a small bracket, and larger ones for as long as the bounds look like meeting."""
        if self._probed < self._effort.level and _are_exact(leaves):
            self._probed = self._effort.level
            self._attempt("bounds", partial(self._close, race, leaves))

    def plan(self, race: Race) -> None:
        """Improves the plan of elimination, and sets `schedule` once the effort allows it."""
        if self._planned < self._effort.level and not self.schedule:
            self._planned = self._effort.level
            self._attempt("elimination", partial(self._plan, race))

    def eliminate(self, race: Race, leaves: Leaves) -> None:
        """Plans, and carries the plan out if the effort allows."""
        if not self.exact and _are_exact(leaves):
            self.plan(race)
            self._attempt("elimination", partial(self._eliminate, leaves))

    def tighten(self, race: Race, leaves: Leaves) -> None:
        """Builds brackets as large as the effort allows."""
        level = self._effort.level
        if self._effort.limits.time_limit is None:
            level = min(level, _UNTIMED_LEVEL)
        if self._bracketed < level:
            self._bracketed = level
            steps = self._effort.steps >> 2 * (self._effort.level - level)
            self._attempt("bounds", partial(self._tighten, race, leaves, steps // 3))

    def interval(self, leaves: Leaves) -> Interval:
        """The best that is known. It needs no more time or memory than is already held."""
        if self.exact:
            return Interval(self.exact, self.exact)
        best = rough(self._circuit, self._module, leaves, self._effort.limits)
        for order, found in self._brackets:
            levels = [leaves[leaf] for leaf in order]
            best = best.within(between(found.implies, found.implied, levels, Limits()))
        return best

    def _attempt(self, method: str, work: Callable[[], None]) -> None:
        try:
            if method not in self._out_of_memory:
                work()
        except LimitError as stop:
            if not stop.is_memory:
                raise
            self._out_of_memory.add(method)

    def _plan(self, race: Race) -> None:
        effort, planner = self._effort, race.planner
        if planner.cost > min(HOPELESS, effort.steps * PER_STEP * _ANNEALED * 30**effort.level):
            return
        effort.limits.stage("planning the exact calculation")
        rotations = effort.steps // (2 if planner.cost < _PROMISING * _ANNEALED else 16)
        self.schedule = scheduled(planner, effort, rotations)
        self._cost = planner.cost

    def _eliminate(self, leaves: Leaves) -> None:
        if self.schedule:
            from ftx.exact.elimination.contract import contract

            effort = self._effort
            effort.limits.stage("eliminating")
            probabilities = {leaf: interval.low for leaf, interval in leaves.items()}
            gate = contract(self.schedule, probabilities, slicing(effort)[1], effort.limits)
            self.exact = gate.negated() if self._module.roots[0] & 1 else gate

    def _close(self, race: Race, leaves: Leaves) -> None:
        steps, closing = self._effort.steps, self._closing
        ranked = sorted(self._gaps, key=self._gaps.__getitem__)
        self._former_gap, self._gaps = self._gap if self._gaps else _FIRST_GAP, {}
        if not closing:
            self._bracket(ranked[0] if ranked else tuple(race.leading_order), leaves, steps // 16)
            if not self._closing:
                return
        self._bracketed = self._effort.level
        if closing and steps > _COMPARED_STEPS:
            self._bracket(ranked[0], leaves, steps)
            return
        race.planner.improve(steps // 16)
        for order in _orders(race, race.planner.order(larger_first=True)):
            if not self.exact:
                self._bracket(order, leaves, min(steps, _COMPARED_STEPS) // 2)

    def _tighten(self, race: Race, leaves: Leaves, steps: int) -> None:
        for order in _orders(race):
            if not self.exact:
                self._bracket(order, leaves, steps)
            steps //= 2

    def _bracket(self, order: tuple[int, ...], leaves: Leaves, steps: int) -> None:
        limits, keep = self._effort.limits, max(_FEWEST_NODES, steps // self._edges)
        limits.stage("tightening bounds")
        levels = [leaves[leaf] for leaf in order]
        probabilities = [Probability(level.high.p, level.low.q) for level in levels]
        work = partial(bracket, self._circuit, self._module, order, probabilities, keep, limits)
        found = with_depth(len(order), limits, work)
        self._brackets.append((order, found))
        low, high = between(found.implies, found.implied, levels, limits)
        self._gaps[order] = gap = max(map(_apart, low, high))
        if gap <= CLOSED:
            self.exact = Probability((low.p + high.p) / 2, (low.q + high.q) / 2)
            self.method, self._brackets = "bracketing", []


def _orders(race: Race, other: list[int] | None = None) -> Iterable[tuple[int, ...]]:
    """The order that leads the race is not always the one that loses least when cut."""
    return dict.fromkeys(map(tuple, filter(None, (other, race.leading_order, *race.orders[:3]))))


def _are_exact(leaves: Leaves) -> bool:
    return all(low == high for low, high in leaves.values())


def _apart(low: float, high: float) -> float:
    return 1 - low / high if high else 0.0
