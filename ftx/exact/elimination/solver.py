"""Elimination as an engine: the unreduced circuit as one module, with no decision diagram."""

import math
import sys

from ftx.core.diagnostics import error
from ftx.core.errors import LimitError
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.elimination.contract import contract
from ftx.exact.elimination.limits import HOPELESS, PER_STEP, slicing
from ftx.exact.elimination.network import Network
from ftx.exact.elimination.plan import Planner
from ftx.exact.elimination.program import Contraction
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

    def evaluate(self, root: int) -> Value:
        """The root's probability."""
        circuit, effort = self.problem.circuit, self.problem.effort
        given = self.problem.probabilities
        if not circuit.inputs[root >> 1]:
            p = given[root] if root >> 1 else float(root)
            return Value(p, p, "elimination", never=root == 0)
        limits = effort.limits
        largest, jobs = slicing(effort)
        planner = self._planned(root)
        program = Contraction(planner.network, planner.plan())
        whole = program.fit(sys.maxsize)  # the cost unsliced, which the planner has allowed
        if program.fit(largest) > whole + 4 * effort.steps * PER_STEP:
            raise BudgetError
        del self._planners[root]
        leaves = planner.network.leaves
        probabilities = {leaf: Probability(given[2 * leaf], given[2 * leaf + 1]) for leaf in leaves}
        p = contract(program, probabilities, jobs, limits)[root & 1]
        never = False
        if p == 0 and len(leaves) < _NO_UNDERFLOW:
            halves = dict.fromkeys(leaves, Probability(0.5, 0.5))
            never = contract(program, halves, jobs, limits)[root & 1] == 0
        return Value(p, p, "elimination", never=never)

    def _planned(self, root: int) -> Planner:
        circuit, effort = self.problem.circuit, self.problem.effort
        if root not in self._planners:
            network = Network(circuit, module_of(circuit, [root]))
            self._planners[root] = Planner(network, effort.limits)
        planner, allowed = self._planners[root], effort.steps * PER_STEP
        if allowed / 50 < planner.cost < math.inf:
            planner.improve(effort.steps // 4)
        if planner.cost > HOPELESS:
            message = "the logic is too densely connected for the elimination engine"
            raise LimitError(error("too-hard", message, fix="use the default engine"))
        if planner.cost > allowed:
            raise BudgetError
        return planner
