"""Makes a Windows shell and console behave as others do."""

import errno
import glob
import io
import os
import sys
from collections.abc import Collection, Sequence
from typing import TextIO


def is_terminal(stream: TextIO | None) -> bool:
    """Whether the stream is a terminal that obeys ANSI codes."""
    if stream is None or not stream.isatty():
        return False
    if sys.platform == "win32":
        from ftx.core.windows import enable_ansi_codes

        return enable_ansi_codes(stream)
    return True


def is_closed_pipe(problem: OSError) -> bool:
    """Whether writing failed only because the reader has gone."""
    return problem.errno == errno.EPIPE or (os.name == "nt" and problem.errno == errno.EINVAL)


def write_utf8() -> None:
    """Windows would give a pipe or a file its local code page, which lacks most letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not os.environ.get("PYTHONIOENCODING"):
            stream.reconfigure(encoding="utf-8", errors=stream.errors)


def expand_wildcards(words: Sequence[str], with_value: Collection[str]) -> list[str]:
    """Expands `*` and `?` in file names. The value of an option stays: it may be a pattern too."""
    expanded: list[str] = []
    is_value = False
    for word in words:
        is_pattern = not is_value and not word.startswith("-") and ("*" in word or "?" in word)
        found = glob.glob(word.replace("[", "[[]"), recursive=True) if is_pattern else []  # noqa: PTH207
        expanded += sorted(found) or [word]
        is_value = not is_value and word in with_value
    return expanded
