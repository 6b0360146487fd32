"""The interface of the exact engines."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ftx.core.diagnostics import error
from ftx.core.errors import LimitError, UsageError
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.bdd.solution import Solution
from ftx.exact.effort import Effort
from ftx.logic.circuit import Circuit

if TYPE_CHECKING:
    from ftx.exact.elimination.composition import Composition

DIAGRAM_ENGINES = {"kernel": "engines.default:KernelSolver", "dd": "engines.cudd:CuddSolver"}
"""The engines whose diagrams suit the kernel's passes. Elimination gives what follows
from probabilities under other data, and the others give only a probability."""
_CONNECTION = (
    *("top-down", "bottom-up", "bottom-up-1", "bottom-up-2", "bottom-up-3"),
    *("sharing", "hybrid", "hybrid-basic"),
)
ENGINES = {
    **DIAGRAM_ENGINES,
    "elimination": "elimination.solver:EliminationSolver",
    **dict.fromkeys(_CONNECTION, "reference.connection.solver:ConnectionSolver"),
}
"""The module in this package, and the class, of each engine."""

Stop = LimitError | BudgetError
STOPS = (LimitError, BudgetError)
"""A limit was reached; or the present effort is spent, and more may succeed."""

CLOSE = 1e-3
"""Bounds on a value after rules need be no closer than this, relatively."""


class Problem(NamedTuple):
    """Literals to solve. `probabilities` has the probability of each variable's two literals.

    Roots in one of the `batches`, such as those of an event tree, are likely to share much.
    """

    circuit: Circuit
    roots: Sequence[int]
    probabilities: Sequence[float]
    effort: Effort
    order: str | None = None
    engine: str = "kernel"
    batches: Sequence[Sequence[int]] = ()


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

    def quantifier(self, root: int) -> "Solution | Composition":
        """The diagrams, or else another way to quantify other data. Raises one of `STOPS`."""


class ValueSolver(ABC):
    """The solver of an engine that has no diagrams to give."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._values: dict[int, Value] = {}
        self._levels: dict[int, int] = {}

    @abstractmethod
    def evaluate(self, root: int) -> Value:
        """The exact probability. Raises one of `STOPS`."""

    def value(self, root: int) -> Value:
        """The exact probability, or the bounds 0 and 1."""
        known, effort = self._values.get(root), self.problem.effort
        if not known or (isinstance(known.stop, BudgetError) and self._levels[root] < effort.level):
            self._levels[root] = effort.level
            try:
                effort.limits.tick()
                self._values[root] = self.evaluate(root)
            except LimitError as stop:
                self._values[root] = Value(0.0, 1.0, stop=stop.bare())
            except BudgetError:
                self._values[root] = Value(0.0, 1.0, stop=BudgetError())
        return self._values[root]

    def solution(self, root: int) -> Solution:
        """Refuses, with `UsageError`."""
        raise self._refusal(
            "gives only a probability, and no cut sets, importance, curves or trials"
        )

    def quantifier(self, root: int) -> "Solution | Composition":
        """Refuses too."""
        return self.solution(root)

    def _refusal(self, why: str) -> UsageError:
        message = f"the {self.problem.engine} engine {why}"
        return UsageError(error("usage", message, fix="leave out --engine for these, or use dd"))


def engine_module(name: str) -> str:
    """The module and class of the engine of that name, or `UsageError`."""
    if name not in ENGINES:
        fix = "choose one of " + ", ".join(ENGINES)
        raise UsageError(error("usage", f"there is no engine {name}", fix=fix))
    return ENGINES[name]


def solver(name: str, problem: Problem) -> Solver:
    """The named engine's solver for a problem."""
    module, kind = engine_module(name).split(":")
    found: Solver = getattr(import_module(f"ftx.exact.{module}"), kind)(
        problem._replace(engine=name)
    )
    return found
