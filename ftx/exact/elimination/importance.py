"""How a composition depends on each event, in the terms that a BDD's `Sensitivity` has."""

from array import array
from collections.abc import Collection, Sequence

from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.bdd.importance import Allowance
from ftx.exact.elimination.composition import Composition

_CHEAP = 5e10
"""Multiplications, about a second or two, that structural importance may add."""


class EliminatedSensitivity:
    """Results are by variable node. Every method may raise one of `STOPS`."""

    def __init__(self, function: Composition, probabilities: Sequence[float]) -> None:
        self._function, self._literals = function, len(probabilities)
        self.value, self._effects = function.effects(probabilities)

    def conditionals(self) -> dict[int, tuple[float, float]]:
        """The probability given that the event has not occurred, and given that it has."""
        return {node: (off, on) for node, (off, on, _) in self._effects.items()}

    def slopes(self) -> dict[int, float]:
        """The signed derivative by the event's probability."""
        return {node: effect.slope for node, effect in self._effects.items()}

    def structural(self) -> dict[int, float] | None:
        """The slopes where every event has probability one half; None if they are costly."""
        if self._function.cost(0, 1) > _CHEAP:
            return None
        _, effects = self._function.effects(array("d", [0.5]) * self._literals)
        return {node: effect.slope for node, effect in effects.items()}

    def critical(self, events: Collection[int]) -> dict[int, tuple[float, float]]:
        """Raises `BudgetError`: only a BDD tells failure from repair where an event has both."""
        raise BudgetError

    def unions(self, allowance: Allowance | None) -> dict[int, float]:
        """Raises `BudgetError`: only a BDD gives the minimal cut sets."""
        raise BudgetError
