"""The words of the format. `schemas/model.schema.json` states the same, and tests compare them.

Written files must open in every later release: add keys, but never rename or reinterpret one.
"""

from typing import NamedTuple

from ftx.model.formula import EventKind

FORMAT = "ftx-model"
VERSION = 1

REFERENCE_KINDS: dict[str, EventKind] = {
    "gate": "gate",
    "basic_event": "basic-event",
    "house_event": "house-event",
}
ASSESSMENT_SECTIONS = (
    *("ccf_groups", "substitutions", "extern_libraries", "extern_functions"),
    *("initiating_events", "initiating_event_groups", "event_trees", "rules"),
    *("consequences", "consequence_groups", "alignments", "missions"),
)
"""What a plain fault tree lacks. Each is also the name of a field of `Model`."""
PLANT_SECTIONS = (
    *("event_tree_groups", "flag_sets", "flag_set_uses", "change_sets"),
    *("cut_set_rules", "delete_terms", "process_flags"),
)
"""What a plant model adds, besides its "convention". These too are fields of `Model`."""
NON_FINITE = ("inf", "-inf", "nan")


class Shape(NamedTuple):
    """The keys of one kind of object, and what messages call it."""

    title: str
    required: frozenset[str]
    allowed: frozenset[str]


def _shape(title: str, required: str, optional: str = "") -> Shape:
    return Shape(title, frozenset(required.split()), frozenset(f"{required} {optional}".split()))


_ELEMENT = "label attributes scope private"

MODEL = _shape(
    "the model",
    "format version",
    "$schema name label attributes tops cutoff max_order mission_time convention "
    "containers gates basic_events house_events parameters "
    + " ".join((*ASSESSMENT_SECTIONS, *PLANT_SECTIONS)),
)
ATTRIBUTE = _shape("an attribute", "name value", "type")
CONTAINER = _shape("a container", "name", _ELEMENT)
GATE = _shape("a gate", "name formula", _ELEMENT)
BASIC_EVENT = _shape("a basic event", "name", f"{_ELEMENT} initiator probability frequency")
HOUSE_EVENT = _shape("a house event", "name value", _ELEMENT)
PARAMETER = _shape("a parameter", "name value", f"{_ELEMENT} unit")
CONNECTIVE = _shape("a formula", "op args", "min max")
REFERENCES = {key: _shape("a reference", key) for key in REFERENCE_KINDS}
OPERATION = _shape("an operation", "op", "args name state unit")
PARAMETER_REFERENCE = _shape("a reference to a parameter", "parameter", "unit")
FLOAT = _shape("a non-finite number", "float")

CCF_GROUP = _shape("a common-cause group", "name model members distribution factors", _ELEMENT)
FACTOR = _shape("a factor", "value", "level")
SUBSTITUTION = _shape("a substitution", "hypothesis target", f"{_ELEMENT} name type source")
EXTERN_LIBRARY = _shape("an extern library", "name path", f"{_ELEMENT} system decorate")
EXTERN_FUNCTION = _shape("an extern function", "name symbol library", f"{_ELEMENT} types")
INITIATING_EVENT = _shape("an initiating event", "name", f"{_ELEMENT} event_tree frequency source")
SOURCES = {
    **REFERENCES,
    "parameter": PARAMETER_REFERENCE,
    "consequence": _shape("a reference", "consequence"),
    "consequence_group": _shape("a reference", "consequence_group"),
}
INITIATING_EVENT_GROUP = _shape(
    "a group of initiating events", "name members", f"{_ELEMENT} event_tree"
)
MISSION = _shape("a mission", "name phases", "label attributes components")
MISSION_PHASE = _shape("a phase of a mission", "name top duration", "label attributes")
PHASE_DATA = {
    key: _shape("a component", f"name {key}", "label attributes")
    for key in ("probabilities", "rates")
}
CONSEQUENCE = _shape("a consequence", "name initiating_event sequence", _ELEMENT)
CONSEQUENCE_GROUP = _shape("a group of consequences", "name members", _ELEMENT)
SUBGROUP = _shape("a reference to a group", "group")
ALIGNMENT = _shape("an alignment", "name phases", _ELEMENT)
PHASE = _shape("a phase", "name time_fraction", f"{_ELEMENT} instructions")
RULE = _shape("a rule", "name", f"{_ELEMENT} instructions")

EVENT_TREE_GROUP = _shape("a group of event trees", "name members", _ELEMENT)
FLAG_SET = _shape("a flag set", "name", f"{_ELEMENT} flags")
FLAG = _shape("a flag", "event value")
FLAG_SET_USE = _shape("a use of a flag set", "name kind flag_set", _ELEMENT)
CHANGE_SET = _shape("a change set", "name", f"{_ELEMENT} changes")
CHANGE = _shape("a change", "event value")
CUT_SET_RULE = _shape(
    "a post-processing rule", "", f"{_ELEMENT} name reach subject clauses unsupported"
)
CLAUSE = _shape("a clause", "if then")
ACTION = _shape("an action", "action", "event")
CONDITIONS = {
    "op": _shape("a combination of conditions", "op args"),
    **{k: _shape("a condition", k) for k in ("complement", "initiator", "failed", "succeeded")},
}
DELETE_TERM = _shape("a delete term", "name", _ELEMENT)
PROCESS_FLAG = _shape("a process flag", "name flag", f"{_ELEMENT} event value")

ENDS = ("sequence", "branch", "fork")
_BRANCH = "instructions sequence branch fork paths"
EVENT_TREE = _shape(
    "an event tree", "name initial_state", f"{_ELEMENT} functional_events sequences branches"
)
FUNCTIONAL_EVENT = _shape("a functional event", "name", _ELEMENT)
SEQUENCE = _shape("a sequence", "name", f"{_ELEMENT} instructions")
INITIAL_STATE = _shape("the initial state", "", _BRANCH)
NAMED_BRANCH = _shape("a named branch", "name", f"{_ELEMENT} {_BRANCH}")
PATH = _shape("a path", "state", _BRANCH)

INSTRUCTIONS = {
    key: _shape(f'the instruction "{key}"', f"{key} {required}", optional)
    for key, required, optional in (
        ("collect_formula", "", ""),
        ("collect_expression", "", ""),
        ("set_gate", "formula", "direction"),
        ("set_house_event", "value", "direction"),
        ("set_basic_event", "value", "direction"),
        ("set_parameter", "value", "direction"),
        ("if", "then", "else"),
        ("block", "", ""),
        ("rule", "", ""),
        ("event_tree", "", ""),
    )
}
"""Each instruction is known by its first key."""
