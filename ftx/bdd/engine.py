"""The interface of the exact engines."""

from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple, Protocol

from ftx.bdd.diagram import BudgetError
from ftx.bdd.effort import Effort
from ftx.bdd.solution import Solution
from ftx.logic.circuit import Circuit
from ftx.model.diagnostics import error
from ftx.model.errors import LimitError, UsageError

ENGINES = {"kernel": "ftx.bdd.native", "dd": "ftx.bdd.second_opinion"}
"""The module of each engine. It has a class `Solver`."""

Stop = LimitError | BudgetError
STOPS = (LimitError, BudgetError)
"""A limit was reached; or the present effort is spent, and more may succeed."""


class Problem(NamedTuple):
    """Literals to solve. `chances` has the probability of each variable's two literals."""

    circuit: Circuit
    roots: Sequence[int]
    chances: Sequence[float]
    effort: Effort
    order: str | None = None


class Value(NamedTuple):
    """The probability of a root, which is exact unless there is a `stop`.

    `never` says that the root is known to be false in every state.
    """

    low: float
    high: float
    method: str | None = None
    nodes: int | None = None
    never: bool = False
    stop: Stop | None = None


class Solver(Protocol):
    """Answers with what the problem's present effort achieves. Asking again repeats no work."""

    def value(self, root: int) -> Value:
        """The exact probability, or guaranteed bounds."""

    def solution(self, root: int) -> Solution:
        """The diagrams. Raises one of `STOPS`."""


def engine_module(name: str) -> str:
    """The module of the engine of that name, or `UsageError`."""
    if name not in ENGINES:
        fix = "choose one of " + ", ".join(ENGINES)
        raise UsageError(error("usage", f"there is no engine {name}", fix=fix))
    return ENGINES[name]


def solver(name: str, problem: Problem) -> Solver:
    """The named engine's solver for a problem."""
    found: Solver = import_module(engine_module(name)).Solver(problem)
    return found
