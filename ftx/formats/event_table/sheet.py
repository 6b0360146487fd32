"""The cells of a table: its separator, its header and the meaning of each column."""

import csv
import io
import re
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, error, note, warning
from ftx.core.errors import ModelError
from ftx.core.wording import listed
from ftx.formats._shared.text import parse_number
from ftx.formats.event_table.columns import NUMBERS, heading, plain, roles_of, unit_for
from ftx.formats.source import Source

TITLE_ROWS = 20
_TITLE_UNIT = re.compile(
    r"(?i)(?:\bper |/ ?)(?:y(?:ea)?r|annum|day|month|million|1e\d|10\^)"
    r"|\bin (?:%|(?:per ?cent|fit|ppm|minutes|days|months|years)\b)"
)
_HEADER_FIX = "head the columns name, probability or rate, and description"


class SheetRow(NamedTuple):
    """The cells of a row that is not blank, and the line on which it starts."""

    line: int
    cells: list[str]


class Sheet(NamedTuple):
    """The rows of data. `roles` has the meaning of each column, or None for one that is unused.

    `units` has those that the headings state, by role.
    """

    separator: str
    roles: list[str | None]
    rows: list[SheetRow]
    headed: bool
    notes: list[Diagnostic]
    units: dict[str, str]


def guarded(text: str) -> str:
    """The text with an apostrophe in front, if a spreadsheet would run it or a reader trim it."""
    return "'" + text if text.startswith(tuple("=+-@'")) or text != text.strip() else text


def unguarded(cell: str) -> str:
    """The text that a cell stands for."""
    return cell[1:] if cell.startswith("'") and guarded(cell[1:]) == cell else cell.strip()


def separators(text: str) -> tuple[str, str]:
    """The text without Excel's `sep=` line, and the characters that may separate its cells."""
    if stated := re.match(r'(?i)(\s*)"?sep=([^\n"])"?[,;\t ]*(?=\n|\Z)', text):
        return stated[1] + text[stated.end() :], stated[2]
    return text, "\t;,"


def sheet(source: Source) -> Sheet:
    """The table in a file. Raises `ModelError` if its layout is not clear."""
    found = _sheet(source)
    if not found.rows:
        message = "the table has a header and no rows, so it changes nothing"
        found.notes.append(warning("table-empty", message, source.at(), "save it again, whole"))
    if found.rows and "\n" not in source.text[len(source.text.rstrip()) :]:
        last = found.rows[-1]
        # Nothing else shows that 1e-3 was cut to 1.
        if not {*found.roles[len(last.cells) - 1 :]}.isdisjoint(NUMBERS):
            message = "the last row has no line end, so the file may be cut short"
            fix = "check the row's value, and end the line"
            found.notes.append(warning("table-cut-short", message, source.at(last.line), fix))
    return found


def _sheet(source: Source) -> Sheet:
    text, choices = separators(source.text)
    splits = {separator: split_rows(text, separator) for separator in choices}
    for separator, (rows, broken) in splits.items():
        for index, row in enumerate(rows[:TITLE_ROWS]):
            roles = roles_of(row.cells, [each.cells for each in rows[index + 1 :]])
            if "name" in roles and not {*roles}.isdisjoint((*NUMBERS, "description")):
                refuse_broken(source, broken)
                notes = _check_header(source, row, rows[:index], roles)
                columns = zip(roles, row.cells, strict=True)
                units = {role: heading(title)[1] for role, title in columns if role}
                return _with_units_row(
                    Sheet(separator, roles, rows[index + 1 :], True, notes, units)
                )
    separator = max(splits, key=lambda each: sum(map(_has_number, splits[each][0])))
    rows, broken = splits[separator]
    refuse_broken(source, broken)
    return _headless(source, separator, rows)


def _with_units_row(table: Sheet) -> Sheet:
    """Takes a row under the header for units, if it has no name and no number."""
    cells = table.rows[0].cells if table.rows else []
    pairs = zip(table.roles, cells, strict=False)
    row = {role: plain(cell).strip("()[] ") for role, cell in pairs if role}
    units = {role: text for role, text in row.items() if role in NUMBERS and text.strip("-")}
    if row.get("name", "").lower() not in ("", "-", "unit", "units") or not units:
        return table
    for role, text in units.items():
        unit = unit_for(role, text)
        if not unit or (table.units[role] and unit_for(role, table.units[role]) != unit):
            return table
    return table._replace(rows=table.rows[1:], units=table.units | units)


def split_rows(text: str, separator: str) -> tuple[list[SheetRow], int | None]:
    """The rows, up to the line of the first one that cannot be split, if there is one."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                rows.append(SheetRow(line, cells))
            line = reader.line_num + 1
    except csv.Error:
        return rows, line
    return rows, None


def refuse_broken(source: Source, line: int | None) -> None:
    """Raises `ModelError` if there is a line that could not be split."""
    if line:
        message = "a quoted cell is not closed, or has text after its closing quote"
        fix = 'close the cell, and write a quote inside it as ""'
        raise ModelError(error("table-syntax", message, source.at(line), fix))


def _has_number(row: SheetRow) -> bool:
    second = "".join(row.cells[1:2]).replace(",", ".").strip().removesuffix("%")
    return parse_number(second) is not None


def _check_header(
    source: Source, header: SheetRow, above: list[SheetRow], roles: list[str | None]
) -> list[Diagnostic]:
    where, problems = source.at(header.line), []
    columns = list(zip(roles, (cell.strip() for cell in header.cells), strict=True))
    for role in dict.fromkeys(filter(None, roles)):
        same = ("probability", "value") if role == "probability" else (role,)
        titles = [title for each, title in columns if each in same]
        if titles[1:]:
            message = f"more than one column could be the {role}: {listed(titles)}"
            problems.append(error("table-columns", message, where, "rename or delete all but one"))
    for kind, title in columns:
        unit = heading(title)[1]
        if unit and kind and kind in NUMBERS and not unit_for(kind, unit):
            message = f"the column {title} is in {unit}, which is no unit of a {kind}"
            fix = "write a unit such as %, /h, /year, FIT, h or days"
            problems.append(error("table-unit", message, where, fix))
    for row in filter(_has_number, above):
        if not row.cells[1].strip().isdigit():  # a title may have a year or a revision
            message = "this row looks like data, but is above the header"
            problems.append(error("table-columns", message, source.at(row.line), "move it down"))
    if problems:
        raise ModelError(*problems)
    stated = any(heading(title)[1] or role.endswith("unit") for role, title in columns if role)
    for row in () if stated else above:
        if said := _TITLE_UNIT.search(" ".join(row.cells)):
            message = f"a title says {said[0]}, but only the headings and cells can state a unit"
            fix = "state it in the heading, as in rate (per year); or reword the title"
            problems.append(warning("unit-assumed", message, source.at(row.line), fix))
    if unused := [title for role, title in columns if title and role is None]:
        message = f"these columns are not used: {listed(unused, 12)}"
        if {*roles}.isdisjoint(NUMBERS):
            raise ModelError(
                error("table-columns", f"no column has values; {message}", where, _HEADER_FIX)
            )
        problems.append(note("table-unused-columns", message, where))
    return problems


def _headless(source: Source, separator: str, rows: list[SheetRow]) -> Sheet:
    """Without a header, the columns are name, probability and description."""
    start = next((i for i, row in enumerate(rows) if any(map(str.strip, row.cells[1:]))), None)
    if start is None or not _has_number(rows[start]):
        where = source.at(rows[start or 0].line if rows else None)
        message = "the table has no header that ftx knows, and no number in its second column"
        raise ModelError(error("table-columns", message, where, _HEADER_FIX))
    message = "the table has no header: its columns are read as name, probability and description"
    notes = [note("table-no-header", message, source.at(rows[start].line))]
    roles: list[str | None] = ["name", "probability", "description"]
    return Sheet(separator, roles, rows[start:], False, notes, {})
