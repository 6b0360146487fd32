"""`ftx check`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from ftx.analysis.check import check
from ftx.analysis.checking.results import Check, CheckResult
from ftx.analysis.load import RunOptions, read
from ftx.analysis.time_curves.averaged import averaged
from ftx.cli import options
from ftx.cli.progress import progress_line
from ftx.cli.running import Outcome, run
from ftx.core.limits import limited
from ftx.formats.writing import require_apart
from ftx.report.json import plain, present
from ftx.report.terminal.check import lines


@limited
@options.with_run_options
def command(
    models: options.Models,
    top: options.Tops = None,
    total: options.Totals = None,
    against: Annotated[
        Path | None,
        typer.Option(
            metavar="LISTING",
            readable=False,
            help="Audit the cut sets and totals that another tool listed for this model. The "
            "exit status is then about that listing.",
        ),
    ] = None,
    cutoff: Annotated[
        float | None,
        typer.Option(
            metavar="P",
            help="Discard cut sets below this probability, or frequency. Default: the model's "
            "own, else 1e-12.",
        ),
    ] = None,
    max_order: options.MaxOrder = None,
    tolerance: options.Tolerance = 0.05,
    significant: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            parser=options.share,
            help="Judge the totals, and only those sequences that exceed this share of a total, "
            "such as 1%. Default: judge everything.",
        ),
    ] = None,
    approximation: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="How to add up cut sets: mcub (min-cut upper bound) or rare-event (their sum).",
        ),
    ] = "mcub",
    convention: options.Convention = None,
    sweep: Annotated[
        bool,
        typer.Option(
            "--sweep",
            help="Try a range of cut-offs and order limits, and say which meet the tolerance.",
        ),
    ] = False,
    importance: options.Importance = False,
    fussell_vesely: options.FussellVesely = False,
    group: options.Group = None,
    group_by: options.GroupBy = None,
    group_table: options.GroupTable = None,
    prime_implicants: Annotated[
        bool,
        typer.Option(
            "--prime-implicants",
            help="Compare the cut sets with the prime implicants, which also name the events "
            "that must not occur.",
        ),
    ] = False,
    second_opinion: Annotated[
        bool,
        typer.Option("--second-opinion", help="Confirm the exact values by independent methods."),
    ] = False,
    trials: options.Trials = None,
    seed: options.Seed = None,
    sampling: options.Sampling = None,
    every: options.Every = False,
    html: options.Html = None,
    xlsx: options.Xlsx = None,
    mission_time: options.MissionTime = None,
    average: options.Average = False,
    settings: options.Set = None,
    format: options.From = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
    *,
    run_options: RunOptions,
    solver_options: dict[str, Any],
) -> None:
    """Compare the usual cut-set result with the exact one, and give a verdict.

    The conventional value adds up the cut sets that reach the cut-off.
    The exact value comes from the whole logic, with no cut-off or approximation.
    """

    def work() -> Outcome:
        with progress_line() as progress:
            overrides = options.overrides(settings)
            model = read(
                models, format=format, mission_time=mission_time, overrides=overrides, **run_options
            )
            inputs = options.inputs(model.files, run_options, against, group_table)
            if html:
                require_apart([html], inputs)
            if xlsx:
                from ftx.report import workbook

                workbook.require_writable(xlsx, [html], inputs)
            found = check(
                model,
                tops=top or (),
                totals=options.totals(total),
                significant=significant,
                against=against,
                page=bool(html or xlsx),
                cutoff=cutoff,
                max_order=max_order,
                tolerance=tolerance,
                approximation=approximation,
                convention=convention,
                sweep=sweep,
                importance=importance,
                fussell_vesely=fussell_vesely,
                groups=options.totals(group),
                group_by=group_by or (),
                group_table=group_table,
                prime_implicants=prime_implicants,
                second_opinion=second_opinion,
                average=average,
                scheduler=scheduler,
                trials=trials,
                seed=seed,
                sampling=sampling,
                progress=progress,
                **solver_options,
            )
        if html or xlsx:
            in_force = {
                "top": top,
                "total": total,
                "significant": significant,
                "against": against and str(against),
                "cutoff": cutoff,
                "max_order": max_order,
                "tolerance": tolerance,
                "approximation": approximation,
                "convention": convention,
                "fussell_vesely": fussell_vesely or None,
                "group": group,
                "group_by": group_by,
                "groups": group_table and str(group_table),
                "prime_implicants": prime_implicants or None,
                "second_opinion": second_opinion or None,
                "trials": trials,
                "seed": seed,
                "sampling": sampling,
                "mission_time": mission_time,
                "average": average or None,
                "set": settings,
                **options.as_typed(run_options),
                **{key: x for key, x in solver_options.items() if key != "jobs"},
                "from": format,
            }
            if html:
                from ftx.report.html import write_check

                write_check(html, averaged(model, average), found, present(**in_force))
            if xlsx:
                workbook.write(xlsx, found, inputs, in_force)
            ranked = any((importance, fussell_vesely, group, group_by, group_table))
            found = _as_asked(found, sweep, ranked)
        return Outcome(
            found.diagnostics, lambda: plain(found), lambda: lines(found, every), found.status
        )

    run("check", as_json, work)


def _as_asked(found: Check, sweep: bool, importance: bool) -> Check:
    """The outcome without what only the page or the workbook needed."""

    def plainer(results: tuple[CheckResult, ...] | None) -> tuple[CheckResult, ...]:
        kept = [replace(r, sets=None, sweep=r.sweep if sweep else None) for r in results or ()]
        return tuple(
            r if importance else replace(r, importance=None, crossings=None, group_importance=None)
            for r in kept
        )

    return found._replace(
        results=plainer(found.results),
        sequences=plainer(found.sequences) or None,
        leading=plainer(found.leading if sweep or importance else None) or None,
    )
