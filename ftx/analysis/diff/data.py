"""Changes in everything but the logic."""

from collections.abc import Collection, Iterator, Mapping

from ftx.analysis.diff.matching import Matching
from ftx.analysis.diff.results import NO_DATA, Change, Value
from ftx.analysis.diff.side import Side
from ftx.analysis.sameness import alike
from ftx.model.elements import BasicEvent, HouseEvent
from ftx.model.expression import Operation, parameters_of, subexpressions


def event_changes(a: Side, b: Side, matching: Matching) -> dict[str, Change]:
    """The changed basic and house events, by name."""
    changes = {}
    for name, twin in matching.events.to_b.items():
        (kind, old), (other, new) = _datum(a, a.leaves[name]), _datum(b, b.leaves[twin])
        if (kind == "frequency") != (other == "frequency"):
            changes[name] = Change("event-kind", name, f"{kind} {old}", f"{other} {new}")
        elif not alike(old, new):
            changes[name] = Change(kind, name, old, new)
    return changes


def condensed(a: Side, b: Side, changes: list[Change]) -> list[Change]:
    """One change in place of one for each event, if a model has no failure data at all."""
    ours, theirs = (any(e.expression is not None for e in x.model.basic_events) for x in (a, b))
    kept = [change for change in changes if change.kind == "house-event"]
    if ours == theirs or len(changes) - len(kept) < 2:
        return changes
    return [Change(NO_DATA, "every basic event", ours, theirs), *kept]


def other_changes(
    a: Side, b: Side, matching: Matching, events: Collection[str] | None
) -> list[Change]:
    """Changed parameters, groups and settings: all, or those on which the given events depend."""
    used = None if events is None else _parameters_under(a, events)
    found = [
        Change(
            "parameter",
            name,
            a.value(a.model.parameter_index[name].expression),
            b.value(b.model.parameter_index[twin].expression),
        )
        for name, twin in matching.parameters.to_b.items()
        if used is None or name in used
    ]
    ours, theirs = _groups(a, {}), _groups(b, matching.gates.to_a)
    for name, twin in matching.groups.to_b.items():
        members = [ref.name for g in a.written.ccf_groups if g.name == name for ref in g.members]
        if events is None or any(member in events for member in members):
            old, new = ours[name], theirs[twin]
            found += [Change(f"ccf-{key}", name, old.get(key), new.get(key)) for key in old | new]
    if events is None or any(name in events for name in event_changes(a, b, matching)):
        found += [Change("mission-time", "mission time", *t) for t in _mission_times(a, b)]
    found += [Change(feature, what, True, False) for feature, what in a.lost]
    found += [Change(feature, what, False, True) for feature, what in b.lost]
    return [change for change in found if not alike(change.a, change.b)]


def _datum(side: Side, event: BasicEvent | HouseEvent) -> tuple[str, Value]:
    if isinstance(event, HouseEvent):
        return "house-event", event.value
    return "frequency" if event.initiator else "probability", side.value(event.expression)


def _parameters_under(side: Side, events: Collection[str]) -> set[str]:
    data = (e.expression for e in side.model.basic_events if e.name in events and e.expression)
    return set(side.model.parameters_under(ref.name for x in data for ref in parameters_of(x)))


def _groups(side: Side, renamed: Mapping[str, str]) -> dict[str, dict[str, Value]]:
    return {
        group.name: {
            "model": group.model,
            "members": ", ".join(sorted(renamed.get(m.name, m.name) for m in group.members)),
            "probability": side.value(group.distribution),
            **{f"factor-{i}": side.value(f.expression) for i, f in enumerate(group.factors, 1)},
        }
        for group in side.written.ccf_groups
    }


def _mission_times(a: Side, b: Side) -> Iterator[tuple[float, float]]:
    """Both times, unless one model has no use for a time and states none."""
    models = a.written, b.written
    old, new = (model.hours for model in models)
    if old != new and all(
        model.mission_time is not None
        or any(
            isinstance(part, Operation) and part.op == "system-mission-time"
            for _, expression in model.expressions()
            for part in subexpressions(expression)
        )
        for model in models
    ):
        yield old, new
