"""What every command does around its work: output, errors and exit status."""

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, NoReturn, TextIO

import typer

from ftx.model.diagnostics import Diagnostic, error
from ftx.model.errors import FtxError
from ftx.report.document import Json, document
from ftx.report.text import diagnostic_lines, render

FINDING, STOPPED = 1, 3
"""Exit statuses."""

_WARNINGS_SHOWN = 3


class Outcome(NamedTuple):
    """What a command found. Only the form that is asked for gets built."""

    diagnostics: Sequence[Diagnostic]
    json: Callable[[], Json]
    lines: Callable[[], Iterable[str]]
    status: int = 0
    lines_hold_diagnostics: bool = False


def run(command: str, as_json: bool, work: Callable[[], Outcome]) -> NoReturn:
    """Does the work, prints its outcome or its error, and exits."""
    sys.set_int_max_str_digits(0)  # counts of cut sets are exact, whatever their size
    try:
        outcome = work()
    except FtxError as problem:
        outcome = Outcome(problem.diagnostics, dict, list, problem.exit_status)
    except MemoryError:
        outcome = Outcome(
            [error("memory-limit", "the machine ran out of memory")], dict, list, STOPPED
        )
    except Exception as problem:
        if os.environ.get("FTX_DEBUG"):
            raise
        fix = "report this with the model; FTX_DEBUG=1 shows where it happened"
        outcome = Outcome([error("internal-error", repr(problem), fix=fix)], dict, list, FINDING)
    if as_json:
        print(document(command, outcome.diagnostics, outcome.json()))
    else:
        if not outcome.lines_hold_diagnostics:
            _show(diagnostic_lines(outcome.diagnostics, _WARNINGS_SHOWN), sys.stderr)
        _show(outcome.lines(), sys.stdout)
    raise typer.Exit(outcome.status)


def _show(lines: Iterable[str], stream: TextIO) -> None:
    text = render(lines, stream.isatty() and "NO_COLOR" not in os.environ)
    encoding = stream.encoding or "utf-8"
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
    stream.flush()
