"""The table of rules."""

from collections.abc import Callable
from importlib import import_module
from itertools import chain
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, Severity, has_errors
from ftx.model.model import Model
from ftx.validation import cycles, data, formulas, names, references
from ftx.validation.finding import Finding, Findings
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


def _lazy(name: str, *arguments: str) -> Check:
    """The check "module.function", which is loaded only for a model with what it looks at."""
    module, function = name.split(".")

    def check(survey: Survey) -> Findings:
        if _NEEDED[module](survey):
            yield from getattr(import_module(f"{__package__}.{module}"), function)(
                survey, *arguments
            )

    return check


def _each(*checks: Check) -> Check:
    return lambda survey: chain.from_iterable(check(survey) for check in checks)


def _of_whole(code: str, severity: Severity, name: str, *unless: str) -> Rule:
    """A check of names, which waits until the whole model has been read."""
    return Rule(code, severity, _lazy(name), (_UNREAD, *unless))


def _invalid_max_order(survey: Survey) -> Findings:
    if (order := survey.model.max_order) is not None and order < 1:
        message = f"the limit on the order of cut sets is {order}"
        yield Finding(message, survey.whole, "give a whole number, 1 or more")


def _undefined(kind: str, *more: str) -> Rule:
    return Rule(f"undefined-{kind}", "error", _lazy("definitions.undefined", kind, *more))


def _ccf(code: str, severity: Severity = "error") -> Rule:
    return Rule(code, severity, _lazy("ccf.problems", code))


def _cycle(code: str, *kinds: str, unless: tuple[str, ...] = ()) -> Rule:
    return Rule(code, "error", _lazy("event_trees.loops", *kinds), unless)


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
_UNDEFINED_STEP = (
    "undefined-event-tree",
    "undefined-sequence",
    "undefined-branch",
    "undefined-rule",
)
_BROKEN_TREES = (_UNREAD, "duplicate-definition", *_UNDEFINED_STEP)
_CYCLIC_TREES = ("branch-cycle", "rule-cycle", "link-cycle")
_INITIATORS = ("initiating-event", "initiating-event-group")
_CONSEQUENCES = ("consequence", "consequence-group")

RULES = (
    Rule(
        "duplicate-definition",
        "error",
        _each(
            names.duplicate_definition,
            _lazy("definitions.duplicates"),
            _lazy("flag_sets.duplicates"),
        ),
    ),
    Rule("path-clash", "error", names.path_clash),
    Rule("invalid-scope", "error", names.invalid_scope),
    Rule("undefined-gate", "error", references.undefined_gate),
    Rule("undefined-house-event", "error", references.undefined_house_event),
    Rule("undefined-basic-event", "error", references.undefined_basic_event),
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
    Rule(
        "probability-range",
        "error",
        _each(data.probability_range, _lazy("tree_data.probability_range")),
    ),
    Rule(
        "frequency-range", "error", _each(data.frequency_range, _lazy("tree_data.frequency_range"))
    ),
    Rule("invalid-cutoff", "error", _each(data.invalid_cutoff, _invalid_max_order)),
    Rule("invalid-mission-time", "error", data.invalid_mission_time),
    Rule("unit-mismatch", "error", data.unit_mismatch),
    _undefined("event-tree"),
    _undefined("sequence"),
    _undefined("branch"),
    _undefined("functional-event"),
    _undefined("rule"),
    _undefined(*_INITIATORS),
    _undefined(*_CONSEQUENCES),
    Rule("duplicate-state", "error", _lazy("event_trees.duplicate_state")),
    Rule("misplaced-link", "error", _lazy("event_trees.misplaced_link")),
    _cycle("branch-cycle", "branch"),
    _cycle("rule-cycle", "rule"),
    _cycle(
        "link-cycle",
        "event-tree",
        "branch",
        "sequence",
        "rule",
        unless=("duplicate-definition", "branch-cycle", "rule-cycle"),
    ),
    _cycle("group-cycle", "initiating-event-group", "consequence-group"),
    _cycle("consequence-cycle", "initiating-event", *_CONSEQUENCES, unless=("group-cycle",)),
    Rule(
        "initiator-in-two-trees",
        "error",
        _lazy("event_trees.initiator_in_two_trees"),
        ("duplicate-definition", "group-cycle"),
    ),
    Rule("phase-fraction", "error", _lazy("alignments.phase_fraction")),
    Rule(
        "invalid-mission",
        "error",
        _lazy("missions.invalid_mission"),
        (_UNREAD, "undefined-basic-event", "wrong-kind"),
    ),
    Rule(
        "ccf-members", "error", _each(_lazy("ccf.problems", "ccf-members"), _lazy("ccf.member_set"))
    ),
    _ccf("ccf-levels"),
    _ccf("ccf-distribution"),
    _ccf("ccf-factor"),
    _ccf("ccf-too-large"),
    Rule("ccf-member-of-two-groups", "error", _lazy("ccf.member_of_two_groups")),
    Rule("invalid-substitution", "error", _lazy("substitutions.invalid_substitution")),
    _undefined("extern-library"),
    Rule("undefined-extern-function", "error", _lazy("externs.undefined_function")),
    Rule("invalid-extern", "error", _lazy("externs.invalid_extern")),
    _of_whole("misplaced-flag-set", "error", "flag_sets.misplaced_flag_set"),
    _of_whole("rule-added-event", "error", "cut_set_rules.invalid_added_event"),
    _of_whole("undefined-delete-term", "error", "cut_set_rules.undefined_delete_term"),
    Rule(
        "repeated-argument",
        "warning",
        _each(formulas.repeated_argument, _lazy("substitutions.repeated_event")),
        ("path-clash",),
    ),
    Rule("repeated-attribute", "warning", names.repeated_attribute),
    Rule("empty-attribute", "warning", names.empty_attribute),
    Rule("gate-as-basic-event", "warning", references.gate_as_basic_event),
    Rule("case-clash", "warning", names.case_clash),
    Rule("no-gates", "warning", references.no_gates, (_UNREAD,)),
    Rule("undeclared-event", "warning", references.undeclared_event, (_UNREAD,)),
    Rule("unused-event", "warning", references.unused_event, (*_USES_UNKNOWN, "undefined-top")),
    Rule("unused-parameter", "warning", references.unused_parameter, _USES_UNKNOWN),
    Rule("missing-data", "warning", data.missing_data, (_UNREAD,)),
    Rule("probability-one", "warning", data.probability_one),
    Rule("constant-top", "warning", formulas.constant_top, _BROKEN_LOGIC),
    Rule("unit-unstated", "warning", data.unit_unstated),
    Rule(
        "unconverted-unit",
        "warning",
        data.unconverted_unit,
        ("unit-mismatch", "invalid-expression"),
    ),
    Rule("deviate-range", "warning", data.deviate_range),
    Rule(
        "unused-definition",
        "warning",
        _lazy("definitions.unused"),
        (*_BROKEN_TREES, "undefined-functional-event", "undefined-initiating-event"),
    ),
    Rule(
        "fork-order",
        "warning",
        _lazy("event_trees.fork_order"),
        (*_BROKEN_TREES, "undefined-functional-event", "branch-cycle"),
    ),
    Rule(
        "mixed-collect",
        "warning",
        _lazy("event_trees.mixed_collect"),
        ("duplicate-definition", *_CYCLIC_TREES),
    ),
    Rule("factor-above-one", "warning", _lazy("tree_data.factor_above_one")),
    Rule("two-frequencies", "warning", _lazy("tree_data.two_frequencies")),
    Rule("idle-test", "warning", _lazy("event_trees.idle_test"), (_UNREAD,)),
    Rule(
        "unreachable-consequence",
        "warning",
        _lazy("event_trees.unreachable_consequence"),
        (*_BROKEN_TREES, "undefined-initiating-event"),
    ),
    Rule("repeated-member", "warning", _lazy("event_trees.repeated_member")),
    Rule("zero-phase", "warning", _lazy("alignments.zero_phase")),
    _ccf("ccf-factor-sum", "warning"),
    Rule("ccf-member-data", "warning", _lazy("ccf.member_data")),
    Rule("non-coherent-hypothesis", "warning", _lazy("substitutions.non_coherent_hypothesis")),
    Rule("idle-substitution", "warning", _lazy("substitutions.idle_substitution")),
    Rule("substitution-order", "warning", _lazy("substitutions.substitution_order")),
    Rule("substituted-ccf-member", "warning", _lazy("substitutions.substituted_ccf_member")),
    Rule("substitution-type", "warning", _lazy("substitutions.substitution_type")),
    Rule("extern-not-loaded", "warning", _lazy("externs.not_loaded"), ("invalid-extern",)),
    _of_whole("undefined-flag-set", "warning", "flag_sets.undefined_flag_set"),
    _of_whole("inferred-flag-set", "warning", "flag_sets.inferred_flag_set"),
    _of_whole("unused-flag-set", "warning", "flag_sets.unused_flag_set", "no-gates"),
    _of_whole("flag-unknown-event", "warning", "flag_sets.flag_on_unknown_event", "no-gates"),
    _of_whole("flag-on-initiator", "warning", "flag_sets.flag_on_initiator"),
    _of_whole("flag-on-ccf-member", "note", "flag_sets.flag_on_ccf_member"),
    _of_whole("rule-unknown-name", "warning", "cut_set_rules.unknown_name"),
    _of_whole("rule-idle-name", "warning", "cut_set_rules.never_in_cut_sets"),
    _of_whole(
        "idle-delete-term", "warning", "cut_set_rules.idle_delete_term", "undefined-delete-term"
    ),
    Rule("unknown-convention", "warning", _lazy("flag_sets.unknown_convention")),
    _of_whole("invalid-process-flag", "warning", "flag_sets.invalid_process_flag"),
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
