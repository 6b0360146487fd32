"""The interface of the exact engines."""

from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple, Protocol

from ftx.bdd.solution import Solution
from ftx.logic.circuit import Circuit
from ftx.logic.watch import Watch
from ftx.model.diagnostics import error
from ftx.model.errors import LimitError, UsageError

ENGINES = {"kernel": "ftx.bdd.native", "dd": "ftx.bdd.second_opinion"}

Answers = dict[int, Solution | LimitError]
"""For each root literal its solution, or the limit that stopped it."""


class Problem(NamedTuple):
    """Literals to solve. `chances` has the probability of each variable's two literals."""

    circuit: Circuit
    roots: Sequence[int]
    chances: Sequence[float]
    watch: Watch


class Engine(Protocol):
    """A module that solves problems."""

    def solve(self, problem: Problem) -> Answers:
        """An answer for every root."""


def engine_named(name: str) -> Engine:
    """The engine of that name, or `UsageError`."""
    if name not in ENGINES:
        fix = "choose one of " + ", ".join(ENGINES)
        raise UsageError(error("usage", f"there is no engine {name}", fix=fix))
    engine: Engine = import_module(ENGINES[name])
    return engine
