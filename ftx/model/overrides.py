"""Values that replace a model's own for one run."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from ftx.core.diagnostics import Diagnostic, error, note, warning
from ftx.core.errors import UsageError
from ftx.core.scalars import native
from ftx.core.wording import did_you_mean, listed
from ftx.model.elements import BasicEvent, Element, Gate, HouseEvent, Parameter
from ftx.model.event_trees import copies_following
from ftx.model.expression import Expression
from ftx.model.formula import Ref
from ftx.model.model import Model
from ftx.model.stand_ins import needs_stand_in, with_stand_ins
from ftx.model.transform import retyped

if TYPE_CHECKING:
    from ftx.model.flag_sets import ChangeSet

Overrides = Mapping[str, bool | float]
"""New values by name. Where kinds share a name, it takes a prefix, as in "parameter:NAME"."""

_FIELDS = {
    "house-event": "house_events",
    "basic-event": "basic_events",
    "parameter": "parameters",
    "initiating-event": "initiating_events",
    "gate": "gates",
}


def parse(settings: Iterable[str] | None) -> dict[str, bool | float]:
    """Reads texts of the form NAME=VALUE, where the value is true, false or a number."""
    found: dict[str, bool | float] = {}
    for setting in settings or ():
        name, _, text = (part.strip() for part in setting.rpartition("="))
        if not name:
            raise _usage(f"{setting!r} is not NAME=VALUE", "write it like pump=1e-3 or power=false")
        value = parse_value(name, text)
        if repr(found.setdefault(name, value)) != repr(value):
            raise _usage(f"{name} is set to two different values", "set it once")
    return found


def parse_value(name: str, text: str) -> bool | float:
    """Reads true, false or a number. Raises `UsageError`."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        return float(text)
    except ValueError:
        message = f"cannot set {name} to {text!r}"
        raise _usage(message, "give true, false or a number such as 1e-3") from None


class Override(NamedTuple):
    """One override. A gate that is given a probability is `new` as a basic event."""

    kind: str
    old: Element
    new: Element
    value: bool | float


class Settable:
    """What can be set in a model, by name."""

    def __init__(self, model: Model) -> None:
        self.model, self.index = model, _index(model)

    def changes(self, overrides: Overrides) -> list[Override]:
        """What the overrides would do. Raises `UsageError`."""
        found: dict[int, Override] = {}
        for name, given in overrides.items():
            kind, old = _find(self.index, name)
            if id(old) in found:
                raise _usage(f"{old.name} is set twice, under two names", "set it once")
            value = _checked(name, native(given))
            found[id(old)] = Override(kind, old, _changed(self.model, old, value), value)
        return list(found.values())


def apply(model: Model, overrides: Overrides, change_sets: Sequence[ChangeSet] = ()) -> Model:
    """The model with the new values, and a note of each. Raises `UsageError`.

    A basic event that is set to true or false becomes a house event, and so leaves the cut sets.
    Where they set the same event, a later change set wins, and `overrides` win over all.
    """
    settable = Settable(model)
    changed: dict[int, Element] = {}
    notes = [d for each in change_sets for d in _apply_set(model, settable.index, each, changed)]
    for change in settable.changes(overrides):
        changed[id(change.old)] = change.new
        notes.append(_noted(model, change))
    return _replaced(model, changed, notes)


def with_changes(model: Model, changes: Iterable[Override]) -> Model:
    """Like `apply`, without the notes."""
    return _replaced(model, {id(each.old): each.new for each in changes}, [])


def _replaced(model: Model, changed: dict[int, Element], notes: list[Diagnostic]) -> Model:
    values = {x.name: x.expression for x in changed.values() if isinstance(x, BasicEvent)}
    values |= {x.name: x.value for x in changed.values() if isinstance(x, HouseEvent)}
    values |= {x.name: bool(x.formula) for x in changed.values() if isinstance(x, Gate)}
    standing = [x for x in changed.values() if needs_stand_in(model, x)]
    changed = {key: x for key, x in changed.items() if not needs_stand_in(model, x)}
    constants = [
        new for old in model.basic_events if isinstance(new := changed.get(id(old)), HouseEvent)
    ]
    lists: dict[str, Any] = {
        key: tuple(
            new
            for old in getattr(model, key)
            if type(new := changed.get(id(old), old)) is type(old)
        )
        for key in _FIELDS.values()
    }
    lists["house_events"] += tuple(constants)
    starts = "initiating_events"
    lists[starts] = copies_following(model.initiating_events, lists[starts])
    lists["process_flags"] = tuple(  # the tree's own event takes the new value too
        replace(flag, expression=values.get(flag.event or flag.name, flag.expression))
        for flag in model.process_flags
    )
    found = replace(model, diagnostics=(*model.diagnostics, *notes), **lists)
    if constants:
        found = retyped(found, {each.name for each in constants}, "house-event")
    if standing:
        found = with_stand_ins(found, standing)
    if (standing or lists["gates"] != model.gates) and found.top_names != model.top_names:
        found = replace(found, tops=model.top_names)  # what was under a gate does not become a top
    return found


def _noted(model: Model, change: Override) -> Diagnostic:
    kind, old, new, value = change
    message = f"{kind.replace('-', ' ')} {old.name} is set to {str(value).lower()} for this run"
    if (kind, old.name) in model.instructed:
        message += ", except where an instruction of the model sets it"
    if kind == "gate" and isinstance(new, BasicEvent):
        message += "; it no longer shares any event with other gates"
    if kind == "basic-event" and (group := model.ccf_members.get(old.name)):
        message += f"; the other members of CCF group {group.name} keep their probabilities"
    return note("override", message + _where_flagged(model, {old.name}), old.location)


_Index = dict[str, list[tuple[str, Element]]]


def _apply_set(
    model: Model, index: _Index, changes: ChangeSet, changed: dict[int, Element]
) -> Iterator[Diagnostic]:
    """Enters the changes in `changed`, and says what they are."""
    made: dict[str, str] = {}
    for change in changes.changes:
        name, value = change.name, change.expression
        old: Element | None = model.events.get(name)
        kinds = {kind for kind, _ in index.get(name, ())} - {"parameter", "gate"}
        if not (old or index.get(name)):
            message = f"change set {changes.name} sets {name}, which the model does not have"
            yield warning("change-not-made", message, changes.at(change.line), "correct the name")
            continue
        try:
            if isinstance(old, Gate) and isinstance(value, bool) and not kinds:
                changed[id(old)] = replace(old, formula=value)
            else:
                _, old = _find(index, f"{min(kinds)}:{name}" if len(kinds) == 1 else name)
                if isinstance(old, Gate):
                    raise _usage(f"cannot set {name}: it is a gate", "give true or false")
                if isinstance(value, bool) and _is_initiator(model, old):
                    value = float(value)
                changed[id(old)] = _changed(model, old, value)
        except UsageError as problem:
            message = f"in change set {changes.name}, {problem.diagnostics[0].message}"
            fix = problem.diagnostics[0].fix
            raise UsageError(error("usage", message, changes.at(change.line), fix)) from None
        made[name] = f"{name} to {_shown(value)}"
    message = f"change set {changes.name} sets {listed([*made.values()]) or 'nothing'} for this run"
    yield note("change-set", message + _where_flagged(model, {*made}), changes.location)


def _where_flagged(model: Model, names: set[str]) -> str:
    """The end of a note, if a flag set overrules the new value somewhere."""
    used = {use.flag_set for use in model.flag_set_uses}
    sets = [
        each.name
        for each in model.flag_sets
        if each.name in used and any(flag.name in names for flag in each.flags)
    ]
    return f"; a flag set wins where it applies: {listed(sets)}" if sets else ""


def _shown(value: Expression) -> str:
    return str(value).lower() if isinstance(value, int | float) else "a formula"


def _is_initiator(model: Model, old: Element) -> bool:
    if not isinstance(old, BasicEvent):
        return not isinstance(old, HouseEvent | Parameter | Gate)
    sources = (each.source for each in model.initiating_events)
    return old.initiator or any(isinstance(s, Ref) and s.name == old.name for s in sources)


def _index(model: Model) -> _Index:
    """What can be set, under its name and, if it is private, under its local name too."""
    full: _Index = {}
    local: _Index = {}
    members = (
        BasicEvent(name, scope=group.scope, private=group.private, location=group.location)
        for name, group in model.ccf_members.items()
        if name not in model.events
    )
    for kind, key in _FIELDS.items():
        for element in (*getattr(model, key), *(members if kind == "basic-event" else ())):
            full.setdefault(element.name, []).append((kind, element))
            if element.private:
                local.setdefault(element.local_name, []).append((kind, element))
    return local | full


def _find(index: _Index, name: str) -> tuple[str, Element]:
    prefix, _, rest = name.partition(":")
    qualified = name not in index and prefix in _FIELDS
    bare = rest if qualified else name
    found = [each for each in index.get(bare, ()) if not qualified or each[0] == prefix]
    found = [each for each in found if each[0] != "gate"] or found
    if len(found) > 1:  # an initiating event and the namesake that gives its frequency are one
        found = [
            (kind, element)
            for kind, element in found
            if getattr(getattr(element, "source", None), "name", None) != bare
        ] or found
    choices = sorted({f"{kind}:{element.name}" for kind, element in found})
    if len(choices) == 1:
        return found[0]
    if choices:
        raise _usage(f"{name} is ambiguous", f"write {' or '.join(choices)}")
    fix = did_you_mean(bare, index, fold=True) or "name an event, a gate or a parameter"
    raise _usage(f"cannot set {name}: the model has nothing of that name to set", fix)


def _checked(name: str, value: object) -> bool | float:
    if isinstance(value, bool):
        return value
    if isinstance(value, int | float) and abs(value) <= sys.float_info.max:
        return float(value)
    raise _usage(f"cannot set {name} to {value!r}", "give true, false or a finite number")


def _changed(model: Model, old: Any, value: Expression) -> Element:
    refusal = f"cannot set {old.name} to {_shown(value)}"
    if isinstance(old, Parameter):
        return replace(old, expression=value)
    if isinstance(old, HouseEvent):
        if value not in (0, 1):
            raise _usage(f"{refusal}: it is a house event", "give true or false")
        return replace(old, value=bool(value))
    if _is_initiator(model, old):
        if isinstance(value, bool) or (isinstance(value, int | float) and value < 0):
            raise _usage(f"{refusal}: it is an initiator", "give a frequency of 0 or more")
        if isinstance(old, BasicEvent):
            return replace(old, expression=value)
        initiator: Element = replace(old, frequency=value, source=None)
        return initiator
    if isinstance(old, Gate):
        if isinstance(value, bool):
            return replace(old, formula=value)
        if isinstance(value, int | float) and not 0 <= value <= 1:
            raise _usage(f"{refusal}: it is a gate", "give true, false or a probability")
        return BasicEvent(old.name, value, label=old.label, location=old.location)
    if not isinstance(value, bool):
        if isinstance(value, int | float) and not 0 <= value <= 1:
            raise _usage(f"{refusal}: it is a basic event", "give a probability from 0 to 1")
        event: Element = replace(old, expression=value)
        return event
    if ("basic-event", old.name) in model.instructed or _substituted(model, old.name):
        message = f"{refusal}: an instruction or a substitution needs it as a basic event"
        raise _usage(message, f"give it the probability {value:d}")
    return HouseEvent(
        old.name,
        value,
        label=old.label,
        attributes=old.attributes,
        scope=old.scope,
        private=old.private,
        location=old.location,
    )


def _substituted(model: Model, name: str) -> bool:
    owners = {id(each) for each in model.substitutions}
    return bool(owners) and any(
        ref.name == name for owner, refs in model.uses if id(owner) in owners for ref in refs
    )


def _usage(message: str, fix: str) -> UsageError:
    return UsageError(error("usage", message, fix=fix))
