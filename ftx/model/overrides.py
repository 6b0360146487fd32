"""Values that replace a model's own for one run."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ftx.model.diagnostics import error, note
from ftx.model.elements import BasicEvent, Element, Gate, HouseEvent, Parameter
from ftx.model.errors import UsageError
from ftx.model.formula import Ref
from ftx.model.mapping import retyped
from ftx.model.model import Model

Overrides = Mapping[str, bool | float]
"""New values by name. Where kinds share a name, it takes a prefix, as in "parameter:NAME"."""

_FIELDS = {
    "house-event": "house_events",
    "basic-event": "basic_events",
    "parameter": "parameters",
    "initiating-event": "initiating_events",
}


def parse(settings: Iterable[str] | None) -> dict[str, bool | float]:
    """Reads texts of the form NAME=VALUE, where the value is true, false or a number."""
    found: dict[str, bool | float] = {}
    for setting in settings or ():
        name, _, text = (part.strip() for part in setting.rpartition("="))
        if not name:
            raise _usage(f"{setting!r} is not NAME=VALUE", "write it like pump=1e-3 or power=false")
        value: bool | float = text.lower() == "true"
        if text.lower() not in ("true", "false"):
            try:
                value = float(text)
            except ValueError:
                message = f"cannot set {name} to {text!r}"
                raise _usage(message, "give true, false or a number such as 1e-3") from None
        if repr(found.setdefault(name, value)) != repr(value):
            raise _usage(f"{name} is set to two different values", "set it once")
    return found


def apply(model: Model, overrides: Overrides) -> Model:
    """The model with the new values, and a note of each. Raises `UsageError`.

    A basic event that is set to true or false becomes a house event, and so leaves the cut sets.
    """
    index = _index(model)
    changed: dict[int, Element] = {}
    constants: list[HouseEvent] = []
    notes = []
    for name, given in overrides.items():
        kind, old = _find(model, index, name)
        if id(old) in changed:
            raise _usage(f"{old.name} is set twice, under two names", "set it once")
        value = _checked(name, given)
        new = changed[id(old)] = _changed(model, old, value)
        if isinstance(old, BasicEvent) and isinstance(new, HouseEvent):
            constants.append(new)
        message = f"{kind.replace('-', ' ')} {old.name} is set to {str(value).lower()} for this run"
        if _instructed(model, kind, old.name):
            message += ", except where an instruction of the model sets it"
        notes.append(note("override", message, old.location))
    lists: dict[str, Any] = {
        key: tuple(
            new
            for old in getattr(model, key)
            if type(new := changed.get(id(old), old)) is type(old)
        )
        for key in _FIELDS.values()
    }
    lists["house_events"] += tuple(constants)
    model = replace(model, diagnostics=(*model.diagnostics, *notes), **lists)
    return retyped(model, {each.name for each in constants}, "house-event") if constants else model


_Index = dict[str, list[tuple[str, Element]]]


def _index(model: Model) -> _Index:
    """What can be set, under its name and, if it is private, under its local name too."""
    full: _Index = {}
    local: _Index = {}
    for kind, key in _FIELDS.items():
        for element in getattr(model, key):
            full.setdefault(element.name, []).append((kind, element))
            if element.private:
                local.setdefault(element.local_name, []).append((kind, element))
    return {name: found for name, found in local.items() if name not in model.events} | full


def _find(model: Model, index: _Index, name: str) -> tuple[str, Element]:
    prefix, _, rest = name.partition(":")
    qualified = name not in index and prefix in _FIELDS
    bare = rest if qualified else name
    found = [each for each in index.get(bare, ()) if not qualified or each[0] == prefix]
    group = model.ccf_members.get(bare)
    if group and not (qualified and prefix != "basic-event"):
        message = f"cannot set {bare}: its probability comes from CCF group {group.name}"
        raise _usage(message, "make the group's distribution or factor a parameter, and set that")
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
    fix = "name a house event, a basic event, an initiating event or a parameter"
    if isinstance(model.events.get(bare), Gate):
        raise _usage(f"cannot set {bare}: it is a gate", fix)
    from difflib import get_close_matches

    folded = {known.lower(): known for known in index}
    if near := get_close_matches(bare.lower(), folded, 1):
        fix = f"did you mean {folded[near[0]]}?"
    raise _usage(f"cannot set {name}: the model has nothing of that name to set", fix)


def _checked(name: str, value: object) -> bool | float:
    if isinstance(value, bool):
        return value
    if isinstance(value, int | float) and abs(value) <= sys.float_info.max:
        return float(value)
    raise _usage(f"cannot set {name} to {value!r}", "give true, false or a finite number")


def _changed(model: Model, old: Any, value: bool | float) -> Element:
    refusal = f"cannot set {old.name} to {str(value).lower()}"
    if isinstance(old, Parameter):
        return replace(old, expression=value)
    if isinstance(old, HouseEvent):
        if value not in (0, 1):
            raise _usage(f"{refusal}: it is a house event", "give true or false")
        return replace(old, value=bool(value))
    sources = {each.source.name for each in model.initiating_events if isinstance(each.source, Ref)}
    if not isinstance(old, BasicEvent) or old.initiator or old.name in sources:
        if isinstance(value, bool) or value < 0:
            raise _usage(f"{refusal}: it is an initiator", "give a frequency of 0 or more")
        if isinstance(old, BasicEvent):
            return replace(old, expression=value)
        initiator: Element = replace(old, frequency=value, source=None)
        return initiator
    if not isinstance(value, bool):
        if not 0 <= value <= 1:
            raise _usage(f"{refusal}: it is a basic event", "give a probability from 0 to 1")
        return replace(old, expression=value)
    if _instructed(model, "basic-event", old.name) or _substituted(model, old.name):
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


def _instructed(model: Model, kind: str, name: str) -> bool:
    return any(
        (getattr(step, "kind", None), getattr(step, "name", None)) == (kind, name)
        for _, step in model.instructions()
    )


def _substituted(model: Model, name: str) -> bool:
    owners = {id(each) for each in model.substitutions}
    return bool(owners) and any(
        ref.name == name for owner, refs in model.uses if id(owner) in owners for ref in refs
    )


def _usage(message: str, fix: str) -> UsageError:
    return UsageError(error("usage", message, fix=fix))
