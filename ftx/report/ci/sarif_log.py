"""SARIF 2.1.0, the OASIS format for the findings of static analysis."""

import json
from pathlib import Path
from urllib.parse import quote

from ftx import __version__
from ftx.core.diagnostics import Diagnostic, note
from ftx.explanations import entries
from ftx.report.ci import common, totals
from ftx.report.json import Json
from ftx.repository.results import Repository
from ftx.repository.settings import FILE

_MOST_RESULTS = 25_000  # GitHub rejects a run with more
_SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"
_HELP = "The message gives the cause and, where there is one, the fix. `ftx ci` shows it again."
_LITERAL = str.maketrans({"[": r"\[", "]": r"\]", "{": "{{", "}": "}}"})
"""In a message, square brackets make a link and braces a placeholder (sections 3.11.5 and 6)."""


def sarif(found: Repository, completed: bool = True) -> str:
    """One run: the change in totals, then errors. Paths start at the top of the checkout.

    A run is not `completed` if an error, such as one of usage, ended it.
    """
    folder = common.checkout_folder(found)
    every = []
    for model, moved, _ in totals.moved_totals(found):
        notes = (note("total-change", totals.sentence(total)) for total in moved)
        every += common.placed(notes, folder, model.files)
    every += common.findings(found, folder)
    kept = every[:_MOST_RESULTS]
    rules = {code: index for index, code in enumerate(sorted({d.code for d in kept}))}
    stopped = any(model.status == "stopped" for model in found.models)
    invocation: Json = {"executionSuccessful": completed and not stopped}
    if left := len(every) - len(kept):
        text = f"{left:,} more findings are left out; --json lists all"
        invocation["toolExecutionNotifications"] = [{"level": "warning", "message": {"text": text}}]
    run = {
        "tool": {"driver": {"name": "ftx", "version": __version__, "rules": [*map(_rule, rules)]}},
        "invocations": [invocation],
        "results": [_result(d, rules[d.code], common.within(folder, FILE)) for d in kept],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=1) + "\n"


def _rule(code: str) -> Json:
    name = code.replace("-", " ").capitalize()
    entry = entries().get(code)  # a plugin has codes of its own
    return {
        "id": code,
        "shortDescription": {"text": name},
        "fullDescription": {"text": entry.meaning if entry else name},
        "help": {"text": entry.remedy if entry else _HELP},
    }


def _result(diagnostic: Diagnostic, rule: int, settings: str) -> Json:
    """GitHub refuses a whole file for one result without a place, so the settings stand in."""
    return {
        "ruleId": diagnostic.code,
        "ruleIndex": rule,
        "level": diagnostic.severity,
        "message": {"text": "\n".join(common.explained(diagnostic)).translate(_LITERAL)},
        "locations": [_location(diagnostic.file or settings, diagnostic.line)],
    }


def _location(file: str, line: int | None) -> Json:
    artifact = {"uri": quote(file, errors="surrogateescape"), "uriBaseId": "%SRCROOT%"}
    if Path(file).is_absolute():
        artifact = {"uri": Path(file).as_uri()}
    return {"physicalLocation": {"artifactLocation": artifact, "region": {"startLine": line or 1}}}
