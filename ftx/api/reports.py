"""The reports of the command line, for results that a program holds."""

from collections.abc import Callable, Iterable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from ftx.analysis.load import FilePath, ModelSource, read
from ftx.core.diagnostics import Diagnostic
from ftx.core.errors import require
from ftx.formats.writing import write_files
from ftx.report.json import document, plain
from ftx.report.terminal.average import remarks
from ftx.report.text import diagnostic_lines, render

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
_WARNINGS_SHOWN = 5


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
    return render([*diagnostic_lines(apart, _WARNINGS_SHOWN), *lines], colour=False)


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
        models: For a page, the model just as it was analysed, or both models of a `diff`.
        options: The keywords that the analysis was given, for the page to record.

    Raises:
        UsageError: There is no such report, a page lacks its models, or the file cannot be written.

    Examples:
        >>> model = ftx.read("fixtures/cooling.xml")
        >>> ftx.write_report(ftx.check(model, page=True), "cooling.html", model)
    """
    command, target, given = _command(result), Path(path), [read(each) for each in models]
    suffix, inputs = target.suffix.lower(), [file for model in given for file in model.files]
    if suffix == ".html" and command in ("check", "diff"):
        from ftx.report import html

        wanted = "both models" if command == "diff" else "its model"
        require(len(given) == 1 + (command == "diff"), f"the page of {command} needs {wanted}")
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
