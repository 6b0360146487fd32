"""Small questions about logic that is no result: can it happen, and by which cut set."""

from array import array
from collections.abc import Mapping
from contextlib import suppress

from ftx.core.errors import ModelError
from ftx.core.limits import Limits
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.bdd.kernel.passes import edge_probabilities
from ftx.exact.bdd.solution import Solution
from ftx.exact.effort import Effort
from ftx.exact.engine import Problem, solver
from ftx.logic.circuit import FALSE, TRUE
from ftx.logic.from_model import Builder
from ftx.model.stochastic.evaluate import Evaluator

_MOST_FAILURES = 3
"""After so many diagrams that did not fit, no more are tried."""
_FLATTENING = 1e-4
"""Probabilities to this power keep their order, and all their products are close to 1."""


class Witnesses:
    """Answers at the lowest effort, or raises one of `STOPS`. Events of probability 0 are false."""

    def __init__(self, builder: Builder, limits: Limits) -> None:
        self._model, self._circuit = builder.model, builder.circuit
        self._evaluator, self._effort = Evaluator(builder.model), Effort(limits, 1)
        self._probabilities, self._weights = array("d"), array("d")
        self._known: dict[int, tuple[float, float]] = {}
        self._failures = 0

    def possible(self, literal: int) -> bool:
        """Whether the literal has a probability above 0."""
        root = self._prepared(literal)
        if root <= TRUE:
            return root == TRUE
        function = self._solution(root).function()
        return bool(
            edge_probabilities(function, self._probabilities, self._effort.limits)[function.root]
        )

    def cut_set(self, literal: int, favoured: Mapping[int, float]) -> list[int] | None:
        """The likeliest of the minimal cut sets in which the `favoured` variables weigh most."""
        root = self._prepared(literal)
        if root <= TRUE:
            return [] if root == TRUE else None
        for node in self._circuit.variables.keys() & self._circuit.cone([root]):
            self._weights[2 * node] = favoured.get(
                node, self._probabilities[2 * node] ** _FLATTENING
            )
        family = CutSetZbdd(self._solution(root).cut_sets(), self._weights, self._effort)
        return next((members for _, members in family.likeliest()), None)

    def _prepared(self, literal: int) -> int:
        circuit = self._circuit
        nodes = circuit.variables.keys() & circuit.cone([literal])
        for node in nodes - self._known.keys():
            self._known[node] = self._chance(node)
        never = {node: FALSE for node in nodes if not self._known[node][0]}
        root = circuit.substitute(circuit.unmarked([literal]), never)[0]
        for each in (self._probabilities, self._weights):
            each.extend([0.5] * (2 * len(circuit.inputs) - len(each)))
        for node in nodes:
            self._probabilities[2 * node], self._probabilities[2 * node + 1] = self._known[node]
        return root

    def _chance(self, node: int) -> tuple[float, float]:
        """An event without a probability, such as an initiator, may or may not occur."""
        name, expression = self._circuit.variables[node]
        if expression is not None:
            with suppress(ModelError):
                if not getattr(self._model.events.get(name), "initiator", False):
                    return self._evaluator.probability(expression, None)
                if not self._evaluator.value(expression, None):
                    return 0.0, 1.0
        return 0.5, 0.5

    def _solution(self, root: int) -> Solution:
        if self._failures >= _MOST_FAILURES:
            raise BudgetError
        problem = Problem(self._circuit, [root], self._probabilities, self._effort)
        try:
            return solver("kernel", problem).solution(root)
        except BudgetError:
            self._failures += 1
            raise
