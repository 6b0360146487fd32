"""`ftx cutsets`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ftx.analysis.cutsets import DEFAULT_LIMIT, cutsets
from ftx.analysis.load import RunOptions, read
from ftx.cli import options
from ftx.cli.progress import progress_line
from ftx.cli.running import Outcome, run
from ftx.core.limits import limited
from ftx.report.json import plain
from ftx.report.terminal.cutsets import lines


@limited
@options.with_run_options
def command(
    models: options.Models,
    top: options.Tops = None,
    total: options.Totals = None,
    limit: Annotated[
        int | None,
        typer.Option(
            metavar="N", help=f"How many cut sets to list. Default: {DEFAULT_LIMIT}; with -o, all."
        ),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="List every cut set that is kept.")] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the cut sets to a file: .csv, or .xml for an Open-PSA report.",
        ),
    ] = None,
    xlsx: options.Xlsx = None,
    cutoff: Annotated[
        float | None,
        typer.Option(
            metavar="P",
            help="Discard cut sets below this probability, or frequency. Default: keep all.",
        ),
    ] = None,
    max_order: options.MaxOrder = None,
    convention: options.Convention = None,
    prime_implicants: Annotated[
        bool,
        typer.Option(
            "--prime-implicants",
            help="Give prime implicants, which also name the events that must not occur.",
        ),
    ] = False,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Find prime implicants by another method, to confirm them: tdd, meta-products "
            "or labelled. Default: zbdd.",
        ),
    ] = None,
    mission_time: options.MissionTime = None,
    average: options.Average = False,
    settings: options.Set = None,
    format: options.From = None,
    as_json: options.AsJson = False,
    *,
    run_options: RunOptions,
    solver_options: dict[str, Any],
) -> None:
    """Count the minimal cut sets and list them, most probable first."""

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

                inputs = options.inputs(model.files, run_options)
                workbook.require_writable(xlsx, [output], inputs)
            found = cutsets(
                model,
                tops=top or (),
                totals=options.totals(total),
                limit=None if every else "default" if limit is None else limit,
                output=output,
                cutoff=cutoff,
                max_order=max_order,
                prime_implicants=prime_implicants,
                method=method,
                convention=convention,
                average=average,
                progress=progress,
                **solver_options,
            )
        if xlsx:
            in_force = {
                "top": top,
                "total": total,
                "cutoff": cutoff,
                "max_order": max_order,
                "mission_time": mission_time,
                "set": settings,
            }
            workbook.write(xlsx, found, inputs, in_force | options.as_typed(run_options))
        status = found.status
        report = lines(found, None if status else output)
        if output:  # the sets are in the file
            found = found._replace(results=tuple(r._replace(sets=()) for r in found.results))
        return Outcome(found.diagnostics, lambda: plain(found), lambda: report, status)

    run("cutsets", as_json, work)
