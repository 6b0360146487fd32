"""Gives a model the data of an event table."""

from dataclasses import replace
from typing import Any

from ftx.core.diagnostics import Diagnostic, error, note, warning
from ftx.core.errors import ModelError
from ftx.formats.event_table.laws import completed, is_law, resolved
from ftx.formats.event_table.reader import Entry, has_value
from ftx.model.elements import BasicEvent, Element, Gate, HouseEvent
from ftx.model.event_trees import copies_following
from ftx.model.expression import MISSION_TIME, Expression, Operation, parameters_of
from ftx.model.model import Model

_OTHER = "an expression"
_PARTS = ("gates", "basic_events", "house_events", "initiating_events")


def supplement(model: Model, table: Model) -> Model:
    """The model with the table's values and descriptions, and a note of each value replaced."""
    used = model.used_names
    known: dict[str, Element] = {**{e.name: e for e in model.initiating_events}, **model.events}
    spellings: dict[str, list[str]] = {}
    for name in {**used, **known}:
        local = known[name].local_name if name in known else name
        for spelling in {name.casefold(), local.casefold()}:
            spellings.setdefault(spelling, []).append(name)
    found = list(table.diagnostics)
    changed: dict[int, Element] = {}
    added: list[Entry] = []
    for entry in _in_order(table):
        try:
            if entry.name in model.ccf_members and has_value(entry):
                group = model.ccf_members[entry.name].name
                raise _misfit(entry, f"its probability comes from CCF group {group}", "clear it")
            old = known.get(entry.name)
            if isinstance(entry, BasicEvent) and (old or entry.name in used):
                entry = _completed(entry, old, model)
            if old:
                changed[id(old)] = _updated(old, entry, found, model)
            elif used.get(entry.name) == "house-event" and has_value(entry):
                house = HouseEvent(entry.name, location=entry.location)
                added.append(_updated(house, entry, [], model))
            elif used.get(entry.name) in ("event", "basic-event"):
                if isinstance(entry, HouseEvent) and used[entry.name] != "event":
                    raise _misfit(entry, "it is a basic event", "give a probability, such as 1")
                added.append(entry)
            elif entry.name not in used and entry.name not in model.ccf_members:
                near = spellings.get(entry.name.casefold())
                fix = f"did you mean {near[0]}?" if near else "correct the name or delete the row"
                message = f"the model has no event {entry.name}, so this row is not used"
                found.append(warning("table-unknown-event", message, entry.location, fix))
        except ModelError as problem:
            found += problem.diagnostics
    parts: dict[str, Any] = {
        key: tuple(changed.get(id(old), old) for old in getattr(model, key)) for key in _PARTS
    }
    starts = "initiating_events"
    parts[starts] = copies_following(model.initiating_events, parts[starts])
    parts["basic_events"] += tuple(each for each in added if isinstance(each, BasicEvent))
    parts["house_events"] += tuple(each for each in added if isinstance(each, HouseEvent))
    return replace(model, diagnostics=(*model.diagnostics, *found), **parts)


def _in_order(table: Model) -> list[Entry]:
    entries: list[Entry] = [*table.basic_events, *table.house_events]
    return sorted(entries, key=lambda entry: entry.location or ())


def _completed(entry: BasicEvent, old: Element | None, model: Model) -> BasicEvent:
    """The entry with what its empty cells leave of the event's law."""
    own = getattr(old, "expression", None)
    try:
        hours = float(entry.attributes[0].value) if entry.attributes else None
        return replace(
            entry, expression=completed(entry.expression, hours, own, model), attributes=()
        )
    except ValueError as reason:
        raise _misfit(entry, str(reason), "give both a rate and a time") from None


def _updated(old: Any, entry: Entry, found: list[Diagnostic], model: Model) -> Any:
    new = replace(old, label=entry.label or old.label)
    if not has_value(entry):
        return new
    if isinstance(old, Gate):
        message = f"{old.name} is a gate, so the value in this row is not used"
        found.append(warning("table-gate", message, entry.location, "clear the value"))
        return new
    value = entry.value if isinstance(entry, HouseEvent) else entry.expression
    before: Expression | None
    if isinstance(old, HouseEvent):
        if value not in (0, 1):
            raise _misfit(entry, "it is a house event", "give true or false")
        before, value = old.value, bool(value)
        new = replace(new, value=value)
    elif isinstance(entry, HouseEvent):
        raise _misfit(entry, "it is not a house event", "give a number, such as 1 or 0")
    elif is_law(value) and getattr(old, "initiator", True):
        raise _misfit(entry, "it is an initiator, and has no rate", "give it a frequency")
    elif isinstance(old, BasicEvent):
        before, initiator = old.expression, old.initiator or entry.initiator
        if initiator != old.initiator and before is not None:
            message = f"{old.name} has a frequency in the table, so it becomes an initiator"
            found.append(note("table-override", message, entry.location))
        if before != value:  # a fault in the value is then the table's
            new = replace(new, location=entry.location)
        new = replace(new, expression=value, initiator=initiator)
    else:
        before = old.frequency if old.source is None else Operation("source")
        new = replace(new, frequency=value, source=None)
    if before is not None and before != value:
        now, then = _shown(value, model), _shown(before, model)
        message = f"{old.name} is {now} in the table, which replaces {then}"
        found.append(note("table-override", message, entry.location))
    return new


def _shown(value: Expression | None, model: Model) -> str:
    if isinstance(value := resolved(value, model), bool | int | float):
        return str(value).lower()
    if not isinstance(value, Operation):
        return _OTHER
    args = [resolved(arg, model) for arg in value.args]
    if value.op == "lognormal-deviate" and args[2:] and isinstance(args[0], float):
        return f"{args[0]} (lognormal)"
    if value.op == "exponential" and len(args) == 2 and _in_hours(value, model):
        rate, time = args
        if isinstance(rate, float) and isinstance(time, int | float):
            return f"{rate} per hour for {time:g} h"
        if isinstance(rate, float) and getattr(time, "op", None) == MISSION_TIME.op:
            return f"{rate} per hour over the mission time"
    return f"a law of type {value.op}" if is_law(value) else _OTHER


def _in_hours(law: Operation, model: Model) -> bool:
    refs = parameters_of(law)
    units = (getattr(x, "unit", None) for r in refs for x in (r, model.parameter_index.get(r.name)))
    return {*units} <= {None, "hours", "hours-1"}


def _misfit(entry: Entry, reason: str, fix: str) -> ModelError:
    message = f"{entry.name} cannot take the value in this row: {reason}"
    return ModelError(error("table-misfit", message, entry.location, fix))
