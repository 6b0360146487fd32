"""`ftx convert`."""

from ftx.analysis.load import RunOptions
from ftx.cli.options import (
    AllowLoss,
    AsJson,
    Average,
    From,
    Models,
    Output,
    To,
    Tops,
    with_run_options,
)
from ftx.cli.running import Outcome, run
from ftx.conversion.convert import convert
from ftx.report.terminal.convert import body, lines


@with_run_options
def command(
    models: Models,
    output: Output,
    to: To = None,
    top: Tops = None,
    format: From = None,
    allow_loss: AllowLoss = False,
    average: Average = False,
    as_json: AsJson = False,
    *,
    run_options: RunOptions,
) -> None:
    """Write a model in another format, read it back and prove that it means the same."""

    def work() -> Outcome:
        done = convert(
            models,
            output,
            to=to,
            format=format,
            tops=top or (),
            allow_loss=allow_loss,
            average=average,
            **run_options,
        )
        return Outcome(done.diagnostics, lambda: body(done), lambda: lines(done))

    run("convert", as_json, work)
