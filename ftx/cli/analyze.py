"""`ftx analyze`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ftx.analysis.analyze import analyze
from ftx.analysis.load import RunOptions, read
from ftx.cli import options
from ftx.cli.progress import progress_line
from ftx.cli.running import Outcome, run
from ftx.core.limits import limited
from ftx.report.json import plain
from ftx.report.terminal.analyze import lines

_Curve = Annotated[
    bool, typer.Option("--curve", help="Add unavailability and failure intensity over time.")
]
_Points = Annotated[
    int | None,
    typer.Option("--points", metavar="N", help="How many points --curve has. Default: 21."),
]
_Scenarios = Annotated[
    Path | None,
    typer.Option(
        "--scenarios",
        metavar="TABLE",
        help="Add each total in other configurations, such as a train out of service, from a"
        " table with the columns scenario,event,value.",
        readable=False,
    ),
]
_Sil = Annotated[
    bool,
    typer.Option(
        "--sil",
        help="As --average, with the safety integrity level (SIL) band of IEC 61508 for each"
        " result.",
    ),
]


@limited
@options.with_run_options
def command(
    models: options.Models,
    top: options.Tops = None,
    total: options.Totals = None,
    importance: options.Importance = False,
    fussell_vesely: options.FussellVesely = False,
    group: options.Group = None,
    group_by: options.GroupBy = None,
    group_table: options.GroupTable = None,
    curve: _Curve = False,
    points: _Points = None,
    trials: options.Trials = None,
    seed: options.Seed = None,
    sampling: options.Sampling = None,
    mission_time: options.MissionTime = None,
    average: options.Average = False,
    sil: _Sil = False,
    settings: options.Set = None,
    scenarios: _Scenarios = None,
    format: options.From = None,
    every: options.Every = False,
    xlsx: options.Xlsx = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
    *,
    run_options: RunOptions,
    solver_options: dict[str, Any],
) -> None:
    """Compute exact probabilities and frequencies, with no cut-off or approximation."""

    def work() -> Outcome:
        with progress_line() as progress:
            model = read(
                models,
                format=format,
                mission_time=mission_time,
                overrides=options.overrides(settings),
                **run_options,
            )
            if xlsx:
                from ftx.report import workbook

                inputs = options.inputs(model.files, run_options, group_table, scenarios)
                workbook.require_writable(xlsx, (), inputs)
            found = analyze(
                model,
                tops=top or (),
                totals=options.totals(total),
                importance=importance,
                fussell_vesely=fussell_vesely,
                groups=options.totals(group),
                group_by=group_by or (),
                group_table=group_table,
                curve=curve,
                points=points,
                trials=trials,
                seed=seed,
                sampling=sampling,
                average=average,
                sil=sil,
                scenarios=scenarios,
                scheduler=scheduler,
                progress=progress,
                **solver_options,
            )
        if xlsx:
            in_force = {
                "top": top,
                "total": total,
                "group": group,
                "mission_time": mission_time,
                "set": settings,
            }
            workbook.write(xlsx, found, inputs, in_force | options.as_typed(run_options))
        return Outcome(
            found.diagnostics, lambda: plain(found), lambda: lines(found, every), found.status
        )

    run("analyze", as_json, work)
