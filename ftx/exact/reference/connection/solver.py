"""The connection methods as engines."""

import math
import sys
from collections.abc import Callable
from functools import partial

from ftx.core.diagnostics import error
from ftx.core.errors import LimitError
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.engine import Problem, Value, ValueSolver
from ftx.exact.reference.connection.bottom_up import (
    as_listed,
    bottom_up,
    earliest_root,
    fewest_terminals,
)
from ftx.exact.reference.connection.forest import ONE, ZERO, Forest
from ftx.exact.reference.connection.hybrid import hybrid
from ftx.exact.reference.connection.top_down import top_down

METHODS: dict[str, Callable[[Forest], int]] = {
    "top-down": top_down,
    "bottom-up": partial(bottom_up, trial=fewest_terminals),
    "bottom-up-1": partial(bottom_up, trial=as_listed),
    "bottom-up-2": partial(bottom_up, trial=earliest_root),
    "bottom-up-3": partial(bottom_up, trial=fewest_terminals),
    "sharing": partial(bottom_up, trial=fewest_terminals, sharing=True),
    "hybrid": partial(hybrid, advanced=True),
    "hybrid-basic": partial(hybrid, advanced=False),
}
NODE_BUDGET = 600_000
"""Nodes made or copied for one top: a second or two."""
_AFTER_FAILURE = 30
"""By what the budget is divided for a top at least as large as one that has exhausted it."""
_DEEPEST = 200_000


class ConnectionSolver(ValueSolver):
    """Gives each root one try, whatever the effort."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._too_large = math.inf

    def evaluate(self, root: int) -> Value:
        """The sum over the paths of the root's diagram."""
        circuit, name = self.problem.circuit, self.problem.engine
        size = len(circuit.cone([root]))
        budget = NODE_BUDGET // (_AFTER_FAILURE if size >= self._too_large else 1)
        usual = sys.getrecursionlimit()
        sys.setrecursionlimit(max(usual, _DEEPEST))  # calls within Python take no C stack
        try:
            forest = Forest(circuit, root, budget, self.problem.effort.limits)
            if forest.is_event(forest.top):
                diagram = forest.decide(forest.top, ONE, ZERO)
            else:
                diagram = forest.top if forest.top <= ONE else METHODS[name](forest)
        except (BudgetError, RecursionError):
            self._too_large = min(self._too_large, size)
            message = f"the {name} engine stopped at its budget of {budget:,} nodes"
            fix = "use the default engine"
            if budget < NODE_BUDGET:
                message += " for a top no smaller than one that did not fit"
                fix += ", or give one --top the whole budget"
            raise LimitError(error("node-budget", message, fix=fix)) from None
        finally:
            sys.setrecursionlimit(usual)
        p, q, nodes = forest.quantify(diagram, self.problem.probabilities)
        p = p if p <= q else 1 - q  # the smaller sum has the smaller rounding error
        return Value(p, p, name, nodes, never=diagram == ZERO)
