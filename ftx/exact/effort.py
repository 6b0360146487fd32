"""How hard to try. Every top is tried at one level before any is tried at the next."""

from ftx.core.limits import Limits
from ftx.exact.threads import cores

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
