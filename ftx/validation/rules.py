"""The table of rules."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, Severity, has_errors
from ftx.model.model import Model
from ftx.validation import cycles, data, formulas, names, references
from ftx.validation.finding import Findings
from ftx.validation.survey import Survey

Check = Callable[[Survey], Findings]


class Rule(NamedTuple):
    """A check under its stable code.

    It is skipped if one of the earlier codes in `unless` was reported, because it could then only
    repeat that problem, or could not run at all.
    """

    code: str
    severity: Severity
    check: Check
    unless: tuple[str, ...] = ()


_TESTS = {"test-initiating-event", "test-functional-event"}
_FLAGS = ("flag_sets", "flag_set_uses", "change_sets", "process_flags", "convention")
_NEEDED: dict[str, Callable[[Survey], object]] = {
    "alignments": lambda survey: survey.model.alignments,
    "ccf": lambda survey: survey.model.ccf_groups,
    "cut_set_rules": lambda survey: survey.model.cut_set_rules or survey.model.delete_terms,
    "definitions": lambda survey: survey.has_extras,
    "event_trees": lambda survey: survey.has_trees or _TESTS & survey.operators,
    "externs": lambda survey: survey.has_externs or "extern-function" in survey.operators,
    "flag_sets": lambda survey: any(getattr(survey.model, part) for part in _FLAGS),
    "missions": lambda survey: survey.model.missions,
    "substitutions": lambda survey: survey.model.substitutions,
    "tree_data": lambda survey: survey.has_trees,
}


def _rule(
    severity: Severity, code: str, *checks: Check | str, unless: tuple[str, ...] = ()
) -> Rule:
    """A check given as "module.function arguments" is loaded only for a model that needs it."""

    def run(survey: Survey) -> Findings:
        for check in checks:
            if callable(check):
                yield from check(survey)
                continue
            module, function, *arguments = check.replace(".", " ").split()
            if _NEEDED[module](survey):
                loaded = import_module(f"{__package__}.{module}")
                yield from getattr(loaded, function)(survey, *arguments)

    return Rule(code, severity, run, unless)


_error, _warning, _note = partial(_rule, "error"), partial(_rule, "warning"), partial(_rule, "note")

_UNREAD = "unread"
"""Stands in `unless` for any error of a reader, after which parts of the model may be missing."""

_WHOLE = (_UNREAD,)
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
_UNDEFINED_STEP = (
    "undefined-event-tree",
    "undefined-sequence",
    "undefined-branch",
    "undefined-rule",
)
_BROKEN_TREES = (_UNREAD, "duplicate-definition", *_UNDEFINED_STEP)
_CYCLIC_TREES = ("branch-cycle", "rule-cycle", "link-cycle")

RULES = (
    _error(
        "duplicate-definition",
        names.duplicate_definition,
        "definitions.duplicates",
        "flag_sets.duplicates",
    ),
    _error("path-clash", names.path_clash),
    _error("invalid-scope", names.invalid_scope),
    _error("undefined-gate", references.undefined_gate),
    _error("undefined-house-event", references.undefined_house_event),
    _error("undefined-basic-event", references.undefined_basic_event),
    _error("undefined-parameter", references.undefined_parameter),
    _error("undefined-top", references.undefined_top),
    _error("unresolved-path", references.unresolved_path),
    _error("wrong-kind", references.wrong_kind),
    _error("cycle", cycles.cycle),
    _error("parameter-cycle", cycles.parameter_cycle),
    _error("argument-count", formulas.argument_count),
    _error("vote-number", formulas.vote_number),
    _error("cardinality-range", formulas.cardinality_range),
    _error("invalid-expression", data.invalid_expression),
    _error("probability-range", data.probability_range, "tree_data.probability_range"),
    _error("frequency-range", data.frequency_range, "tree_data.frequency_range"),
    _error("invalid-cutoff", data.invalid_cutoff, data.invalid_max_order),
    _error("invalid-mission-time", data.invalid_mission_time),
    _error("unit-mismatch", data.unit_mismatch),
    _error("undefined-event-tree", "definitions.undefined event-tree"),
    _error("undefined-sequence", "definitions.undefined sequence"),
    _error("undefined-branch", "definitions.undefined branch"),
    _error("undefined-functional-event", "definitions.undefined functional-event"),
    _error("undefined-rule", "definitions.undefined rule"),
    _error(
        "undefined-initiating-event",
        "definitions.undefined initiating-event initiating-event-group",
    ),
    _error("undefined-consequence", "definitions.undefined consequence consequence-group"),
    _error("duplicate-state", "event_trees.duplicate_state"),
    _error("misplaced-link", "event_trees.misplaced_link"),
    _error("branch-cycle", "event_trees.loops branch"),
    _error("rule-cycle", "event_trees.loops rule"),
    _error(
        "link-cycle",
        "event_trees.loops event-tree branch sequence rule",
        unless=("duplicate-definition", "branch-cycle", "rule-cycle"),
    ),
    _error("group-cycle", "event_trees.loops initiating-event-group consequence-group"),
    _error(
        "consequence-cycle",
        "event_trees.loops initiating-event consequence consequence-group",
        unless=("group-cycle",),
    ),
    _error(
        "initiator-in-two-trees",
        "event_trees.initiator_in_two_trees",
        unless=("duplicate-definition", "group-cycle"),
    ),
    _error("phase-fraction", "alignments.phase_fraction"),
    _error(
        "invalid-mission",
        "missions.invalid_mission",
        unless=(_UNREAD, "undefined-basic-event", "wrong-kind"),
    ),
    _error("ccf-members", "ccf.problems ccf-members", "ccf.member_set"),
    _error("ccf-levels", "ccf.problems ccf-levels"),
    _error("ccf-distribution", "ccf.problems ccf-distribution"),
    _error("ccf-factor", "ccf.problems ccf-factor"),
    _error("ccf-too-large", "ccf.problems ccf-too-large"),
    _error("ccf-member-of-two-groups", "ccf.member_of_two_groups"),
    _error("invalid-substitution", "substitutions.invalid_substitution"),
    _error("undefined-extern-library", "definitions.undefined extern-library"),
    _error("undefined-extern-function", "externs.undefined_function"),
    _error("invalid-extern", "externs.invalid_extern"),
    _error("misplaced-flag-set", "flag_sets.misplaced_flag_set", unless=_WHOLE),
    _error("rule-added-event", "cut_set_rules.invalid_added_event", unless=_WHOLE),
    _error("undefined-delete-term", "cut_set_rules.undefined_delete_term", unless=_WHOLE),
    _warning(
        "repeated-argument",
        formulas.repeated_argument,
        "substitutions.repeated_event",
        unless=("path-clash",),
    ),
    _warning("repeated-attribute", names.repeated_attribute),
    _warning("empty-attribute", names.empty_attribute),
    _warning("gate-as-basic-event", references.gate_as_basic_event),
    _warning("case-clash", names.case_clash),
    _warning("no-gates", references.no_gates, unless=_WHOLE),
    _warning("undeclared-event", references.undeclared_event, unless=_WHOLE),
    _warning("unused-event", references.unused_event, unless=(*_USES_UNKNOWN, "undefined-top")),
    _warning("unused-parameter", references.unused_parameter, unless=_USES_UNKNOWN),
    _warning("missing-data", data.missing_data, unless=_WHOLE),
    _warning("probability-one", data.probability_one),
    _warning("constant-top", formulas.constant_top, unless=_BROKEN_LOGIC),
    _warning("unit-unstated", data.unit_unstated),
    _warning(
        "unconverted-unit", data.unconverted_unit, unless=("unit-mismatch", "invalid-expression")
    ),
    _warning("deviate-range", data.deviate_range),
    _warning(
        "unused-definition",
        "definitions.unused",
        unless=(*_BROKEN_TREES, "undefined-functional-event", "undefined-initiating-event"),
    ),
    _warning(
        "fork-order",
        "event_trees.fork_order",
        unless=(*_BROKEN_TREES, "undefined-functional-event", "branch-cycle"),
    ),
    _warning(
        "mixed-collect",
        "event_trees.mixed_collect",
        unless=("duplicate-definition", *_CYCLIC_TREES),
    ),
    _warning("factor-above-one", "tree_data.factor_above_one"),
    _warning("two-frequencies", "tree_data.two_frequencies"),
    _warning("idle-test", "event_trees.idle_test", unless=_WHOLE),
    _warning(
        "unreachable-consequence",
        "event_trees.unreachable_consequence",
        unless=(*_BROKEN_TREES, "undefined-initiating-event"),
    ),
    _warning("repeated-member", "event_trees.repeated_member"),
    _warning("zero-phase", "alignments.zero_phase"),
    _warning("ccf-factor-sum", "ccf.problems ccf-factor-sum"),
    _warning("ccf-member-data", "ccf.member_data"),
    _warning("non-coherent-hypothesis", "substitutions.non_coherent_hypothesis"),
    _warning("idle-substitution", "substitutions.idle_substitution"),
    _warning("substitution-order", "substitutions.substitution_order"),
    _warning("substituted-ccf-member", "substitutions.substituted_ccf_member"),
    _warning("substitution-type", "substitutions.substitution_type"),
    _warning("extern-not-loaded", "externs.not_loaded", unless=("invalid-extern",)),
    _warning("undefined-flag-set", "flag_sets.undefined_flag_set", unless=_WHOLE),
    _warning("inferred-flag-set", "flag_sets.inferred_flag_set", unless=_WHOLE),
    _warning("unused-flag-set", "flag_sets.unused_flag_set", unless=(_UNREAD, "no-gates")),
    _warning("flag-unknown-event", "flag_sets.flag_on_unknown_event", unless=(_UNREAD, "no-gates")),
    _warning("flag-on-initiator", "flag_sets.flag_on_initiator", unless=_WHOLE),
    _note("flag-on-ccf-member", "flag_sets.flag_on_ccf_member", unless=_WHOLE),
    _warning("rule-unknown-name", "cut_set_rules.unknown_name", unless=_WHOLE),
    _warning("rule-idle-name", "cut_set_rules.never_in_cut_sets", unless=_WHOLE),
    _warning(
        "idle-delete-term",
        "cut_set_rules.idle_delete_term",
        unless=(_UNREAD, "undefined-delete-term"),
    ),
    _warning("unknown-convention", "flag_sets.unknown_convention"),
    _warning("invalid-process-flag", "flag_sets.invalid_process_flag", unless=_WHOLE),
)


def diagnose(model: Model) -> list[Diagnostic]:
    """Every problem of the model, in file order."""
    survey = Survey(model)
    reported = {_UNREAD} if has_errors(model.diagnostics) else set()
    found = []
    for code, severity, check, unless in RULES:
        if reported.isdisjoint(unless):
            for message, where, fix, unusual in check(survey):
                reported.add(code)
                file, line = where or (None, None)
                found.append(Diagnostic(code, unusual or severity, message, file, line, fix))
    return sorted(found, key=lambda d: survey.position(Location(d.file or "", d.line)))
