"""The file that says which names of two models mean the same thing."""

import csv
import json
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error, note
from ftx.core.errors import UsageError
from ftx.formats._shared.rows import Worksheet, refuse_unreadable, unguarded
from ftx.formats.source import Source

_FORM = "write the two names of a pair on each line, with a comma, = or blanks between them"
_HEADING = re.compile(
    r"(?i)(?:old|new|from|to|before|after|source|target|original|first|second|heading|gate|name"
    r"|event|model|in|id|\b[ab]\b|[\s_])+"
)


class MapEntry(NamedTuple):
    """A name in each model."""

    a: str
    b: str
    where: Location | None = None


def entries(
    given: str | PathLike[str] | Mapping[str, str] | None, one_to_one: bool = True
) -> tuple[list[MapEntry], list[Diagnostic]]:
    """The pairs of a map file or a dictionary, and remarks on how a workbook was read.

    Raises `UsageError` if a name has two partners. Without `one_to_one`, only a first name may not.
    """
    remarks: list[Diagnostic] = []
    if given is None or isinstance(given, Mapping):
        found = [MapEntry(a, b) for a, b in (given or {}).items()]
    elif (source := Source.open(Path(given))).is_workbook:
        from ftx.formats.workbook.sheets import tables

        sheets, remarks = tables(source, _is_map, "a map of names", ("old name", "new name"))
        found = [pair for x in sheets if isinstance(x, Worksheet) for pair in _pairs(x, remarks)]
    else:
        found = _object(source) if source.text.lstrip().startswith("{") else _lines(source)
    forward: dict[str, str] = {}
    backward: dict[str, str] = {}
    for a, b, where in found:
        if forward.setdefault(a, b) != b or (one_to_one and backward.setdefault(b, a) != a):
            message = f"{a if forward[a] != b else b} is mapped to two names"
            raise UsageError(error("invalid-map", message, where, "keep one of the two entries"))
    return found, remarks


def _header(sheet: Worksheet) -> tuple[int, list[int], bool]:
    """The first row with several cells, its first two columns, and whether it is a heading."""
    for index, row in enumerate(sheet.rows):
        if (columns := [at for at, cell in enumerate(row.cells) if cell][:2])[1:]:
            titles = [row.cells[column].strip() for column in columns]
            return index, columns, all(x[1:] and _HEADING.fullmatch(x) for x in titles)
    return 0, [], False


def _is_map(sheet: Worksheet, kind: str) -> bool:
    _, columns, headed = _header(sheet)
    return bool(columns) and (kind == "unknown" if not headed else kind in ("unknown", "notes"))


def _pairs(sheet: Worksheet, remarks: list[Diagnostic]) -> list[MapEntry]:
    index, columns, headed = _header(sheet)
    rows = sheet.rows[index + headed :]
    if index + headed:
        message = "the rows down to this one are read as a title or a heading, and map no name"
        remarks.append(
            note("workbook-unread", message, sheet.at(sheet.rows[index + headed - 1].line))
        )
    refuse_unreadable(sheet, rows[0].line - 1 if rows else 0, columns)
    found = []
    for line, cells in rows:
        names = [unguarded(x) for at, x in enumerate(cells) if x and (at in columns or not headed)]
        if names and not names[0].startswith("#"):
            if len(names) != 2:
                message, fix = f"expected two names, found {len(names)}", "give each a cell"
                raise UsageError(error("invalid-map", message, sheet.at(line), fix))
            found.append(MapEntry(names[0], names[1], sheet.at(line)))
    return found


def _lines(source: Source) -> list[MapEntry]:
    found = []
    for number, line in enumerate(map(str.strip, source.text.split("\n")), 1):
        if line and not line.startswith("#"):
            mark = re.search(r"[,;\t=]", line)
            row = next(
                csv.reader([line], delimiter=mark[0] if mark else " ", skipinitialspace=True)
            )
            names = [cell.strip() for cell in row if cell.strip()]
            if len(names) != 2:
                message = f"expected two names, found {len(names)}"
                raise UsageError(error("invalid-map", message, source.at(number), _FORM))
            found.append(MapEntry(names[0], names[1], source.at(number)))
    return found


def _object(source: Source) -> list[MapEntry]:
    fix = 'write one object such as {"name in A": "name in B"}'
    try:
        pairs = json.loads(source.text, object_pairs_hook=list)
    except (ValueError, RecursionError) as problem:
        where = source.at(getattr(problem, "lineno", None))
        raise UsageError(error("invalid-map", "the map is not valid JSON", where, fix)) from None
    if wrong := [a for a, b in pairs if not isinstance(b, str)]:
        raise UsageError(error("invalid-map", f"{wrong[0]} is not given a name", source.at(), fix))
    return [MapEntry(a, b, source.at()) for a, b in pairs]
