"""Rules on references: each has a definition of its kind, and each definition has a use."""

from collections.abc import Sequence

from ftx.model.elements import Element, Gate
from ftx.model.formula import Ref
from ftx.validation.finding import Finding, Findings, at, listed, noun, suggested, titled
from ftx.validation.survey import Survey, Unknown

_FEW = 10


def undefined_gate(survey: Survey) -> Findings:
    """A gate is used but not defined."""
    for unknown in _unknown(survey, "gate"):
        yield _undefined(survey, unknown, "define it, or give the file that does")


def undefined_house_event(survey: Survey) -> Findings:
    """A house event is used but not defined, so the position of the switch is a guess."""
    for unknown in _unknown(survey, "house-event"):
        yield _undefined(survey, unknown, "define it as true or false")


def undefined_basic_event(survey: Survey) -> Findings:
    """An instruction sets a basic event that nothing else names."""
    for unknown in _unknown(survey, "basic-event"):
        if unknown.name not in survey.in_logic:
            yield _undefined(survey, unknown, "define it, or give the file that does")


def undefined_parameter(survey: Survey) -> Findings:
    """A parameter is used but not defined."""
    for unknown in survey.unknown_parameters:
        yield _undefined(survey, unknown, "define it, or give the file that does")


def unresolved_path(survey: Survey) -> Findings:
    """A dotted path leads to no event."""
    for unknown in survey.unknown_events:
        if "." in unknown.name:
            message = f"the path {unknown.name}, used by {_users(unknown)}, leads to no event"
            fix = suggested(survey.near(unknown), "write the path as fault-tree.component.event")
            yield Finding(message, unknown.where, fix)


def undeclared_event(survey: Survey) -> Findings:
    """An event is used but not declared, and so counts as a basic event without data."""
    found = [u for u in _unknown(survey, "event", "basic-event") if u.name in survey.in_logic]
    if len(found) > 1 and not survey.model.basic_events and not survey.model.ccf_groups:
        names = listed([unknown.name for unknown in found])
        message = f"no basic event is declared, so {len(found):,} have no data: {names}"
        yield Finding(message, found[0].where, "declare them, or give the file that does")
        return
    for unknown in found:
        message = (
            f"event {unknown.name}, used by {_users(unknown)}, is not declared"
            " and counts as a basic event without data"
        )
        fix = suggested(survey.near(unknown), "declare it, or give the file that does")
        yield Finding(message, unknown.where, fix)


def wrong_kind(survey: Survey) -> Findings:
    """A reference names one kind of event and the definition is of another."""
    return (_misnamed(survey, *use) for use in survey.misnamed if not _is_lax(survey, *use))


def gate_as_basic_event(survey: Survey) -> Findings:
    """A gate's input is called a basic event but is a gate, as some tools write every input."""
    for use in survey.misnamed:
        if _is_lax(survey, *use):
            found = _misnamed(survey, *use)
            yield found._replace(message=f"{found.message}; the gate is used")


def undefined_top(survey: Survey) -> Findings:
    """A stated top does not exist."""
    for name in dict.fromkeys(survey.model.tops):
        if name not in survey.model.events:
            fix = suggested(survey.gate_speller.near(name), "define it, or remove it from the tops")
            yield Finding(f"the top {name} is not defined", survey.whole, fix)


def no_gates(survey: Survey) -> Findings:
    """The model has no logic."""
    if not (survey.model.gates or survey.model.tops or survey.model.event_trees):
        message = "the model has no gates or event trees, so there is nothing to analyse"
        yield Finding(message, survey.whole, "give the file with the fault trees as well")


def unused_event(survey: Survey) -> Findings:
    """An event is defined but not used. A gate is a top, unless the model states its tops."""
    model = survey.model
    unused = model.events.keys() - survey.used - survey.clashing - set(model.tops)
    unused -= model.ccf_members.keys()
    unused -= {action.name for rule in model.cut_set_rules for action in rule.actions()}
    unused -= {test.name for rule in model.cut_set_rules for test in rule.criteria()}
    events = [
        event
        for event in survey.events
        if event.name in unused and (model.tops or not isinstance(event, Gate))
    ]
    meant = {survey.near(unknown) for unknown in survey.unknown_events} if events else set()
    idle = [event for event in events if event.name not in meant]
    fix = "add it to the gate that needs it, or remove it"
    yield from _unused(survey, idle, "events", "gate", fix)


def unused_parameter(survey: Survey) -> Findings:
    """A parameter is defined but not used."""
    used: set[str | None] = {ref.name for _, ref in survey.parameter_uses}
    used.update(map(survey.near, survey.unknown_parameters))
    idle = [each for name, each in survey.model.parameter_index.items() if name not in used]
    yield from _unused(survey, idle, "parameters", "expression", "use it, or remove it")


def _unused(survey: Survey, idle: Sequence[Element], what: str, user: str, fix: str) -> Findings:
    """A tool's export holds its whole database, so one finding stands for all that is spare."""
    if survey.model.convention and len(idle) > _FEW:
        names = listed([each.name for each in idle], _FEW)
        message = f"{len(idle):,} {what} are not used by any {user}: {names}"
        yield Finding(message, idle[0].location, "check that the logic needs none of them")
    else:
        for each in idle:
            yield Finding(f"{titled(each)} is not used by any {user}", each.location, fix)


def _unknown(survey: Survey, *kinds: str) -> list[Unknown]:
    return [u for u in survey.unknown_events if u.kind in kinds and "." not in u.name]


def _users(unknown: Unknown) -> str:
    return listed(list(dict.fromkeys(unknown.users)))


def _undefined(survey: Survey, unknown: Unknown, otherwise: str) -> Finding:
    kind = unknown.kind.replace("-", " ")
    message = f"{kind} {unknown.name}, used by {_users(unknown)}, is not defined"
    return Finding(message, unknown.where, suggested(survey.near(unknown), otherwise))


def _is_lax(survey: Survey, owner: Element, ref: Ref) -> bool:
    is_gate = isinstance(survey.index[ref.name], Gate)
    return is_gate and ref.kind == "basic-event" and isinstance(owner, Gate)


def _misnamed(survey: Survey, owner: Element, ref: Ref) -> Finding:
    event = survey.index[ref.name]
    message = (
        f"{titled(owner)} uses {ref.name} as a {ref.kind.replace('-', ' ')},"
        f" but it is defined as a {noun(event)}{at(event.location)}"
    )
    fix = f"refer to it as a {noun(event)} throughout, or correct the name"
    return Finding(message, owner.at(ref.line), fix)
