"""SARIF 2.1.0, the OASIS format for the findings of static analysis."""

import json
from pathlib import Path
from urllib.parse import quote

from ftx.analysis.ci.results import Repository
from ftx.model.diagnostics import Diagnostic
from ftx.report.ci import common
from ftx.report.document import Json, present

_MOST_RESULTS = 25_000  # GitHub rejects a run with more


def sarif(found: Repository) -> str:
    """One run, errors first. Paths start at the top of the checkout."""
    from ftx import __version__

    every = common.findings(found, common.checkout_folder(found))
    kept = every[:_MOST_RESULTS]
    rules = {code: index for index, code in enumerate(sorted({d.code for d in kept}))}
    invocation: Json = {"executionSuccessful": all(m.status != "stopped" for m in found.models)}
    if left := len(every) - len(kept):
        text = f"{left:,} more findings are left out; --json lists all"
        invocation["toolExecutionNotifications"] = [{"level": "warning", "message": {"text": text}}]
    run = {
        "tool": {"driver": {"name": "ftx", "version": __version__, "rules": [*map(_rule, rules)]}},
        "invocations": [invocation],
        "results": [_result(d, rules[d.code]) for d in kept],
    }
    return json.dumps({"version": "2.1.0", "runs": [run]}, indent=1) + "\n"


def _rule(code: str) -> Json:
    return {"id": code, "shortDescription": {"text": code.replace("-", " ").capitalize()}}


def _result(diagnostic: Diagnostic, rule: int) -> Json:
    # In a SARIF message, square brackets make a link (section 3.11.6).
    text = "\n".join(common.explained(diagnostic)).replace("[", r"\[").replace("]", r"\]")
    return present(
        ruleId=diagnostic.code,
        ruleIndex=rule,
        level=diagnostic.severity,
        message={"text": text},
        locations=[_location(diagnostic.file, diagnostic.line)] if diagnostic.file else None,
    )


def _location(file: str, line: int | None) -> Json:
    artifact = {"uri": quote(file, errors="surrogateescape"), "uriBaseId": "%SRCROOT%"}
    if Path(file).is_absolute():
        artifact = {"uri": Path(file).as_uri()}
    return {"physicalLocation": {"artifactLocation": artifact, "region": {"startLine": line or 1}}}
