"""The exit status that an outcome deserves."""

from collections.abc import Iterable

from ftx.core.diagnostics import Diagnostic

FINDING, STOPPED = 1, 3
UNDEFINED_FLAG_SET = "undefined-flag-set"
_STOPS = ("time-limit", "memory-limit", "too-hard")


def was_stopped(diagnostics: Iterable[Diagnostic]) -> bool:
    """Whether a limit kept back something that was asked for."""
    return any(d.code in _STOPS and d.severity == "error" for d in diagnostics)


def was_withheld(diagnostics: Iterable[Diagnostic]) -> bool:
    """Whether a result has no value, since the model lacks its flag set."""
    return any(d.code == UNDEFINED_FLAG_SET and d.severity == "error" for d in diagnostics)
