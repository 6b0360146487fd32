"""The table of rules."""

from collections.abc import Callable
from typing import NamedTuple

from ftx.model.diagnostics import Diagnostic, Location, Severity, has_errors
from ftx.model.model import Model
from ftx.validation import cycles, data, formulas, names, references
from ftx.validation.finding import Findings
from ftx.validation.survey import Survey


class Rule(NamedTuple):
    """A check under its stable code.

    It is skipped if one of the earlier codes in `unless` was reported, because it could then only
    repeat that problem, or could not run at all.
    """

    code: str
    severity: Severity
    check: Callable[[Survey], Findings]
    unless: tuple[str, ...] = ()


_UNREAD = "unread"
"""Stands in `unless` for any error of a reader, after which parts of the model may be missing."""

_USES_UNKNOWN = (_UNREAD, "path-clash", "no-gates")
_BROKEN_LOGIC = (
    _UNREAD,
    "path-clash",
    "duplicate-definition",
    "undefined-house-event",
    "undefined-top",
    "cycle",
    "argument-count",
    "vote-number",
    "cardinality-range",
)

RULES = (
    Rule("duplicate-definition", "error", names.duplicate_definition),
    Rule("path-clash", "error", names.path_clash),
    Rule("undefined-gate", "error", references.undefined_gate),
    Rule("undefined-house-event", "error", references.undefined_house_event),
    Rule("undefined-parameter", "error", references.undefined_parameter),
    Rule("undefined-top", "error", references.undefined_top),
    Rule("unresolved-path", "error", references.unresolved_path),
    Rule("wrong-kind", "error", references.wrong_kind),
    Rule("cycle", "error", cycles.cycle),
    Rule("parameter-cycle", "error", cycles.parameter_cycle),
    Rule("argument-count", "error", formulas.argument_count),
    Rule("vote-number", "error", formulas.vote_number),
    Rule("cardinality-range", "error", formulas.cardinality_range),
    Rule("invalid-expression", "error", data.invalid_expression),
    Rule("probability-range", "error", data.probability_range),
    Rule("frequency-range", "error", data.frequency_range),
    Rule("invalid-cutoff", "error", data.invalid_cutoff),
    Rule("invalid-mission-time", "error", data.invalid_mission_time),
    Rule("repeated-argument", "warning", formulas.repeated_argument, ("path-clash",)),
    Rule("repeated-attribute", "warning", names.repeated_attribute),
    Rule("case-clash", "warning", names.case_clash),
    Rule("no-gates", "warning", references.no_gates, (_UNREAD,)),
    Rule("undeclared-event", "warning", references.undeclared_event, (_UNREAD,)),
    Rule("unused-event", "warning", references.unused_event, (*_USES_UNKNOWN, "undefined-top")),
    Rule("unused-parameter", "warning", references.unused_parameter, _USES_UNKNOWN),
    Rule("missing-data", "warning", data.missing_data, (_UNREAD,)),
    Rule("probability-one", "warning", data.probability_one),
    Rule("constant-top", "warning", formulas.constant_top, _BROKEN_LOGIC),
)


def diagnose(model: Model) -> list[Diagnostic]:
    """Every problem of the model, in file order."""
    survey = Survey(model)
    reported = {_UNREAD} if has_errors(model.diagnostics) else set()
    found = []
    for code, severity, check, unless in RULES:
        if reported.isdisjoint(unless):
            for message, where, fix in check(survey):
                reported.add(code)
                file, line = where or (None, None)
                found.append(Diagnostic(code, severity, message, file, line, fix))
    return sorted(found, key=lambda d: survey.position(Location(d.file or "", d.line)))
