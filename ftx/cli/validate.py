"""`ftx validate`."""

from pathlib import Path
from typing import Annotated

import typer

from ftx.analysis.load import RunOptions
from ftx.analysis.validate import validate
from ftx.cli.options import AsJson, From, Models, with_run_options
from ftx.cli.running import Outcome, run
from ftx.report.terminal import validate as report


@with_run_options
def command(
    models: Models,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail on warnings too, not only on errors.")
    ] = False,
    format: From = None,
    as_json: AsJson = False,
    schema: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Also check the file against a RELAX NG, XSD or JSON Schema, to learn whether "
            "another tool will take it.",
        ),
    ] = None,
    *,
    run_options: RunOptions,
) -> None:
    """Report every problem of a model, with its place, cause and fix."""

    def work() -> Outcome:
        result = validate(models, strict=strict, format=format, schema=schema, **run_options)
        return Outcome(
            result.diagnostics,
            lambda: report.body(result),
            lambda: report.lines(result),
            status=0 if result.valid else 1,
            lines_hold_diagnostics=True,
        )

    run("validate", as_json, work)
