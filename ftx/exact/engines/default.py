"""The default engine: reduce, split into modules, and solve each module in the kernel."""

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from typing import TYPE_CHECKING

from ftx.core.checkpoints import interruptible
from ftx.core.errors import LimitError
from ftx.exact.bdd.kernel.passes import edge_probabilities
from ftx.exact.bdd.modular import ModularBdd
from ftx.exact.bdd.solution import Solution
from ftx.exact.engine import STOPS, Problem, Stop, Value

if TYPE_CHECKING:
    from ftx.exact.bounds.solver import BoundsSolver
    from ftx.exact.elimination.composition import Composition

_SHARED_FROM = 200
"""Roots with fewer nodes are quick alone, and should not wait for the others."""
_SHARED_STEPS = 12_000_000
_PATIENCE = 8_000_000
"""A BDD gives more measures than elimination, and trials sooner, so it gets so many steps first."""


class KernelSolver:
    """Solves large roots with much in common in one diagram if that is quick, others one by one."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._effort = problem.effort
        self._solutions: dict[int, Solution] = {}
        self._groups: dict[int, ModularBdd] = {}
        self._valuations: dict[int, BoundsSolver] = {}
        self._values: dict[int, Value] = {}
        self._batches = {root: each for each in problem.batches or [problem.roots] for root in each}

    def value(self, root: int) -> Value:
        """The exact probability, from the BDD or another method, or else guaranteed bounds."""
        if root not in self._values or self._values[root].stop:
            valuation = self._valuations.get(root)
            lead = valuation.lead if valuation else 1
            found = self._value(root, self._effort.steps // lead)
            if found.stop and lead > 1 and self._effort.last:
                found = self._value(root, self._effort.steps)
            self._values[root] = found
        return self._values[root]

    def solution(self, root: int) -> Solution:
        """The diagrams. Raises one of `STOPS`."""
        return self._solve(root, self._effort.steps)

    def quantifier(self, root: int) -> "Solution | Composition":
        """The diagrams, or else the modules with elimination. Raises one of `STOPS`."""
        effort = self._effort
        steps = effort.steps if effort.last else max(effort.steps // 4, _PATIENCE)
        try:
            return self._solve(root, steps if root in self._valuations else effort.steps)
        except STOPS as stop:
            if self._problem.order or (isinstance(stop, LimitError) and not stop.is_memory):
                raise
            why = stop.with_traceback(None)
        if root not in self._valuations:
            from ftx.exact.bounds.solver import BoundsSolver

            if root not in self._groups:
                raise why
            self._valuations[root] = BoundsSolver(self._groups[root], self._problem)
        return self._valuations[root].composition(steps, why)

    def _value(self, root: int, steps: int) -> Value:
        valuation = self._valuations.get(root)
        try:
            function = self._solve(root, steps).function()
            p = edge_probabilities(function, self._problem.probabilities, self._effort.limits)[
                function.root
            ]
            return Value(p, p, "bdd", function.size, never=function.root == 0)
        except STOPS as stop:
            stop.with_traceback(None)
            if valuation:
                return valuation.value(steps, stop)
            try:
                return self._first_bounds(root, steps, stop)
            except LimitError as late:
                return Value(0.0, 1.0, stop=late.bare())

    def _first_bounds(self, root: int, steps: int, stop: Stop) -> Value:
        """Raises `LimitError` if the time is up, and the logic too large even for rough bounds."""
        from ftx.exact.bounds.solver import BoundsSolver

        in_grace = self._effort.limits.require_grace
        with interruptible(in_grace):
            group = self._groups.get(root) or ModularBdd(self._problem, [root], reduce=False)
        valuation = self._valuations[root] = BoundsSolver(group, self._problem)
        timed_out = isinstance(stop, LimitError) and not stop.is_memory
        with interruptible(in_grace) if timed_out else nullcontext():
            return valuation.value(steps, stop)

    def _solve(self, root: int, steps: int) -> Solution:
        if root not in self._solutions and (batch := self._batches.get(root)):
            for each in batch:
                self._batches.pop(each, None)
            if root in (roots := self._sharing(batch)):
                with suppress(*STOPS):
                    self._solutions |= ModularBdd(self._problem, roots).solutions(_SHARED_STEPS)
            else:
                self._batches |= dict.fromkeys(roots, roots)
        if root not in self._solutions:
            if root not in self._groups:
                self._groups[root] = ModularBdd(self._problem, [root])
            try:
                self._solutions |= self._groups[root].solutions(steps)
            finally:
                if not self._effort.alone:
                    self._groups[root].release()
            del self._groups[root]
            self._valuations.pop(root, None)
        return self._solutions[root]

    def _sharing(self, roots: Sequence[int]) -> list[int]:
        """The large ones among the roots, if they have much in common."""
        circuit = self._problem.circuit
        if len(roots) < 2 or self._problem.order:
            return []
        sizes = {root: n for root in roots if (n := len(circuit.cone([root]))) >= _SHARED_FROM}
        return list(sizes) if sum(sizes.values()) >= 2 * len(circuit.cone(sizes)) else []
