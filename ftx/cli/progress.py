"""A progress line on the terminal."""

import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ftx.cli.console import is_terminal
from ftx.core.limits import Progress
from ftx.report.text import render

_QUIET_SECONDS = 0.7
_REFRESH_SECONDS = 0.1
_ERASE = "\r\x1b[K"


@contextmanager
def progress_line() -> Iterator[Progress | None]:
    """Shows what long work is doing on standard error, if that is a terminal, then erases it."""
    if not is_terminal(sys.stderr):
        yield None
        return
    start = time.monotonic()
    due = first = start + _QUIET_SECONDS

    def show(stage: str) -> None:
        nonlocal due
        if (now := time.monotonic()) >= due:
            due = now + _REFRESH_SECONDS
            line = render([f"{now - start:.0f} s  {stage}"], colour=False).rstrip()
            sys.stderr.write(_ERASE + line[: shutil.get_terminal_size().columns - 1])
            sys.stderr.flush()

    try:
        yield show
    finally:
        if due != first:
            sys.stderr.write(_ERASE)
            sys.stderr.flush()
