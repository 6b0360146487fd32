"""`ftx simplify`."""

from ftx.analysis.load import RunOptions, read
from ftx.cli import options
from ftx.cli.running import Outcome, run
from ftx.conversion.simplify import simplify
from ftx.report.terminal.simplify import body, lines


@options.with_run_options
def command(
    models: options.Models,
    output: options.Output,
    to: options.To = None,
    format: options.From = None,
    allow_loss: options.AllowLoss = False,
    as_json: options.AsJson = False,
    *,
    run_options: RunOptions,
) -> None:
    """Write a smaller model with the same logic, and say what each step did."""

    def work() -> Outcome:
        done = simplify(
            read(models, format=format, **run_options), output, to=to, allow_loss=allow_loss
        )
        return Outcome(done.diagnostics, lambda: body(done), lambda: lines(done))

    run("simplify", as_json, work)
