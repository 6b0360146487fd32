"""The `ftx` command."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

import ftx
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
)
"""Each is a module of this package with a function `command`."""


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ftx {ftx.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Convert, check and guard fault trees and probabilistic safety assessments."""


def application(names: Sequence[str] = COMMANDS) -> typer.Typer:
    """The application with the named commands."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_root)
    for name in names:
        app.command(name)(import_module(f"ftx.cli.{name}").command)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Runs one command and exits. Only that command is loaded, to start quickly."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    gc.set_threshold(100_000, 20, 100)  # analyses make many objects and hardly any cycles
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # --jobs alone says how many cores work
    named = [word for word in words[:1] if word in COMMANDS]
    try:
        app = application(named or COMMANDS)
    except KeyboardInterrupt:  # loading is most of a short run
        sys.exit(130)
    if not named or "--json" not in words:
        app(words, prog_name="ftx")
    try:
        sys.exit(app(words, prog_name="ftx", standalone_mode=False))
    except typer.TyperException as problem:  # even wrong usage gets its document
        print(document(named[0], [error("usage", problem.format_message())], {}))
        sys.exit(UsageError.exit_status)
