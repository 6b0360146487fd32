"""Which reader gets each of a model's tables, be it a CSV file or a sheet of a workbook."""

import os
from collections.abc import Iterator

from ftx.core.diagnostics import Diagnostic, warning
from ftx.formats._shared.rows import TITLE_ROWS, Worksheet
from ftx.formats._shared.text import parse_number
from ftx.formats.event_table.columns import heading
from ftx.formats.gate_table.columns import has_gates, has_parents
from ftx.formats.gate_table.reader import has_values
from ftx.formats.gate_table.side_files import events_beside
from ftx.formats.source import Source
from ftx.formats.workbook.sheets import none_of, opened, remarks

_FORMATS = {"gates": "xlsx", "events": "csv", "flag sets": "flag-sets"}


def model_sheets(source: Source) -> tuple[list[tuple[str, Source]], list[Diagnostic]]:
    """The sheets that hold parts of a model, each with its format; and remarks on the others."""
    kinds = opened(source)
    formats = {**_FORMATS, "events": "xlsx"} if "gates" in kinds.values() else _FORMATS
    used = {sheet: formats[kind] for sheet, kind in kinds.items() if kind in formats}
    unknown = [sheet for sheet, kind in kinds.items() if kind == "unknown"]
    if not used and len(unknown) == 1 and _is_headless(unknown[0]):
        used = {unknown[0]: "csv"}
    if not used:
        columns = "name, probability; or gate, type, inputs; or flag set, event, value"
        raise none_of(source, kinds, "events, gates or flag sets", columns)
    beside = (x for sheet, name in used.items() if name == "flag-sets" for x in _data_in(sheet))
    return [(name, sheet) for sheet, name in used.items()], [*remarks(kinds, list(used)), *beside]


def _data_in(flags: Worksheet) -> Iterator[Diagnostic]:
    """A table of events above one of flag sets, or beside it, would pass for a title or remarks."""
    for line, cells in flags.rows[:TITLE_ROWS]:
        for column, cell in enumerate(cells):
            if heading(cell)[0] in ("probability", "rate", "frequency", "mean") and cell[2:]:
                message = f"the sheet {flags.title} is read as flag sets, and this column is not"
                fix = "give each table a sheet of its own"
                yield warning("workbook-unread", message, flags.at(line, column), fix)


def _is_headless(sheet: Worksheet) -> bool:
    first = next(row for row in sheet.rows if any(row.cells[1:]))
    return parse_number(first.cells[1].replace(",", ".").rstrip("%")) is not None


def with_events(trees: list[Source], given: list[Source]) -> tuple[list[Source], list[Source]]:
    """The tables that define a tree, and those of the given event tables that only change its data.

    A tree without events of its own takes all of them.
    """
    trees, rest = list(trees), list(given)
    for gates in [each for each in trees if not isinstance(each, Worksheet)]:
        if path := events_beside(gates.path):
            rest = [x for x in rest if os.path.realpath(x.path) != os.path.realpath(path)]
            trees.append(Source.open(path))
    has_events = any(has_values(each) or not has_gates(each) for each in trees)
    taken = [each for each in rest if not has_events or has_parents(each)]
    return trees + taken, [each for each in rest if each not in taken]
