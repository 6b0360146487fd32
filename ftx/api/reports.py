"""The reports of the command line, for results that a program holds."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from ftx.analysis.load import FilePath, ModelSource, ReadOptions, read
from ftx.core.diagnostics import Diagnostic
from ftx.core.errors import require
from ftx.formats.writing import write_files
from ftx.model.model import Model
from ftx.report.json import document, plain
from ftx.report.terminal.average import remarks
from ftx.report.text import WARNINGS_SHOWN, diagnostic_lines, render

_COMMANDS = {
    "Analysis": "analyze",
    "Check": "check",
    "Conversion": "convert",
    "CutSets": "cutsets",
    "Difference": "diff",
    "Explanations": "explain",
    "FormatList": "formats",
    "Info": "info",
    "Missions": "mission",
    "Repository": "ci",
    "Simplification": "simplify",
    "Validation": "validate",
}
_OF_CI = {".sarif": "sarif", ".xml": "junit", ".md": "markdown"}


def to_text(result: Any, *, every: bool = False) -> str:
    """What the command prints: its warnings, and then its report.

    Args:
        result: What one of ftx's functions returned.
        every: List every sequence of a large model, as `--all` does.

    Raises:
        UsageError: It is no such result.

    Examples:
        >>> print(ftx.to_text(ftx.check("fixtures/cooling.xml")).splitlines()[-1])
        PASS: the conventional value is within 5% of the exact one.
    """
    command = _command(result)
    arguments = {"diff": ("A", "B"), "check": (every,), "analyze": (every,)}.get(command, ())
    lines = [*_report(command).lines(result, *arguments), *remarks(command, result.diagnostics)]
    apart = () if command in ("validate", "ci") else result.diagnostics
    return render([*diagnostic_lines(apart, WARNINGS_SHOWN), *lines], colour=False)


def to_json(result: Any) -> str:
    """The document that `--json` prints.

    Args:
        result: What one of ftx's functions returned.

    Raises:
        UsageError: It is no such result.

    Examples:
        >>> import json
        >>> json.loads(ftx.to_json(ftx.analyze("fixtures/cooling.xml")))["command"]
        'analyze'
    """
    command = _command(result)
    said: Iterable[Diagnostic] = result.diagnostics
    if command == "ci":
        said = [*said, *(each for model in result.models for each in model.diagnostics)]
    return document(command, said, getattr(_report(command), "body", plain)(result))


def write_report(result: Any, path: FilePath, *models: ModelSource, **options: object) -> None:
    """Writes a report, whole or not at all, and never over a file of the `models`.

    | `path` ends in | Report | For |
    |---|---|---|
    | `.txt`, `.json` | As `to_text` and `to_json` | Any result |
    | `.html` | The page for a reviewer | `check`, best with `page=True`; `diff` |
    | `.xlsx` | A workbook | `check`, `analyze`, `cutsets` |
    | `.sarif`, `.xml`, `.md` | SARIF, JUnit, Markdown | `ci` |

    Args:
        result: What one of ftx's functions returned.
        path: The file to write.
        models: For a page, what the analysis was given: its model, or both models of a `diff`.
        options: The keywords that the analysis was given. The page records them, and shows the
            model as they changed it.

    Raises:
        UsageError: There is no such report, a page lacks its models or has others, or the file
            cannot be written.

    Examples:
        >>> model = ftx.read("fixtures/cooling.xml")
        >>> ftx.write_report(ftx.check(model, page=True), "cooling.html", model)
    """
    command, target = _command(result), Path(path)
    given = [_as_analysed(each, options if command != "diff" else {}) for each in models]
    if command == "check":  # as the command line records them
        names = {"groups": "group", "group_table": "groups"}
        options = {names.get(key, key): value for key, value in options.items()}
    suffix, inputs = target.suffix.lower(), [file for model in given for file in model.files]
    if suffix == ".html" and command in ("check", "diff"):
        from ftx.report import html

        wanted = "both models" if command == "diff" else "its model"
        require(len(given) == 1 + (command == "diff"), f"the page of {command} needs {wanted}")
        require(command == "diff" or _is_of(result, given[0]), "the result is of another model")
        getattr(html, f"write_{command}")(target, *given, result, options)
        return
    tabled = command in ("check", "analyze", "cutsets")
    if suffix == ".xlsx" and tabled:
        from ftx.report import workbook

        workbook.write(target, result, inputs, options)
        return
    writers = _writers(command)
    kinds = ", ".join((*writers, *[".html"] * (command in ("check", "diff")), *[".xlsx"] * tabled))
    require(suffix in writers, f"the report of {command} must end in one of {kinds}")
    write_files({target: writers[suffix](result)}, inputs)


def _as_analysed(source: ModelSource, options: Mapping[str, Any]) -> Model:
    """A `Model` may have had its options already, so it gets only those that bear repeating."""
    keys = [*ReadOptions.__annotations__, "format"]
    if isinstance(source, Model):
        said = {each.code for each in source.diagnostics}
        keys = ["mission_time", "no_rules"]
        keys += ["overrides"] * ("override" not in said) + ["change_sets"] * (
            "change-set" not in said
        )
    return read(source, **{key: options[key] for key in keys if key in options})


def _is_of(found: Any, model: Model) -> bool:
    """Whether the model has the initiators of its sequences, and any of its tops."""
    results = (*found.results, *(found.sequences or ()))
    tops = {each.name for each in results if each.kind == "gate"}
    starts = {each.initiator for each in results if each.kind == "sequence"} - {None}
    known = {*model.events, *model.ccf_members}
    return starts <= {each.name for each in model.initiating_events} and bool(
        tops & known or not tops
    )


def _writers(command: str) -> dict[str, Callable[[Any], str | bytes]]:
    found: dict[str, Callable[[Any], str | bytes]] = {
        ".txt": partial(to_text, every=True),
        ".json": lambda result: to_json(result) + "\n",
    }
    if command == "ci":
        found |= {suffix: getattr(_report("ci"), name) for suffix, name in _OF_CI.items()}
    return found


def _command(result: object) -> str:
    kind = type(result)
    known = kind.__module__.startswith("ftx.") and kind.__name__ in _COMMANDS
    require(known, f"a report needs the whole result of an ftx function, not a {kind.__name__}")
    return _COMMANDS[kind.__name__]


def _report(command: str) -> Any:
    return import_module("ftx.report.ci" if command == "ci" else f"ftx.report.terminal.{command}")
