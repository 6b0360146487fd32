"""The report of `ftx validate`."""

from ftx.analysis.validate import Validation
from ftx.report.json import Json
from ftx.report.text import counted, diagnostic_lines, styled

_WARNINGS_SHOWN = 25


def body(validation: Validation) -> Json:
    """The command's keys of the JSON document."""
    return {"valid": validation.valid}


def lines(validation: Validation) -> list[str]:
    """Every diagnostic with its fix, and a summary in one line."""
    errors, warnings = len(validation.errors), len(validation.warnings)
    verdict = "valid" if validation.valid else "invalid" if errors else "invalid under --strict"
    summary = f"{verdict}: {counted(errors, 'error')}, {counted(warnings, 'warning')}"
    if not errors and (model := validation.model) and model.events:
        events = counted(len(model.basic_events), "basic event")
        summary += f" ({counted(len(model.gates), 'gate')}, {events})"
    last = styled(summary, "good" if validation.valid else "bad")
    return [*diagnostic_lines(validation.diagnostics, _WARNINGS_SHOWN), last]
