"""Arguments and options that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

Models = Annotated[
    list[Path], typer.Argument(metavar="MODEL...", help="The files of one model.", readable=False)
]
From = Annotated[
    str | None, typer.Option("--from", metavar="FORMAT", help="Input format, if not detected.")
]
To = Annotated[
    str | None, typer.Option("--to", metavar="FORMAT", help="Output format, if not by extension.")
]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="The file to write.")]
AllowLoss = Annotated[
    bool, typer.Option("--allow-loss", help="Write even if a loss changes results.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
MissionTime = Annotated[
    float | None,
    typer.Option("--mission-time", metavar="HOURS", help="Default: the model's own, else 8760."),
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
        help="A gate, a sequence, an end state, an initiator, a group, or `all`; repeatable.",
    ),
]
Totals = Annotated[
    list[str] | None,
    typer.Option(
        "--total",
        metavar="NAME=PATTERN",
        help="A total over the end states that match, such as CDF='CD*'; repeatable.",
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
        help="Another value for an event, a gate or a parameter; repeatable.",
    ),
]
Trials = Annotated[
    int | None, typer.Option("--trials", metavar="N", help="Add uncertainty, from N random trials.")
]
Seed = Annotated[int | None, typer.Option("--seed", metavar="S", help="For --trials. Default: 0.")]
Sampling = Annotated[
    str | None,
    typer.Option(
        "--sampling",
        metavar="random|lhs",
        help="For --trials: lhs is a Latin hypercube. Default: random.",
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
    typer.Option("--change-set", metavar="NAME", help="Apply a change set; repeatable."),
]
_RUN_OPTIONS = {
    "rules": Annotated[
        list[Path] | None,
        typer.Option(
            "--rules",
            metavar="FILE",
            help="More post-processing rules, in SAPHIRE's language; repeatable.",
            readable=False,
        ),
    ],
    "no_rules": Annotated[
        bool, typer.Option("--no-rules", help="The logic alone, without rules or delete terms.")
    ],
    "change_sets": ChangeSets,
    "delete_terms": Annotated[
        list[str] | None,
        typer.Option(
            "--delete-term",
            metavar="GATE",
            help="This gate, where negated, only deletes cut sets; repeatable.",
        ),
    ],
    "map": Annotated[
        Path | None,
        typer.Option(
            "--map",
            metavar="FILE",
            help="A table heading,gate for the event trees that CAFTA drew.",
            readable=False,
        ),
    ],
}


MaxOrder = Annotated[
    int | None, typer.Option("--max-order", metavar="K", help="Keep sets of at most K events.")
]
Convention = Annotated[
    str | None,
    typer.Option(
        "--convention",
        metavar="NAME",
        help="Make cut sets as saphire or ftrex does, or plain. Default: as the model's tool.",
    ),
]
Tolerance = Annotated[
    float,
    typer.Option("--tolerance", metavar="R", parser=share, help="Allowed error: 0.05 or 5%."),
]
Engine = Annotated[
    str,
    typer.Option(
        "--engine",
        metavar="NAME",
        help="kernel, dd, elimination, top-down, bottom-up[-1|-2|-3], sharing or hybrid[-basic].",
    ),
]
Average = Annotated[
    bool, typer.Option("--average", help="Use means over the mission, not the values at its end.")
]
Importance = Annotated[bool, typer.Option("--importance", help="Add the importance of each event.")]
FussellVesely = Annotated[
    bool,
    typer.Option("--fussell-vesely", help="Importance, with Fussell-Vesely even if it is costly."),
]
Group = Annotated[
    list[str] | None,
    typer.Option(
        "--group",
        metavar="NAME=PATTERN",
        help="Importance, with that of the events that match, such as AFW='AFW-*'; repeatable.",
    ),
]
GroupBy = Annotated[
    list[str] | None,
    typer.Option(
        "--group-by",
        metavar="ATTRIBUTE",
        help="Importance, with that of the events that share a value of it; repeatable.",
    ),
]
GroupTable = Annotated[
    Path | None,
    typer.Option(
        "--groups",
        metavar="TABLE",
        help="Importance, with that of the groups in a table: group,event.",
    ),
]
Every = Annotated[
    bool, typer.Option("--all", help="List every sequence and total, also in a large model.")
]
Html = Annotated[
    Path | None, typer.Option("--html", metavar="FILE", help="Also write a page for a reviewer.")
]
Xlsx = Annotated[
    Path | None,
    typer.Option("--xlsx", metavar="FILE", help="Also write the results as an Excel workbook."),
]
Order = Annotated[
    str | None,
    typer.Option(
        "--order", metavar="SCHEME", help="A variable order; `ftx info --orders` compares them."
    ),
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", "-j", metavar="N", help="Cores to use. Default: all.")
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
]
TimeLimit = Annotated[
    float | None, typer.Option("--time-limit", metavar="SECONDS", min=0, help="Stop after this.")
]
MemoryLimit = Annotated[
    int | None,
    typer.Option(
        "--memory-limit",
        metavar="SIZE",
        parser=_size,
        help="Such as 4G; a bare number is megabytes. Default: 3/4 of the free memory.",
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
