"""Small tables as a spreadsheet saves them, whose columns are found by their headings."""

import re
from collections.abc import Iterator, Sequence

from ftx.core.diagnostics import error
from ftx.core.errors import ModelError
from ftx.core.wording import listed
from ftx.formats._shared.rows import (
    TITLE_ROWS,
    SheetRow,
    Worksheet,
    below,
    refuse_broken,
    refuse_unreadable,
    splits,
    unguarded,
)
from ftx.formats.source import Source


def named_rows(
    source: Source, columns: Sequence[str], subject: str
) -> Iterator[tuple[int, list[str]]]:
    """The line of each row, and its cells in these columns. Raises `ModelError`."""
    wanted = [*map(_heading, columns)]
    header, *rows = _rows(source, columns, subject)
    headings = [*map(_heading, header.cells)]
    if twice := [header.cells[headings.index(c)] for c in wanted if headings.count(c) > 1]:
        message = f"more than one column is headed {listed(twice)}"
        fix = "rename or delete all but one"
        raise ModelError(error("table-columns", message, source.at(header.line), fix))
    places = [*map(headings.index, wanted)]
    refuse_unreadable(source, header.line, places)
    for row in rows:
        cells = [_value(source, row, column) for column in places]
        if [*map(_heading, cells)] != wanted:  # else tables were joined
            yield _line(source, row, places[-1]), cells


def other_columns(
    source: Source, column: str, subject: str
) -> tuple[list[str], list[tuple[int, str, list[tuple[int, str]]]]]:
    """The headings beside one column; and each row's line, its cell there and its other cells.

    Each of those comes with its place.
    """
    header, *rows = _rows(source, [column], subject)
    own = [*map(_heading, header.cells)].index(_heading(column))
    others = [x for x in range(max(len(row.cells) for row in (header, *rows))) if x != own]
    refuse_unreadable(source, header.line, [own, *others])
    spans = source.spans if isinstance(source, Worksheet) else {}
    found = []
    for row in rows:
        # A value that is merged across columns is that of each.
        shown = {y: x for x in others for y in range(x, spans.get((row.line, x), x))}
        shown = {y: x for y, x in shown.items() if _cell(header, y)}
        places = [shown.get(x, x) for x in others]
        cells = [(_line(source, row, x), _value(source, row, x)) for x in places]
        found.append((row.line, _cell(row, own), cells))
    return [_cell(header, x) for x in others], found


def has_columns(source: Source, columns: Sequence[str]) -> bool:
    """Whether the table has these headings."""
    try:
        return bool(_rows(source, columns, ""))
    except ModelError as problem:
        if problem.diagnostics[0].code != "table-columns":
            raise
    return False


def _heading(cell: str) -> str:
    return re.sub(r"[\s_-]|name$", "", cell.strip().lower())


def _rows(source: Source, columns: Sequence[str], subject: str) -> list[SheetRow]:
    """The header, and the rows below it."""
    for _, rows, broken in splits(source):
        for index, row in enumerate(rows[:TITLE_ROWS]):
            if {*map(_heading, columns)} <= {*map(_heading, row.cells)}:
                refuse_broken(source, broken)
                return [row, *below(source, row, rows[index + 1 :])]
    message = f"the table of {subject} has no heading that ftx knows"
    fix = f"start it with the line: {','.join(columns)}"
    raise ModelError(error("table-columns", message, source.at(1), fix))


def _cell(row: SheetRow, column: int) -> str:
    return unguarded(row.cells[column]) if column < len(row.cells) else ""


def _value(source: Source, row: SheetRow, column: int) -> str:
    """A number keeps the unit that its format shows, so that 2 days never pass for 2 hours."""
    unit = source.numbers.get((row.line, column), "") if isinstance(source, Worksheet) else ""
    return _cell(row, column) + ("" if unit in ("", "fraction") else f" {unit}")


def _line(source: Source, row: SheetRow, column: int) -> int:
    return source.at(row.line, column).line or row.line
