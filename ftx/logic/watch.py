"""Limits on long work, and its progress."""

import time
from collections.abc import Callable

from ftx.model.diagnostics import error
from ftx.model.errors import LimitError

Progress = Callable[[str], None]


class Watch:
    """Long loops call `tick` several times a second, which is also where Ctrl-C takes effect.

    `time_limit` is in seconds from now and `memory_limit` in bytes.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.time_limit = time_limit
        self.memory_limit = memory_limit
        self._progress = progress
        self._start = time.monotonic()
        self._stage = ""

    def stage(self, text: str) -> None:
        """Names the work that now begins."""
        self._stage = text
        self.tick()

    def tick(self) -> None:
        """Shows progress, and raises `LimitError` once the time is up."""
        if self._progress:
            self._progress(self._stage)
        if self.time_limit is not None and time.monotonic() - self._start > self.time_limit:
            message = f"stopped at the time limit of {self.time_limit:g} s"
            raise LimitError(error("time-limit", message, fix="raise --time-limit"))
