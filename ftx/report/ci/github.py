"""Workflow commands that GitHub Actions shows as annotations on a file's lines."""

from ftx.core.diagnostics import Diagnostic
from ftx.report.ci import common
from ftx.report.text import RunnerCommand, counted
from ftx.repository.results import Repository

_MOST = 10  # of each level: GitHub shows no more for one step
_MESSAGE = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_PROPERTY = _MESSAGE | str.maketrans({":": "%3A", ",": "%2C"})


def annotations(found: Repository) -> list[str]:
    """The first errors and warnings, spread over the files, and a notice of how many are left."""
    every = common.findings(found, common.checkout_folder(found))
    commands: list[str] = []
    left = []
    for level in ("error", "warning"):
        alike = [d for d in every if d.severity == level]
        firsts = {(d.file, d.code): d for d in reversed(alike)}
        alike.sort(key=lambda d: firsts[d.file, d.code] is not d)
        commands += map(_command, alike[:_MOST])
        if len(alike) > _MOST:
            left.append(counted(len(alike) - _MOST, f"more {level}"))
    if left:
        commands.append(f"::notice title=ftx::Not annotated: {', '.join(left)}; --json lists all")
    return [*map(RunnerCommand, commands)]


def _command(diagnostic: Diagnostic) -> str:
    line = diagnostic.file and diagnostic.line
    properties = {"file": diagnostic.file, "line": line, "title": f"ftx {diagnostic.code}"}
    head = ",".join(
        f"{key}={common.printable(str(value).translate(_PROPERTY))}"
        for key, value in properties.items()
        if value
    )
    parts = (common.clipped(part, 2000) for part in common.explained(diagnostic))
    message = "\n".join(parts).translate(_MESSAGE)
    return f"::{diagnostic.severity} {head}::{message}"
