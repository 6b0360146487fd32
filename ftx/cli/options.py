"""Arguments and options that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

Models = Annotated[
    list[Path],
    typer.Argument(
        metavar="MODEL...",
        help="The model's file, and any others that belong to it, such as a table of data or"
        " of flag sets.",
        readable=False,
    ),
]
From = Annotated[
    str | None,
    typer.Option(
        "--from",
        metavar="FORMAT",
        help="The model's format, if ftx does not recognise it. `ftx formats` lists them.",
    ),
]
To = Annotated[
    str | None,
    typer.Option(
        "--to", metavar="FORMAT", help="The format to write, if the extension of OUT does not say."
    ),
]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="The file to write.")]
AllowLoss = Annotated[
    bool,
    typer.Option(
        "--allow-loss",
        help="Write the file even if its format cannot hold something that changes results.",
    ),
]
AsJson = Annotated[
    bool,
    typer.Option("--json", help="Print the results and all diagnostics as JSON, for programs."),
]
MissionTime = Annotated[
    float | None,
    typer.Option(
        "--mission-time",
        metavar="HOURS",
        help="The time over which failure rates act. Default: the model's own, else 8760.",
    ),
]


def share(text: str) -> float:
    """A number such as 0.05 or 5%."""
    return float(text[:-1]) / 100 if str(text).endswith("%") else float(text)


def _size(text: str) -> int:
    found = re.fullmatch(r"(\d+\.?\d*) ?(?:([KMGT])(?:I?B)?)?", text.strip().upper())
    if not found or not float(found[1]):
        raise typer.BadParameter("give a size such as 500M or 4G")
    return int(float(found[1]) * (1 << 10 * (1 + "KMGT".index(found[2] or "M"))))


Tops = Annotated[
    list[str] | None,
    typer.Option(
        "--top",
        metavar="NAME",
        help="Only this gate or sequence, or the total of this end state, initiator or "
        "group; `all` is the total of every sequence. Repeatable. Default: every "
        "sequence and top gate.",
    ),
]
Totals = Annotated[
    list[str] | None,
    typer.Option(
        "--total",
        metavar="NAME=PATTERN",
        help="Define a total over the end states that match, such as CDF='CD*'. Repeatable.",
    ),
]


def totals(given: list[str] | None) -> dict[str, list[str]]:
    """The patterns of `--total` or `--group`, by name. The Windows prompt leaves quotes on."""
    found: dict[str, list[str]] = {}
    for name, _, pattern in (each.partition("=") for each in given or ()):
        found.setdefault(name, []).extend(filter(None, [pattern.strip("'")]))
    return found


Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Give an event or a parameter another value, or make an event or a gate true or"
        " false. Repeatable.",
    ),
]
Trials = Annotated[
    int | None,
    typer.Option(
        "--trials",
        metavar="N",
        help="Add the uncertainty of each result, from N Monte Carlo trials.",
    ),
]
Seed = Annotated[
    int | None, typer.Option("--seed", metavar="S", help="The random seed of --trials. Default: 0.")
]
Sampling = Annotated[
    str | None,
    typer.Option(
        "--sampling",
        metavar="random|lhs",
        help="How --trials draws: random (default), or lhs for a Latin hypercube.",
    ),
]


def overrides(settings: list[str] | None) -> dict[str, bool | float] | None:
    """The values of `--set`, by name."""
    if not settings:
        return None
    from ftx.model.overrides import parse

    return parse(settings)


ChangeSets = Annotated[
    list[str] | None,
    typer.Option(
        "--change-set",
        metavar="NAME",
        help="Apply one of the model's change sets; `ftx info` lists them. Repeatable.",
    ),
]
_RUN_OPTIONS = {
    "rules": Annotated[
        list[Path] | None,
        typer.Option(
            "--rules",
            metavar="FILE",
            help="Add post-processing (recovery) rules, in SAPHIRE's language. Repeatable.",
            readable=False,
        ),
    ],
    "no_rules": Annotated[
        bool,
        typer.Option(
            "--no-rules", help="Use the logic alone, without post-processing rules or delete terms."
        ),
    ],
    "change_sets": ChangeSets,
    "delete_terms": Annotated[
        list[str] | None,
        typer.Option(
            "--delete-term",
            metavar="GATE",
            help="Where this gate is negated, use it only to delete cut sets, as for mutually "
            "exclusive events. Repeatable.",
        ),
    ],
    "map": Annotated[
        Path | None,
        typer.Option(
            "--map",
            metavar="FILE",
            help="For an event tree that CAFTA drew: a table of the gate behind each heading, "
            "with the columns heading,gate.",
            readable=False,
        ),
    ],
}


MaxOrder = Annotated[
    int | None,
    typer.Option(
        "--max-order",
        metavar="K",
        help="Keep only cut sets of at most K events. Default: no limit, unless the model has one.",
    ),
]
Convention = Annotated[
    str | None,
    typer.Option(
        "--convention",
        metavar="NAME",
        help="Whose treatment of success branches the cut sets follow: saphire, ftrex or "
        "plain. Default: that of the tool that wrote the model.",
    ),
]
Tolerance = Annotated[
    float,
    typer.Option(
        "--tolerance",
        metavar="R",
        parser=share,
        help="How far the conventional value may be from the exact one and pass, such as "
        "0.05 or 5%.",
    ),
]
Engine = Annotated[
    str,
    typer.Option(
        "--engine",
        metavar="NAME",
        help="Get the exact values by another method, to confirm them: dd, elimination, "
        "top-down, bottom-up (also -1, -2, -3), sharing, hybrid or hybrid-basic.",
    ),
]
Average = Annotated[
    bool,
    typer.Option(
        "--average",
        help="Use means over the mission time, in place of the values at its end, as "
        "periodic tests need.",
    ),
]
Importance = Annotated[
    bool,
    typer.Option(
        "--importance",
        help="Rank the events by importance: Fussell-Vesely, RAW, RRW, Birnbaum and others.",
    ),
]
FussellVesely = Annotated[
    bool,
    typer.Option(
        "--fussell-vesely",
        help="As --importance, with no limit on the work spent on Fussell-Vesely.",
    ),
]
Group = Annotated[
    list[str] | None,
    typer.Option(
        "--group",
        metavar="NAME=PATTERN",
        help="As --importance, and also for the events that match taken together, such as "
        "AFW='AFW-*'. Repeatable.",
    ),
]
GroupBy = Annotated[
    list[str] | None,
    typer.Option(
        "--group-by",
        metavar="ATTRIBUTE",
        help="As --group, with a group for each value of this attribute of the events. Repeatable.",
    ),
]
GroupTable = Annotated[
    Path | None,
    typer.Option(
        "--groups",
        metavar="TABLE",
        help="As --group, with the groups from a table with the columns group,event.",
    ),
]
Every = Annotated[
    bool,
    typer.Option(
        "--all", help="List every sequence and total, where a large model would get a summary."
    ),
]
Html = Annotated[
    Path | None,
    typer.Option(
        "--html", metavar="FILE", help="Also write a report for a reviewer, as one HTML file."
    ),
]
Xlsx = Annotated[
    Path | None,
    typer.Option("--xlsx", metavar="FILE", help="Also write the results as an Excel workbook."),
]
Order = Annotated[
    str | None,
    typer.Option(
        "--order",
        metavar="SCHEME",
        help="The order in which the exact method takes the events. It changes the time "
        "needed, not the result; `ftx info --orders` compares them.",
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs", "-j", metavar="N", help="How many processor cores to use. Default: all."
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        help="Spread the work over the Dask cluster at this address.",
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        metavar="SECONDS",
        min=0,
        help="Work for at most this long, and give bounds for what is not finished. Without "
        "it, a default work limit applies.",
    ),
]
MemoryLimit = Annotated[
    int | None,
    typer.Option(
        "--memory-limit",
        metavar="SIZE",
        parser=_size,
        help="The most memory to use, such as 4G; a bare number is megabytes. Default: 3/4 "
        "of what is free.",
    ),
]
_SOLVER_OPTIONS = {
    "engine": Engine,
    "order": Order,
    "jobs": Jobs,
    "time_limit": TimeLimit,
    "memory_limit": MemoryLimit,
}


def with_run_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command whole groups of options, in place of `run_options` and `solver_options`.

    Each of those parameters gets the options that were given, as keywords: for `read`, and for
    the analysis. An option that the command has already keeps its meaning there.
    """
    signature = inspect.signature(command)
    groups = {
        name: {key: kind for key, kind in group.items() if key not in signature.parameters}
        for name, group in (("run_options", _RUN_OPTIONS), ("solver_options", _SOLVER_OPTIONS))
        if name in signature.parameters
    }

    @functools.wraps(command)
    def gathering(**given: Any) -> None:
        for name, group in groups.items():
            values = {key: given.pop(key) for key in group}
            given[name] = {key: x for key, x in values.items() if x or type(x) in (int, float)}
        command(**given)

    parameters = [each for each in signature.parameters.values() if each.name not in groups]
    parameters += [
        inspect.Parameter(
            key,
            inspect.Parameter.KEYWORD_ONLY,
            default={"no_rules": False, "engine": "kernel"}.get(key),
            annotation=kind,
        )
        for group in groups.values()
        for key, kind in group.items()
    ]
    vars(gathering)["__signature__"] = signature.replace(parameters=parameters)
    gathering.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathering


def as_typed(chosen: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given, under their names on the command line, for a report."""
    names = {"change_sets": "change_set", "delete_terms": "delete_term"}
    return {
        names.get(key, key): [*map(str, value)] if isinstance(value, list) else value
        for key, value in chosen.items()
    }


def inputs(files: Sequence[str], chosen: Mapping[str, Any], *tables: Path | None) -> list[str]:
    """The files of a model, and those that options name."""
    return [*files, *(str(each) for each in (chosen.get("map"), *tables) if each)]
