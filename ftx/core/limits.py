"""Limits on long work, and its progress."""

import gc
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache, lru_cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from ftx.core.checkpoints import interruptible
from ftx.core.diagnostics import error
from ftx.core.errors import LimitError
from ftx.core.scalars import native

Progress = Callable[[str], None]
P = ParamSpec("P")
T = TypeVar("T")

WAIT_SECONDS = 0.1
"""The longest wait for another thread at a time, since on Windows Ctrl-C cannot break one."""

_RUN: "ContextVar[Limits | None]" = ContextVar("run", default=None)
_GRACE_SECONDS = 0.75
"""For work that lets a stopped run still name its tops and give their bounds."""
_TESTS_PER_WEIGHING = 10
"""Preparation takes a few megabytes between two weighings."""
_SMALL = 1 << 24
"""Without a stated limit, smaller requests are granted unchecked, which keeps small runs quick."""
_WEIGHING_SECONDS = 0.25
_HEADROOM = 0.94
"""Small requests, and pages granted but not yet touched, need some room as well."""
_YOUNG_OBJECTS = 100_000
"""Analyses make hardly any cycles, and Python's usual search for them outgrows the work itself."""
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class Limits:
    """Long loops call `tick` several times a second, which is also where Ctrl-C takes effect.

    `time_limit` is in seconds from now or, if it is that of a `limited` call, from the start of
    that call. `memory_limit` is in bytes, for the whole process.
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
        run = _RUN.get()
        # Not `monotonic`, which on Windows moves in steps of 16 ms.
        self._start: float = (
            run._start if run and run.time_limit == time_limit else time.perf_counter()
        )
        self._grace_ends = 0.0
        self._tests = 0
        self._stage = ""
        self._next_weighing = 4 * _WEIGHING_SECONDS

    @property
    def began(self) -> float:
        """The start of the time limit by the wall clock, which other processes share."""
        return time.time() - (time.perf_counter() - self._start)

    @began.setter
    def began(self, moment: float) -> None:
        self._start = time.perf_counter() - (time.time() - moment)

    def set_stage(self, text: str) -> None:
        """Names the work that now begins."""
        self._stage = text

    name = set_stage  # as release 0.1 called it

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
        elapsed = time.perf_counter() - self._start
        if elapsed > self._next_weighing:  # Python's own objects grow without asking
            self._next_weighing = elapsed + _WEIGHING_SECONDS
            self.reserve(_SMALL)
        self._require_time(elapsed)

    def require_grace(self) -> None:
        """Raises `LimitError` a short grace after it is first called past the time limit.

        Memory has no grace.
        """
        self.require_room()
        elapsed = time.perf_counter() - self._start
        if self.time_limit is not None and elapsed > self.time_limit:
            self._grace_ends = self._grace_ends or elapsed + _GRACE_SECONDS
            if elapsed > self._grace_ends:
                self._require_time(elapsed)

    def require_room(self) -> None:
        """Raises `LimitError` if a stated memory limit is reached. It is for `interruptible`."""
        self._tests += 1
        if self.memory_limit is not None and self._tests % _TESTS_PER_WEIGHING == 0:
            self.reserve(0)

    def _require_time(self, elapsed: float) -> None:
        if self.time_limit is not None and elapsed > self.time_limit:
            message = f"stopped at the time limit of {self.time_limit:g} s"
            raise LimitError(error("time-limit", message, fix="raise --time-limit"))

    def reserve(self, size: int, process: int | None = None) -> None:
        """Raises `LimitError` unless this process, or the one given, may take `size` more bytes."""
        if self.memory_limit is None and size < _SMALL and process is None:
            return
        limit = self.memory_limit or default_memory_limit()
        if _process(process or os.getpid()).memory_info().rss + size > _HEADROOM * limit:
            message = f"stopped at the memory limit of {limit / 2**20:,.0f} MB"
            raise LimitError(error("memory-limit", message, fix="raise --memory-limit"))


@lru_cache(maxsize=4)
def _process(number: int) -> Any:
    """Making the handle takes longer than weighing the process."""
    import psutil

    return psutil.Process(number)


def limited(function: Callable[P, T]) -> Callable[P, T]:
    """Counts the whole of a call against its keywords `time_limit` and `memory_limit`."""

    @wraps(function)
    def counted(*arguments: P.args, **keywords: P.kwargs) -> T:
        given: dict[str, Any] = keywords
        given.update({key: native(value) for key, value in given.items()})
        token = _RUN.set(Limits(given.get("time_limit"), given.get("memory_limit")))
        thresholds = gc.get_threshold()
        if 0 < thresholds[0] < _YOUNG_OBJECTS:
            gc.set_threshold(_YOUNG_OBJECTS, *thresholds[1:])
        try:
            return function(*arguments, **keywords)
        finally:
            _RUN.reset(token)
            if 0 < thresholds[0] < _YOUNG_OBJECTS:
                gc.set_threshold(*thresholds)

    return counted


@contextmanager
def preparing() -> Iterator[None]:
    """Holds reading, validation or the building of a circuit to the limits of the `limited` call.

    There is no result yet to save, so the `LimitError` ends the call.
    """
    run = _RUN.get()
    applies = run and (run.time_limit is not None or run.memory_limit is not None)
    with interruptible(run.require_grace) if run and applies else nullcontext():
        yield


def cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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
