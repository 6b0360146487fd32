"""`ftx check`."""

from typing import Annotated

import typer

from ftx.analysis.check import check
from ftx.analysis.load import read
from ftx.cli import options
from ftx.cli.progress import progress_line
from ftx.cli.running import FINDING, STOPPED, Outcome, run
from ftx.report.check import lines
from ftx.report.document import plain


def command(
    models: options.Models,
    top: options.Tops = None,
    cutoff: Annotated[
        float | None,
        typer.Option(metavar="P", help="Least value of a set. Default: the model's, else 1e-12."),
    ] = None,
    max_order: options.MaxOrder = None,
    tolerance: options.Tolerance = 0.05,
    approximation: Annotated[
        str, typer.Option(metavar="NAME", help="The conventional value: mcub or rare-event.")
    ] = "mcub",
    sweep: Annotated[
        bool, typer.Option("--sweep", help="Try a range of cut-offs and orders, and advise.")
    ] = False,
    importance: options.Importance = False,
    fussell_vesely: options.FussellVesely = False,
    mission_time: options.MissionTime = None,
    settings: options.Set = None,
    engine: options.Engine = "kernel",
    order: options.Order = None,
    jobs: options.Jobs = None,
    time_limit: options.TimeLimit = None,
    memory_limit: options.MemoryLimit = None,
    format: options.From = None,
    as_json: options.AsJson = False,
) -> None:
    """Set the conventional cut-set result against the exact one, with a verdict."""

    def work() -> Outcome:
        with progress_line() as progress:
            found = check(
                read(
                    models,
                    format=format,
                    mission_time=mission_time,
                    overrides=options.overrides(settings),
                ),
                tops=top or (),
                cutoff=cutoff,
                max_order=max_order,
                tolerance=tolerance,
                approximation=approximation,
                sweep=sweep,
                importance=importance,
                fussell_vesely=fussell_vesely,
                engine=engine,
                order=order,
                jobs=jobs,
                time_limit=time_limit,
                memory_limit=memory_limit,
                progress=progress,
            )
        status = 0 if found.passed and all(r.exact for r in found.results) else STOPPED
        if found.failed:
            status = FINDING
        return Outcome(found.diagnostics, lambda: plain(found), lambda: lines(found), status)

    run("check", as_json, work)
