"""`ftx analyze`."""

from ftx.analysis.analyze import analyze
from ftx.analysis.load import read
from ftx.cli import options
from ftx.cli.progress import progress_line
from ftx.cli.running import STOPPED, Outcome, run
from ftx.report.analyze import lines
from ftx.report.document import plain


def command(
    models: options.Models,
    top: options.Tops = None,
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
    """Compute exact values, without cut sets."""

    def work() -> Outcome:
        with progress_line() as progress:
            found = analyze(
                read(
                    models,
                    format=format,
                    mission_time=mission_time,
                    overrides=options.overrides(settings),
                ),
                tops=top or (),
                importance=importance,
                fussell_vesely=fussell_vesely,
                engine=engine,
                order=order,
                jobs=jobs,
                time_limit=time_limit,
                memory_limit=memory_limit,
                progress=progress,
            )
        status = 0 if all(result.exact for result in found.results) else STOPPED
        return Outcome(found.diagnostics, lambda: plain(found), lambda: lines(found), status)

    run("analyze", as_json, work)
