"""The cells of a table: its separator, its header and the meaning of each column."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, error, note, warning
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
)
from ftx.formats._shared.text import parse_number
from ftx.formats.event_table.columns import NUMBERS, heading, plain, roles_of, unit_for
from ftx.formats.source import Source

_TITLE_UNIT = re.compile(
    r"(?i)(?:\bper |/ ?)(?:y(?:ea)?r|annum|day|month|million|1e\d|10\^)"
    r"|\bin (?:%|(?:per ?cent|fit|ppm|minutes|days|months|years)\b)"
)
_HEADER_FIX = "head the columns name, probability or rate, and description"

Retitled = tuple[list[str], list[str]]
"""The header of a table of logic, and the one under which it is an event table."""


class Sheet(NamedTuple):
    """The rows of data. `roles` has the meaning of each column, or None for one that is unused.

    `units` has those that the headings state, by role. A workbook has no `separator`.
    """

    separator: str
    roles: list[str | None]
    rows: list[SheetRow]
    headed: bool
    notes: list[Diagnostic]
    units: dict[str, str]


def sheet(source: Source, retitled: Retitled | None = None) -> Sheet:
    """The table in a file. Raises `ModelError` if its layout is not clear."""
    found = _sheet(source, retitled)
    if not found.rows:
        message = "the table has a header and no rows, so it changes nothing"
        found.notes.append(warning("table-empty", message, source.at(), "save it again, whole"))
    if found.rows and found.separator and "\n" not in source.text[len(source.text.rstrip()) :]:
        last = found.rows[-1]
        # Nothing else shows that 1e-3 was cut to 1.
        if not {*found.roles[len(last.cells) - 1 :]}.isdisjoint(NUMBERS):
            message = "the last row has no line end, so the file may be cut short"
            fix = "check the row's value, and end the line"
            found.notes.append(warning("table-cut-short", message, source.at(last.line), fix))
    return found


def has_header(sheet: Worksheet) -> bool:
    """Whether a sheet has the header of an event table."""
    return _header(sheet.rows) is not None


def _header(rows: Sequence[SheetRow]) -> int | None:
    cells = [row.cells for row in rows]
    for index in range(min(len(rows), TITLE_ROWS)):
        roles = roles_of(cells[index], cells[index + 1 :])
        if "name" in roles and not {*roles}.isdisjoint((*NUMBERS, "description")):
            return index
    return None


def _sheet(source: Source, retitled: Retitled | None) -> Sheet:
    tried = []
    for separator, rows, broken in splits(source):
        if retitled:
            old, new = retitled
            rows = [SheetRow(row.line, new) if row.cells == old else row for row in rows]
        tried.append((separator, rows, broken))
        if (index := _header(rows)) is not None:
            refuse_broken(source, broken)
            above, header, body = _tiers(source, rows, index)
            roles = roles_of(header.cells, [each.cells for each in body])
            _refuse_unreadable(source, header.line, roles)
            notes = _check_header(source, header, above, roles)
            columns = zip(roles, header.cells, strict=True)
            units = {role: heading(title)[1] for role, title in columns if role}
            return _with_units_row(Sheet(separator, roles, body, True, notes, units))
    separator, rows, broken = max(tried, key=lambda each: sum(map(_has_number, each[1])))
    refuse_broken(source, broken)
    table = _headless(source, separator, list(rows))
    _refuse_unreadable(source, table.rows[0].line - 1, table.roles)
    return table


def _tiers(
    source: Source, rows: Sequence[SheetRow], index: int
) -> tuple[list[SheetRow], SheetRow, list[SheetRow]]:
    """The rows above the header, the header, and those below it.

    Where merged cells make it two rows high, the lower one heads what the upper one does not.
    """
    header, rest = rows[index], rows[index + 1 :]
    body = below(source, header, rest)
    if not body or body[0].line != rest[0].line or body[0] == rest[0]:
        return list(rows[:index]), header, body
    titles, lower, spanning = list(header.cells), list(body[0].cells), []
    for column, title in enumerate(titles):
        if lower[column] and not heading(title)[0]:
            spanning.append(title)
            titles[column], lower[column] = lower[column], ""
    body[:1] = [SheetRow(body[0].line, lower)] * any(lower)
    above = [*rows[:index], SheetRow(header.line, [" ".join(spanning)])]
    return above, SheetRow(header.line, titles), body


def _refuse_unreadable(source: Source, header: int, roles: list[str | None]) -> None:
    used = [column for column, role in enumerate(roles) if role]
    refuse_unreadable(source, header, used, [x for x in used if roles[x] == "description"])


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
