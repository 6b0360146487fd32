"""Where jobs run."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from ftx.core.jobs import Job, LostJob

__all__ = ["Executor", "Job", "LostJob"]


class Executor(Protocol):
    """Runs jobs so that one that hangs or crashes harms no other."""

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        """Each job's index with its result or a `LostJob`, as they end. Closing it ends all."""
