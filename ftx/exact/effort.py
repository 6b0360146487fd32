"""How hard to try. Every top is tried at one level before any is tried at the next."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TypeVar

from ftx.core.codes import TOO_HARD
from ftx.core.diagnostics import error
from ftx.core.errors import LimitError
from ftx.core.limits import Limits, cores
from ftx.exact.bdd.diagram import BudgetError

T = TypeVar("T")

_FIRST_STEPS = 2_000_000
_GROWTH = 4
_LAST_LEVEL = 4
"""Where work ends if no time limit does: some minutes for one top."""


class Effort:
    """Work is measured in kernel steps, about ten million a second, so results are repeatable."""

    def __init__(self, limits: Limits, jobs: int | None = None) -> None:
        self.limits = limits
        self.jobs = jobs or cores()
        self.level = 0
        self.alone = True
        """Whether just one top is unfinished, which may then keep its memory between levels."""

    @property
    def steps(self) -> int:
        """The budget of one method on one module."""
        return int(_FIRST_STEPS * _GROWTH ** min(self.level, 15))

    @property
    def pass_steps(self) -> int:
        """The budget of work on a finished BDD, which is likelier to end well."""
        return 16 * self.steps

    @property
    def last(self) -> bool:
        """Whether no level follows."""
        return self.limits.time_limit is None and self.level >= _LAST_LEVEL

    def require_more(self) -> None:
        """Raises `LimitError` unless unfinished work may be tried at another level."""
        self.limits.tick()
        if self.last:
            message = "stopped: the default work limit was reached"
            fix = "give --time-limit to go on for that long"
            raise LimitError(error(TOO_HARD, message, fix=fix))

    def run(self, items: Iterable[T], attempt: Callable[[T], bool], once: bool = False) -> list[T]:
        """Attempts each item in turn, level by level, until its attempt says that it is done.

        With `once` it tries the present level only, and returns those that are not done.
        """
        pending = list(items)
        while pending:
            self.alone = len(pending) == 1
            if pending := [item for item in pending if not attempt(item)]:
                self.level += 1
            if once:
                break
        return pending

    def retry(self, work: Callable[[], T]) -> T:
        """The result of one piece of work, at as much effort as it takes. Raises `LimitError`."""
        self.limits.tick()
        while True:
            with suppress(BudgetError):
                return work()
            self.require_more()
            self.level += 1
