"""Which events make up each group: a common-cause group, a component or a system."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from ftx.analysis.importance.results import GroupSource
from ftx.analysis.study import Study
from ftx.core.diagnostics import error
from ftx.core.errors import ModelError, UsageError, require
from ftx.core.wording import did_you_mean
from ftx.model.elements import BasicEvent, Element
from ftx.model.spelling import Spellings

Table = str | PathLike[str]


class EventGroup(NamedTuple):
    """`failed` are the events that occur if all its `members` fail, and `working` those that
    cannot if all work. They differ from the members only for those of a common-cause group.
    """

    name: str
    source: GroupSource
    members: tuple[str, ...]
    failed: frozenset[str]
    working: frozenset[str]


def event_groups(
    study: Study,
    patterns: Mapping[str, str | Sequence[str]] | None = None,
    attributes: str | Sequence[str] = (),
    table: Table | None = None,
) -> list[EventGroup]:
    """Those that are asked for, and every common-cause group. Raises `FtxError` at bad input."""
    model, ccf_members = study.model, study.builder.ccf_members
    events = [
        event
        for name, event in model.events.items()
        if name in ccf_members or (isinstance(event, BasicEvent) and not event.initiator)
    ]
    causes = {member: model.inputs_of(member) for member in ccf_members}
    victims = defaultdict(set)
    for member, own in causes.items():
        for cause in own:
            victims[cause].add(member)

    def group(source: GroupSource, name: str, members: Sequence[str]) -> EventGroup:
        named = set(members)
        working = frozenset(x for member in named for x in causes.get(member, [member]))
        failed = frozenset(x for x in working if x in named or victims[x] <= named)
        return EventGroup(name, source, tuple(sorted(named)), failed, working)

    found = [group("pattern", *each) for each in _matched(events, patterns or {})]
    for attribute in dict.fromkeys([attributes] if isinstance(attributes, str) else attributes):
        found += [group("attribute", *each) for each in _sharing(events, attribute).items()]
    if table is not None:
        found += [group("table", *each) for each in _listed(study, events, Path(table)).items()]
    common = {each.name: each.members for each in ccf_members.values()}
    return found + [group("ccf", name, [x.name for x in own]) for name, own in common.items()]


def _matched(
    events: Sequence[Element], patterns: Mapping[str, str | Sequence[str]]
) -> Iterator[tuple[str, list[str]]]:
    names = [(event.name.casefold(), event.name) for event in events]
    for group, given in patterns.items():
        require(bool(group and given), "a group needs a name and a pattern, as in AFW='AFW-*'")
        members = []
        for pattern in [given] if isinstance(given, str) else given:
            wanted = pattern.casefold()
            own = [name for x, name in names if x == wanted or fnmatchcase(x, wanted)]
            if not own:
                message = f"no basic event matches {pattern}, of the group {group}"
                fix = did_you_mean(pattern, (name for _, name in names), fold=True)
                raise UsageError(error("unknown-group", message, fix=fix))
            members += own
        yield group, members


def _sharing(events: Sequence[Element], attribute: str) -> dict[str, list[str]]:
    found = defaultdict(list)
    for event in events:
        for name, value, _ in event.attributes:
            if value and name.casefold() == attribute.casefold():
                found[value].append(event.name)
    if not found:
        known = {each.name for event in events for each in event.attributes}
        fix = did_you_mean(attribute, known, fold=True) or "use --group or --groups"
        message = f"no basic event has the attribute {attribute}"
        raise UsageError(error("unknown-group", message, fix=fix))
    return found


def _listed(study: Study, events: Sequence[Element], path: Path) -> dict[str, list[str]]:
    from ftx.formats.named_columns import has_columns, named_rows
    from ftx.formats.source import Source
    from ftx.formats.workbook.sheets import tables

    source, spellings = Source.open(path), Spellings(events)
    found, faults = defaultdict(list), []
    columns = "group", "event"
    sheets, remarks = tables(source, lambda x, _: has_columns(x, columns), "groups", columns)
    study.report(*remarks)
    for line, (group, given) in (row for x in sheets for row in named_rows(x, columns, "groups")):
        name = spellings.match(given)
        if group and name in spellings:
            found[group].append(name)
            continue
        fix = None
        if not (group and name):
            message = f"this row names no {'event' if group else 'group'}"
        elif name in study.model.events:
            message = f"{name} is a gate, a house event or an initiator, and no basic event"
        else:
            message = f"the model has no basic event {name}"
            fix = did_you_mean(name, (event.name for event in events), fold=True)
        faults.append(error("group-table", message, source.at(line), fix))
    if not (found or faults):
        faults.append(error("group-table", "the table of groups has no rows", source.at(1)))
    if faults:
        raise ModelError(*faults)
    return found
