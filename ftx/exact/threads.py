"""Threads for the kernel: to use more cores, and for recursion as deep as there are variables."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ftx.core.diagnostics import error
from ftx.core.errors import LimitError
from ftx.core.limits import WAIT_SECONDS, Limits
from ftx.exact.bdd.kernel.table import COMPILED

T = TypeVar("T")

_SHALLOW = 1000
_BYTES_PER_VARIABLE = 1024
_LEAST_BYTES_PER_VARIABLE = 400
_LARGEST_STACK = 255 << 20 if sys.platform == "win32" else sys.maxsize
_SETUP_BYTES_PER_VARIABLE = 400
"""Orders and tables of levels are Python's own objects, which grow without asking."""


def with_depth(variables: int, limits: Limits, work: Callable[[], T]) -> T:
    """Does the work on a stack that is deep enough for diagrams of so many variables."""
    if variables >= _SHALLOW:
        limits.reserve(_SETUP_BYTES_PER_VARIABLE * variables)
    return next(in_order([work], 1, variables, limits))


def in_order(
    works: Sequence[Callable[[], T]], jobs: int, variables: int, limits: Limits
) -> Iterator[T]:
    """The results in the order given, whatever the number of jobs. With one they come lazily."""
    if not COMPILED:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 4 * variables + 1000))
    if not COMPILED or (variables < _SHALLOW and min(jobs, len(works)) == 1):
        return (work() for work in works)
    if jobs == 1:
        return (_on_threads([work], 1, variables, limits)[0] for work in works)
    return iter(_on_threads(works, jobs, variables, limits))


def _on_threads(
    works: Sequence[Callable[[], T]], jobs: int, variables: int, limits: Limits
) -> list[T]:
    from concurrent.futures import ThreadPoolExecutor, wait

    pool = ThreadPoolExecutor(jobs)
    try:
        usual = threading.stack_size(_stack_size(variables))
        try:
            futures = [pool.submit(work) for work in works]
        finally:
            threading.stack_size(usual)
        for future in futures:
            while wait([future], WAIT_SECONDS).not_done:
                pass
            future.result()
        return [future.result() for future in futures]
    except KeyboardInterrupt:
        limits.cancelled = True
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _stack_size(variables: int) -> int:
    if variables * _LEAST_BYTES_PER_VARIABLE > _LARGEST_STACK:
        message = f"a diagram of {variables:,} variables needs a deeper stack than Windows gives"
        raise LimitError(error("memory-limit", message, fix="run it on Linux or macOS"))
    return min(((variables * _BYTES_PER_VARIABLE >> 20) + 16) << 20, _LARGEST_STACK)
