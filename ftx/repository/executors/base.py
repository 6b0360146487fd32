"""Where jobs run. A job carries all that it needs, so that no disk has to be shared."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal, NamedTuple, Protocol


class Job(NamedTuple):
    """A module-level function with one argument; both can be pickled.

    The job should keep to its limits by itself. If it does not, its process is ended.
    """

    function: Callable[[Any], Any]
    argument: Any
    time_limit: float | None = None
    memory_limit: int | None = None


class LostJob(NamedTuple):
    """Stands for the result of a job that gave none."""

    cause: Literal["time-limit", "memory-limit", "crash"]
    detail: str


class Executor(Protocol):
    """Runs jobs so that one that hangs or crashes harms no other."""

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        """Each job's index with its result or a `LostJob`, as they end. Closing it ends all."""
