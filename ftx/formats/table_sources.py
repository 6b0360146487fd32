"""Which reader gets each of a model's tables, be it a CSV file or a sheet of a workbook."""

import os

from ftx.core.diagnostics import Diagnostic
from ftx.formats._shared.rows import Worksheet
from ftx.formats._shared.text import parse_number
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
        heading = "name, probability; or gate, type, inputs; or flag set, event, value"
        raise none_of(source, kinds, "events, gates or flag sets", heading)
    return [(name, sheet) for sheet, name in used.items()], [*remarks(kinds, list(used))]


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
