"""`ftx convert`."""

from pathlib import Path

from ftx.analysis.convert import convert
from ftx.analysis.load import ModelSource, RunOptions, read
from ftx.cli.options import AllowLoss, AsJson, From, Models, Output, To, Tops, with_run_options
from ftx.cli.running import Outcome, run
from ftx.model.diagnostics import Location, error
from ftx.model.errors import UsageError
from ftx.report.convert import body, lines


@with_run_options
def command(
    models: Models,
    output: Output,
    to: To = None,
    top: Tops = None,
    format: From = None,
    allow_loss: AllowLoss = False,
    as_json: AsJson = False,
    *,
    run_options: RunOptions,
) -> None:
    """Write a model in another format, read it back and prove that it means the same."""

    def work() -> Outcome:
        source: ModelSource = models
        if run_options:
            source = model = read(models, format=format, **run_options)
            if output.exists() and any(
                Path(f).exists() and output.samefile(f) for f in model.files
            ):
                message, fix = (
                    "the output would replace a file of the model",
                    "give -o another name",
                )
                raise UsageError(error("output-is-input", message, Location(str(output)), fix))
        done = convert(source, output, to=to, format=format, tops=top or (), allow_loss=allow_loss)
        return Outcome(done.diagnostics, lambda: body(done), lambda: lines(done))

    run("convert", as_json, work)
