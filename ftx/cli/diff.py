"""`ftx diff`."""

from pathlib import Path
from typing import Annotated, cast

import typer

from ftx.analysis.diff import diff
from ftx.analysis.load import ModelSource, RunOptions, read
from ftx.cli import options
from ftx.cli.progress import progress_line
from ftx.cli.running import Outcome, run
from ftx.core.codes import FINDING, STOPPED
from ftx.core.limits import limited
from ftx.formats.writing import require_apart
from ftx.report.terminal.diff import body, lines


@options.with_run_options
@limited
def command(
    a: Annotated[Path, typer.Argument(metavar="A", help="The first model.", readable=False)],
    b: Annotated[Path, typer.Argument(metavar="B", help="The second model.", readable=False)],
    with_a: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Another file that belongs to A, such as its flag sets. Repeatable.",
            readable=False,
        ),
    ] = None,
    with_b: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Another file that belongs to B. Repeatable.", readable=False
        ),
    ] = None,
    rules_a: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="As --rules, for A alone.", readable=False),
    ] = None,
    rules_b: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="As --rules, for B alone.", readable=False),
    ] = None,
    map: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A table of what was renamed: on each line the name in A, a comma, and the name"
            " in B.",
            readable=False,
        ),
    ] = None,
    top: options.Tops = None,
    total: options.Totals = None,
    no_totals: Annotated[
        bool,
        typer.Option(
            "--no-totals", help="Save time: do not compute by how much the totals change."
        ),
    ] = False,
    html: options.Html = None,
    time_limit: options.TimeLimit = None,
    memory_limit: options.MemoryLimit = None,
    format: options.From = None,
    as_json: options.AsJson = False,
    *,
    run_options: RunOptions,
) -> None:
    """Prove that two models mean the same, or show where they do not."""

    def work() -> Outcome:
        sources: list[ModelSource] = [[a, *(with_a or ())], [b, *(with_b or ())]]
        models = []
        if html or run_options or rules_a or rules_b:
            both = cast(list[Path], run_options.get("rules", []))
            for source, own in zip(sources, (rules_a, rules_b), strict=True):
                chosen: RunOptions = {**run_options, "rules": [*both, *(own or ())]}
                models.append(read(source, format=format, **chosen))
        if html:
            require_apart([html], [*models[0].files, *models[1].files, *filter(None, [map])])
        with progress_line() as progress:
            found = diff(
                *(models or sources),
                map=map,
                tops=top or (),
                format=format,
                time_limit=time_limit,
                memory_limit=memory_limit,
                progress=progress,
                totals=options.totals(total),
                total_values=not no_totals,
            )
        if html:
            from ftx.report.html import write_diff

            limits = {"time_limit": time_limit, "memory_limit": memory_limit}
            settings = {
                "map": map,
                "top": top,
                "total": total,
                "no_totals": no_totals or None,
                "from": format,
                "rules_a": [str(path) for path in rules_a or ()] or None,
                "rules_b": [str(path) for path in rules_b or ()] or None,
                **limits,
                **options.as_typed(run_options),
            }
            write_diff(html, models[0], models[1], found, settings)
        status = {True: 0, False: FINDING, None: STOPPED}[found.equivalent]
        return Outcome(
            found.diagnostics, lambda: body(found), lambda: lines(found, str(a), str(b)), status
        )

    run("diff", as_json, work)
