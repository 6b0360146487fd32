"""The `ftx` command."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer

import ftx
from ftx.cli.console import expand_wildcards, write_utf8
from ftx.cli.headings import GroupedCommand
from ftx.core.diagnostics import error
from ftx.core.errors import UsageError
from ftx.report.json import document

COMMANDS = (
    "check",
    "validate",
    "convert",
    "diff",
    "analyze",
    "cutsets",
    "mission",
    "simplify",
    "info",
    "ci",
    "formats",
    "explain",
)
"""Each is a module of this package with a function `command`."""


def _show_version(wanted: bool) -> None:
    if wanted:
        from ftx.exact.bdd.kernel.table import COMPILED

        print(f"ftx {ftx.__version__}")
        print(f"kernel: {'compiled' if COMPILED else 'interpreted, about 30 times slower'}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Convert, check and guard fault trees and probabilistic safety assessments.

    Start with `ftx check MODEL`. `ftx COMMAND --help` lists the options.
    A message has a code in brackets, and `ftx explain CODE` says more about it.

    Exit status: 0 fine, 1 a finding, 2 wrong usage, 3 stopped by a limit.
    """


def application(names: Sequence[str] = COMMANDS) -> typer.Typer:
    """The application with the named commands."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
    )
    app.callback()(_root)
    for name in names:
        app.command(name, cls=GroupedCommand)(import_module(f"ftx.cli.{name}").command)
    return app


def _options_with_values(app: typer.Typer, names: Sequence[str]) -> set[str]:
    group: Any = typer.main.get_command(app)
    options = [x for name in names for x in group.commands[name].params if hasattr(x, "is_flag")]
    return {word for option in options if not option.is_flag for word in option.opts}


def main(arguments: Sequence[str] | None = None) -> None:
    """Runs one command and exits. Only that command is loaded, to start quickly."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    gc.set_threshold(100_000, 20, 100)  # analyses make many objects and hardly any cycles
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # --jobs alone says how many cores work
    if arguments is None:
        atexit.register(gc.freeze)  # or Python would search them all as it ends
    named = [word for word in words[:1] if word in COMMANDS]
    try:
        app = application(named or COMMANDS)
    except KeyboardInterrupt:  # loading is most of a short run
        sys.exit(130)
    if sys.platform == "win32" and arguments is None:
        write_utf8()
        words = expand_wildcards(words, _options_with_values(app, named))
    if not named or "--json" not in words:
        app(words, prog_name="ftx")
    try:
        sys.exit(app(words, prog_name="ftx", standalone_mode=False))
    except typer.TyperException as problem:  # even wrong usage gets its document
        print(document(named[0], [error("usage", problem.format_message())], {}))
        sys.exit(UsageError.exit_status)
