"""`ftx info`."""

from ftx.analysis.info import info
from ftx.analysis.load import read
from ftx.cli import options
from ftx.cli.running import Outcome, run
from ftx.report.document import plain
from ftx.report.info import lines


def command(
    models: options.Models,
    top: options.Tops = None,
    settings: options.Set = None,
    format: options.From = None,
    as_json: options.AsJson = False,
) -> None:
    """Show the sizes and modules of a model."""

    def work() -> Outcome:
        model = read(models, format=format, overrides=options.overrides(settings))
        found = info(model, tops=top or ())
        return Outcome(found.diagnostics, lambda: plain(found), lambda: lines(found))

    run("info", as_json, work)
