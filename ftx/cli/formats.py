"""`ftx formats`."""

from ftx.cli.options import AsJson
from ftx.cli.running import Outcome, run
from ftx.conversion.list_formats import list_formats
from ftx.report.json import plain
from ftx.report.terminal.formats import lines


def command(as_json: AsJson = False) -> None:
    """List the formats, and what each can hold."""

    def work() -> Outcome:
        found = list_formats()
        return Outcome(found.diagnostics, lambda: plain(found), lambda: lines(found))

    run("formats", as_json, work)
