"""`ftx mission`."""

from typing import Annotated

import typer

from ftx.analysis.mission import DEFAULT_LIMIT, mission
from ftx.cli import options
from ftx.cli.progress import progress_line
from ftx.cli.running import Outcome, run
from ftx.core.diagnostics import error
from ftx.core.errors import UsageError, require
from ftx.core.limits import limited
from ftx.report.json import plain
from ftx.report.terminal.mission import lines


def _phase(text: str) -> tuple[str, float]:
    top, _, hours = text.rpartition(":")
    try:
        return top, float(hours if top else "")
    except ValueError:
        fix = "write --phase TOP:HOURS, such as --phase no-thrust:0.5"
        raise UsageError(error("usage", f"{text} is not a phase", fix=fix)) from None


def _by_phase(texts: list[str] | None) -> dict[str, list[float]]:
    found: dict[str, list[float]] = {}
    for text in texts or ():
        event, _, values = text.rpartition("=")
        require(event not in found, f"{event} is given twice")
        try:
            found[event] = [float(value) for value in (values if event else "").split(",")]
        except ValueError:
            message = f"{text} is not an event with a number for each phase"
            raise UsageError(error("usage", message, fix="write it as pump=1e-4,2e-4")) from None
    return found


@limited
def command(
    models: options.Models,
    phase: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TOP:HOURS",
            help="A phase: the gate that fails it, and its length. Repeat it, in the mission's "
            "order.",
        ),
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(
            "--mission",
            metavar="NAME",
            help="Only this one of the missions that the model defines. Default: all.",
        ),
    ] = None,
    probabilities: Annotated[
        list[str] | None,
        typer.Option(
            metavar="EVENT=P,P...",
            help="The unconditional probability that an event fails in each phase. Repeatable.",
        ),
    ] = None,
    rates: Annotated[
        list[str] | None,
        typer.Option(
            metavar="EVENT=R,R...",
            help="An event's failure rate per hour in each phase. Repeatable.",
        ),
    ] = None,
    limit: Annotated[
        int,
        typer.Option(
            metavar="N",
            help="How many combinations of failures (prime implicants) to list for each phase.",
        ),
    ] = DEFAULT_LIMIT,
    no_implicants: Annotated[
        bool,
        typer.Option(
            "--no-implicants", help="Give the probabilities alone, without those combinations."
        ),
    ] = False,
    settings: options.Set = None,
    change_sets: options.ChangeSets = None,
    time_limit: options.TimeLimit = None,
    memory_limit: options.MemoryLimit = None,
    format: options.From = None,
    as_json: options.AsJson = False,
) -> None:
    """Give the exact probability that a phased mission fails, phase by phase."""

    def work() -> Outcome:
        phases = [_phase(text) for text in phase or ()]
        by_probability, by_rate = _by_phase(probabilities), _by_phase(rates)
        overrides = options.overrides(settings)
        with progress_line() as progress:
            found = mission(
                models,
                format=format,
                overrides=overrides,
                change_sets=change_sets or (),
                name=name,
                phases=phases,
                probabilities=by_probability,
                rates=by_rate,
                implicants=not no_implicants,
                limit=limit,
                time_limit=time_limit,
                memory_limit=memory_limit,
                progress=progress,
            )
        return Outcome(found.diagnostics, lambda: plain(found), lambda: lines(found))

    run("mission", as_json, work)
