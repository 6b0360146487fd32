"""Elimination as an engine: the unreduced circuit as one module, with no decision diagram."""

from ftx.core.diagnostics import error
from ftx.core.errors import LimitError
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.bdd.solution import Solution
from ftx.exact.elimination.composition import Composition, EliminatedPart
from ftx.exact.elimination.contract import contract
from ftx.exact.elimination.limits import HOPELESS, scheduled, slicing
from ftx.exact.elimination.network import Network
from ftx.exact.elimination.plan import Planner
from ftx.exact.engine import Problem, Value, ValueSolver
from ftx.logic.modules import module_of
from ftx.model.stochastic.evaluate import Probability

_NO_UNDERFLOW = 1000
"""So many halves can be multiplied in floating point."""


class EliminationSolver(ValueSolver):
    """Improves a root's plan at each level of effort, until it can afford to carry it out."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._planners: dict[int, Planner] = {}
        self._parts: dict[int, EliminatedPart] = {}
        self._functions: dict[int, Composition] = {}

    def evaluate(self, root: int) -> Value:
        """The root's probability."""
        circuit, effort = self.problem.circuit, self.problem.effort
        given = self.problem.probabilities
        if not circuit.inputs[root >> 1]:
            p = given[root] if root >> 1 else float(root)
            return Value(p, p, "elimination", never=root == 0)
        _, leaves, schedule = self._part(root)
        jobs, limits = slicing(effort)[1], effort.limits
        probabilities = {leaf: Probability(given[2 * leaf], given[2 * leaf + 1]) for leaf in leaves}
        p = contract(schedule, probabilities, jobs, limits)[root & 1]
        never = False
        if p == 0 and len(leaves) < _NO_UNDERFLOW:
            halves = dict.fromkeys(leaves, Probability(0.5, 0.5))
            never = contract(schedule, halves, jobs, limits)[root & 1] == 0
        return Value(p, p, "elimination", never=never)

    def solution(self, root: int) -> Solution:
        """Refuses, with `UsageError`."""
        raise self._refusal("gives no cut sets or Fussell-Vesely")

    def quantifier(self, root: int) -> Composition:
        """The root as one module. Raises one of `STOPS`."""
        if root not in self._functions:
            parts = [self._part(root)] if self.problem.circuit.inputs[root >> 1] else []
            self._functions[root] = Composition(root, parts, self.problem.effort)
        return self._functions[root]

    def _part(self, root: int) -> EliminatedPart:
        circuit, effort = self.problem.circuit, self.problem.effort
        if root in self._parts:
            return self._parts[root]
        if root not in self._planners:
            network = Network(circuit, module_of(circuit, [root]))
            self._planners[root] = Planner(network, effort.limits)
        planner = self._planners[root]
        schedule = scheduled(planner, effort, effort.steps // 4)
        if planner.cost > HOPELESS:
            message = "the logic is too densely connected for the elimination engine"
            raise LimitError(error("too-hard", message, fix="use the default engine"))
        if schedule is None:
            raise BudgetError
        del self._planners[root]
        self._parts[root] = EliminatedPart(root >> 1, planner.network.leaves, schedule)
        return self._parts[root]
