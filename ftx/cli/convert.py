"""`ftx convert`."""

from ftx.analysis.load import RunOptions
from ftx.cli import options
from ftx.cli.running import Outcome, run
from ftx.conversion.convert import convert
from ftx.report.terminal.convert import body, lines


@options.with_run_options
def command(
    models: options.Models,
    output: options.Output,
    to: options.To = None,
    top: options.Tops = None,
    format: options.From = None,
    allow_loss: options.AllowLoss = False,
    average: options.Average = False,
    as_json: options.AsJson = False,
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
