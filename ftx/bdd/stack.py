"""Room for the kernel's recursion, which goes one call deeper for each variable."""

import sys
import threading
from collections.abc import Callable
from typing import TypeVar

from ftx.bdd.kernel.table import COMPILED
from ftx.logic.watch import Watch

T = TypeVar("T")

_SHALLOW = 1000
_BYTES_PER_VARIABLE = 1024


def with_depth(variables: int, watch: Watch, work: Callable[[], T]) -> T:
    """Does the work on a stack that is deep enough for diagrams of so many variables."""
    if not COMPILED:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 4 * variables + 1000))
    if not COMPILED or variables < _SHALLOW:
        return work()
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        usual = threading.stack_size((variables * _BYTES_PER_VARIABLE >> 20) + 16 << 20)
        try:
            future = pool.submit(work)
        finally:
            threading.stack_size(usual)
        try:
            return future.result()
        except KeyboardInterrupt:
            watch.cancelled = True
            raise
