"""The probability of a module whose BDD is not finished: exactly by elimination, or bounded."""

from collections.abc import Callable, Mapping
from functools import partial

from ftx.core.errors import LimitError
from ftx.core.limits import Limits
from ftx.exact.bounds.bracketing import Bracket, bracket
from ftx.exact.bounds.intervals import Interval, between, rough
from ftx.exact.effort import Effort
from ftx.exact.elimination.limits import HOPELESS, PER_STEP, slicing
from ftx.exact.ordering.race import Race
from ftx.exact.threads import with_depth
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module
from ftx.model.stochastic.evaluate import Probability

_PROMISING = 2.0**42
_ANNEALED = 1000
"""What brief annealing may be hoped to save, as a factor. Longer annealing saves more."""
_UNTIMED_LEVEL = 3
"""Without a time limit, bounds are tightened as far as this level."""


class ModuleBounds:
    """What is known of one module. `exact` is set once elimination has succeeded."""

    def __init__(self, circuit: Circuit, module: Module, effort: Effort) -> None:
        self._circuit, self._module, self._effort = circuit, module, effort
        self.exact: Probability | None = None
        self._cost = 0.0
        self._planned = self._bracketed = -1
        self._brackets: list[tuple[tuple[int, ...], Bracket]] = []
        self._out_of_memory: set[str] = set()

    @property
    def promising(self) -> bool:
        """Whether elimination is likely to succeed at a later level."""
        return 0 < self._cost < _PROMISING and "elimination" not in self._out_of_memory

    @property
    def can_tighten(self) -> bool:
        """Whether a later level could give better bounds."""
        timed = self._effort.limits.time_limit is not None
        return "bounds" not in self._out_of_memory and (timed or self._bracketed < _UNTIMED_LEVEL)

    def eliminate(self, race: Race, leaves: Mapping[int, Interval]) -> None:
        """Improves the plan, and carries it out if the effort allows."""
        if self._planned < self._effort.level and all(a == b for a, b in leaves.values()):
            self._planned = self._effort.level
            self._attempt("elimination", partial(self._eliminate, race, leaves))

    def tighten(self, race: Race, leaves: Mapping[int, Interval]) -> None:
        """Builds a bracket as large as the effort allows."""
        level = self._effort.level
        if self._effort.limits.time_limit is None:
            level = min(level, _UNTIMED_LEVEL)
        if self._bracketed < level:
            self._bracketed = level
            steps = self._effort.steps >> 2 * (self._effort.level - level)
            self._attempt("bounds", partial(self._bracket, race, leaves, steps))

    def interval(self, leaves: Mapping[int, Interval]) -> Interval:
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

    def _eliminate(self, race: Race, leaves: Mapping[int, Interval]) -> None:
        effort, limits, planner = self._effort, self._effort.limits, race.planner
        if planner.cost > min(HOPELESS, effort.steps * PER_STEP * _ANNEALED * 30**effort.level):
            return
        limits.stage("planning an elimination")
        if planner.cost > effort.steps * PER_STEP / 50:
            planner.improve(effort.steps // (2 if self._cost < _PROMISING else 8))
        self._cost = planner.cost
        if planner.cost > effort.steps * PER_STEP:
            return
        from ftx.exact.elimination.contract import contract
        from ftx.exact.elimination.program import Contraction

        largest, jobs = slicing(effort)
        program = Contraction(planner.network, planner.plan())
        if program.fit(largest) <= 4 * effort.steps * PER_STEP:
            limits.stage("eliminating")
            probabilities = {leaf: interval.low for leaf, interval in leaves.items()}
            gate = contract(program, probabilities, jobs, limits)
            self.exact = gate.negated() if self._module.roots[0] & 1 else gate

    def _bracket(self, race: Race, leaves: Mapping[int, Interval], steps: int) -> None:
        limits = self._effort.limits
        limits.stage("tightening bounds")
        edges = sum(len(self._circuit.inputs[gate]) for gate in self._module.gates)
        keep = max(16, steps // (3 * edges))
        # The order that leads the race is not always the one that loses least when cut.
        for order in dict.fromkeys(map(tuple, (race.leading_order, *race.orders[:3]))):
            probabilities = [Probability(leaves[leaf].high.p, leaves[leaf].low.q) for leaf in order]
            work = partial(bracket, self._circuit, self._module, order, probabilities, keep, limits)
            self._brackets.append((order, with_depth(len(order), limits, work)))
            keep = max(16, keep // 2)
