"""The exit statuses, and the codes of the diagnostics that decide an outcome."""

from collections.abc import Iterable

from ftx.core.diagnostics import Diagnostic

FINDING, STOPPED = 1, 3

TIME_LIMIT, MEMORY_LIMIT, TOO_HARD = "time-limit", "memory-limit", "too-hard"
LIMITS = (TIME_LIMIT, MEMORY_LIMIT)
NO_PROBABILITY = "no-probability"
NOTHING_TO_ANALYSE = "nothing-to-analyse"
UNDEFINED_FLAG_SET = "undefined-flag-set"
UNSUPPORTED_SUBSTITUTION = "unsupported-substitution"
ZERO_EVENTS_FALSE = "zero-events-false"


def was_stopped(diagnostics: Iterable[Diagnostic]) -> bool:
    """Whether a limit kept back something that was asked for."""
    return any(d.code in (*LIMITS, TOO_HARD) and d.severity == "error" for d in diagnostics)


def was_withheld(diagnostics: Iterable[Diagnostic]) -> bool:
    """Whether a result has no value, since the model lacks its flag set."""
    return any(d.code == UNDEFINED_FLAG_SET and d.severity == "error" for d in diagnostics)


def lacks_data(diagnostics: Iterable[Diagnostic]) -> bool:
    """Whether a top was left out, since one of its events has no probability."""
    return any(d.code == NO_PROBABILITY for d in diagnostics)
