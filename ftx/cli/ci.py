"""`ftx ci`."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ftx.cli import options
from ftx.cli.progress import progress_line
from ftx.cli.running import Outcome, run
from ftx.core.codes import FINDING, STOPPED
from ftx.core.diagnostics import error
from ftx.core.errors import FtxError, UsageError
from ftx.report import ci as report
from ftx.repository.inputs import require_no_input
from ftx.repository.results import Repository
from ftx.repository.run import ci, write_with_folders

_STATUSES = {"pass": 0, "fail": FINDING, "stopped": STOPPED}


def command(
    directory: Annotated[
        Path,
        typer.Argument(metavar="[DIR]", help="The folder that holds the models.", readable=False),
    ] = Path(),
    init: Annotated[
        bool, typer.Option("--init", help="Write a first ftx.toml, the file of settings.")
    ] = False,
    update_baseline: Annotated[
        bool,
        typer.Option(
            "--update-baseline",
            help="Accept the present results as the baseline, which later runs must match.",
        ),
    ] = False,
    base: Annotated[
        str | None,
        typer.Option(
            metavar="REV",
            help="Also say what changed since this git revision, such as origin/main.",
        ),
    ] = None,
    sarif: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Also write the findings as SARIF 2.1.0, for code scanning."
        ),
    ] = None,
    junit: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write JUnit XML, for a CI server's page of tests."),
    ] = None,
    markdown: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write a summary in Markdown, for a pull request."),
    ] = None,
    annotations: Annotated[
        bool,
        typer.Option(
            "--annotations",
            help="Also print the findings so that GitHub Actions shows them at their lines.",
        ),
    ] = False,
    jobs: options.Jobs = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", min=0, help="The most time for each model. Default: 300."),
    ] = None,
    memory_limit: options.MemoryLimit = None,
    no_cache: Annotated[
        bool,
        typer.Option(
            "--no-cache",
            help="Analyse unchanged models again, and keep no results for the next run.",
        ),
    ] = False,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="Spread the models over the Dask cluster at this address."
        ),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Check every model of a repository, and fail if its recorded results have changed."""

    def write_reports(found: Repository, completed: bool = True) -> None:
        forms = (
            (sarif, partial(report.sarif, completed=completed)),
            (junit, report.junit),
            (markdown, report.markdown),
        )
        write_with_folders({path: form(found) for path, form in forms if path})

    def work() -> Outcome:
        if annotations and as_json:
            raise UsageError(error("usage", "--annotations and --json both need standard output"))
        require_no_input(directory, [path for path in (sarif, junit, markdown) if path])
        try:
            with progress_line() as progress:
                found = ci(
                    directory,
                    init=init,
                    update_baseline=update_baseline,
                    base=base,
                    jobs=jobs,
                    time_limit=time_limit,
                    memory_limit=memory_limit,
                    cache=not no_cache,
                    scheduler=scheduler,
                    progress=progress,
                )
        except Exception as problem:  # or the report of an earlier run would pass for this one's
            crash = (error("internal-error", repr(problem)),)
            causes = problem.diagnostics if isinstance(problem, FtxError) else crash
            write_reports(Repository(str(directory), (), causes), completed=False)
            raise
        write_reports(found)

        def lines() -> Iterator[str]:
            yield from report.lines(found)
            yield from report.annotations(found) if annotations else ()

        said = [*found.diagnostics, *(d for model in found.models for d in model.diagnostics)]
        return Outcome(said, lambda: report.body(found), lines, _STATUSES[found.status], True)

    run("ci", as_json, work)
