"""Scenarios as a spreadsheet saves them: `scenario,event,value`, or a column for each event."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error
from ftx.core.errors import ModelError, UsageError
from ftx.formats.named_columns import has_columns, named_rows, other_columns
from ftx.formats.source import Source
from ftx.formats.workbook.sheets import tables
from ftx.model.overrides import parse_value

_COLUMNS = ("scenario", "event", "value")
_CODE = "scenario-table"


class Setting(NamedTuple):
    """One value of a scenario, and the row that gives it."""

    value: bool | float
    where: Location | None = None


Scenarios = dict[str, dict[str, Setting]]
"""By the name of each scenario, its settings by the name of what they set."""


def read(source: Source) -> tuple[Scenarios, list[Diagnostic]]:
    """The scenarios in the order of their first rows, and remarks on a workbook's sheets.

    Raises `ModelError` with every fault.
    """
    sheets, remarks = tables(source, lambda _, kind: kind == "scenarios", "scenarios", _COLUMNS)
    found: Scenarios = {}
    faults: list[Diagnostic] = []
    for line, name, event, text in chain.from_iterable(map(_entries, sheets)):
        where = source.at(line)
        if not name:
            faults.append(
                error(_CODE, "this row names no scenario", where, "repeat it in each row")
            )
            continue
        settings = found.setdefault(name, {})
        if text and not event:
            faults.append(error(_CODE, f"the value {text} has no event", where, "name the event"))
        elif event:
            try:
                value = parse_value(event, text)
            except UsageError as problem:
                faults += [error(_CODE, d.message, where, d.fix) for d in problem.diagnostics]
                continue
            if repr(settings.setdefault(event, Setting(value, where)).value) != repr(value):
                message = f"scenario {name} gives {event} two different values"
                faults.append(error(_CODE, message, where, "delete one"))
    if not (found or faults):
        faults.append(error(_CODE, "the table has no scenario", source.at(), "add rows to it"))
    if faults:
        raise ModelError(*dict.fromkeys(faults))
    return found, remarks


def _entries(source: Source) -> Iterator[tuple[int, str, str, str]]:
    """The line, scenario, event and value of each. A scenario that sets nothing has no event."""
    if has_columns(source, _COLUMNS) or not has_columns(source, _COLUMNS[:1]):
        for line, (name, event, text) in named_rows(source, _COLUMNS, "scenarios"):
            yield line, name, event, text
        return
    events, rows = other_columns(source, _COLUMNS[0], "scenarios")
    for line, name, cells in rows:
        yield line, name, "", ""
        for event, (place, text) in zip(events, cells, strict=True):
            if text:
                yield place, name, event, text
