"""`ftx info`."""

from typing import Annotated

import typer

from ftx.analysis.info import info
from ftx.analysis.load import RunOptions, read
from ftx.cli import options
from ftx.cli.progress import progress_line
from ftx.cli.running import Outcome, run
from ftx.core.codes import STOPPED
from ftx.core.limits import limited
from ftx.report.json import plain
from ftx.report.terminal.info import lines


@options.with_run_options
@limited
def command(
    models: options.Models,
    top: options.Tops = None,
    orders: Annotated[
        bool,
        typer.Option(
            "--orders", help="Compare the schemes of --order on each top, to speed up a hard model."
        ),
    ] = False,
    time_limit: options.TimeLimit = None,
    settings: options.Set = None,
    format: options.From = None,
    as_json: options.AsJson = False,
    *,
    run_options: RunOptions,
) -> None:
    """Show what a model holds, and the size of each top."""

    def work() -> Outcome:
        model = read(models, format=format, overrides=options.overrides(settings), **run_options)
        with progress_line() as progress:
            found = info(
                model, tops=top or (), orders=orders, time_limit=time_limit, progress=progress
            )
        trials = [trial for result in found.results for trial in result.orders or ()]
        status = STOPPED if any(trial.status == "stopped" for trial in trials) else 0
        return Outcome(found.diagnostics, lambda: plain(found), lambda: lines(found), status)

    run("info", as_json, work)
