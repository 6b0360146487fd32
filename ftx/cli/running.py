"""What every command does around its work: output, errors and exit status."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, NoReturn, TextIO

import typer

from ftx.cli.console import is_closed_pipe, is_terminal
from ftx.core.codes import FINDING, STOPPED
from ftx.core.diagnostics import Diagnostic, error
from ftx.core.errors import FtxError, UsageError
from ftx.report.json import Json, document
from ftx.report.terminal.average import remarks
from ftx.report.text import WARNINGS_SHOWN, diagnostic_lines, inert_json, render


class Outcome(NamedTuple):
    """What a command found. Only the form that is asked for gets built."""

    diagnostics: Sequence[Diagnostic]
    json: Callable[[], Json]
    lines: Callable[[], Iterable[str]]
    status: int = 0
    lines_hold_diagnostics: bool = False


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which unwinds the work as Ctrl-C does, so that drafts and workers are removed."""


def run(command: str, as_json: bool, work: Callable[[], Outcome]) -> NoReturn:
    """Does the work, prints its outcome or its error, and exits."""
    sys.set_int_max_str_digits(0)  # counts of cut sets are exact, whatever their size
    try:
        with _unwinding_on_sigterm():
            status, messages, results = _texts(command, as_json, work)
            _write(messages, sys.stderr)
            failure = _write(results, sys.stdout)
    except KeyboardInterrupt as stop:
        _write("ftx: interrupted\n", sys.stderr)
        number = signal.SIGTERM if isinstance(stop, _Terminated) else signal.SIGINT
        raise typer.Exit(128 + number) from None
    if failure and not is_closed_pipe(failure):  # a reader such as `head` has what it wants
        problem = error("cannot-write", f"cannot write to standard output: {failure.strerror}")
        _write(_rendered(diagnostic_lines([problem], 0), sys.stderr), sys.stderr)
        status = UsageError.exit_status
    raise typer.Exit(status)


def _texts(command: str, as_json: bool, work: Callable[[], Outcome]) -> tuple[int, str, str]:
    """The exit status, and all that goes to standard error and to standard output."""

    def shown(outcome: Outcome) -> tuple[int, str, str]:
        if as_json:
            text = document(command, outcome.diagnostics, outcome.json())
            return outcome.status, "", inert_json(text) + "\n"
        apart = () if outcome.lines_hold_diagnostics else outcome.diagnostics
        messages = _rendered(diagnostic_lines(apart, WARNINGS_SHOWN), sys.stderr)
        lines = list(outcome.lines())
        lines += remarks(command, outcome.diagnostics) if lines else ()
        return outcome.status, messages, _rendered(lines, sys.stdout)

    try:
        return shown(work())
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
    return shown(outcome)


@contextmanager
def _unwinding_on_sigterm() -> Iterator[None]:
    owner = os.getpid()

    def terminate(number: int, _frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)  # a second signal ends the process at once
        if os.getpid() != owner:  # a forked worker has nothing of its own to remove
            signal.raise_signal(number)
        raise _Terminated

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _rendered(lines: Iterable[str], stream: TextIO | None) -> str:
    return render(lines, "NO_COLOR" not in os.environ and is_terminal(stream))


def _write(text: str, stream: TextIO | None) -> OSError | None:
    """Writes the text, or returns why it could not. A stream that is closed is None."""
    if stream is None:
        return None
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError as problem:
        # Python flushes once more as it exits, and would report the failure in its own way.
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        return problem
    return None
