"""Limits on long work, and its progress."""

import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

from ftx.model.diagnostics import error
from ftx.model.errors import LimitError

Progress = Callable[[str], None]

_SMALL = 1 << 24
"""Without a stated limit, smaller requests are granted unchecked, which keeps small runs quick."""
_WEIGHING_SECONDS = 0.25
_HEADROOM = 0.94
"""Small requests, and pages granted but not yet touched, need some room as well."""
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class Watch:
    """Long loops call `tick` several times a second, which is also where Ctrl-C takes effect.

    `time_limit` is in seconds from now. `memory_limit` is in bytes, for the whole process.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.time_limit = time_limit
        self.memory_limit = memory_limit
        self.cancelled = False
        self._progress = progress
        self._start = time.monotonic()
        self._stage = ""
        self._next_weighing = 4 * _WEIGHING_SECONDS

    def name(self, text: str) -> None:
        """Names the work that now begins."""
        self._stage = text

    def stage(self, text: str) -> None:
        """Names the work that now begins, and ticks."""
        self._stage = text
        self.tick()

    def tick(self) -> None:
        """Shows progress, and raises `LimitError` once the time or the memory is used up."""
        if self.cancelled:
            raise KeyboardInterrupt
        if self._progress:
            self._progress(self._stage)
        elapsed = time.monotonic() - self._start
        if elapsed > self._next_weighing:  # Python's own objects grow without asking
            self._next_weighing = elapsed + _WEIGHING_SECONDS
            self.reserve(_SMALL)
        if self.time_limit is not None and elapsed > self.time_limit:
            message = f"stopped at the time limit of {self.time_limit:g} s"
            raise LimitError(error("time-limit", message, fix="raise --time-limit"))

    def reserve(self, size: int, process: int | None = None) -> None:
        """Raises `LimitError` unless this process, or the one given, may take `size` more bytes."""
        if self.memory_limit is None and size < _SMALL and process is None:
            return
        import psutil

        limit = self.memory_limit or default_memory_limit()
        if psutil.Process(process).memory_info().rss + size > _HEADROOM * limit:
            message = f"stopped at the memory limit of {limit / 2**20:,.0f} MB"
            raise LimitError(error("memory-limit", message, fix="raise --memory-limit"))


@cache
def default_memory_limit() -> int:
    """Three quarters of the memory that is free for this process, in a container too."""
    import psutil

    free = psutil.virtual_memory().available + psutil.Process().memory_info().rss
    for name in _CONTAINER_LIMITS:
        try:
            free = min(free, int(Path(name).read_text()))
        except (OSError, ValueError):
            continue
    return int(free) * 3 // 4
