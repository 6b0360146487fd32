"""`ftx explain`."""

from typing import Annotated

import typer

from ftx.cli.options import AsJson
from ftx.cli.running import Outcome, run
from ftx.explanations import explain
from ftx.report.json import plain
from ftx.report.terminal.explain import lines


def command(
    code: Annotated[
        str | None,
        typer.Argument(
            metavar="[CODE]",
            help="The word in brackets in a message, such as unused-event. Default: list them.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say what an error, a warning or a note means, and what to do about it."""

    def work() -> Outcome:
        found = explain(code)
        return Outcome(found.diagnostics, lambda: plain(found), lambda: lines(found))

    run("explain", as_json, work)
