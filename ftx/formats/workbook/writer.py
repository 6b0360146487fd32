"""From tables to an .xlsx file. Numbers keep every digit, and text never becomes a formula."""

import math
import re
from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ftx.formats._shared.rows import guarded, unguarded

MOST_ROWS = 1_048_575
"""What Excel shows under a heading. A longer table goes on in further sheets."""

_UNWRITABLE = re.compile(
    r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x(?:00[01][0-9A-F]|005F|FFF[EF])_)"
)
_LARGEST = 10**300
_MEASURED = 200
_WIDEST = 60


def workbook(tables: Mapping[str, Sequence[Sequence[object]]]) -> bytes:
    """A sheet for each table, under its title. The first row of each is its heading."""
    book = Workbook(write_only=True)
    book.properties.creator = "ftx"
    for title, (heading, *rows) in tables.items():
        for part, start in enumerate(range(0, len(rows) or 1, MOST_ROWS), 1):
            sheet = book.create_sheet(title if part == 1 else f"{title} {part}")
            _fill(sheet, heading, rows[start : start + MOST_ROWS])
    out = BytesIO()
    book.save(out)
    return out.getvalue()


def _fill(sheet: Any, heading: Sequence[object], rows: Sequence[Sequence[object]]) -> None:
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(heading))}{len(rows) + 1}"
    for column, title in enumerate(heading):
        texts = (x for row in rows[:_MEASURED] for x in row[column:][:1] if isinstance(x, str))
        width = max(10, len(str(title)) + 2, *map(len, texts)) + 2
        sheet.column_dimensions[get_column_letter(column + 1)].width = min(width, _WIDEST)
    titles = [_cell(sheet, title) for title in heading]
    for cell in titles:
        cell.font = Font(name="Calibri", size=11, bold=True)
    sheet.append(titles)
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: object) -> Any:
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, int | float) and abs(value) < _LARGEST:
        # As text, since the library would round a number to 16 digits.
        cell = WriteOnlyCell(sheet, repr(float(value)) if isinstance(value, float) else str(value))
        cell.data_type = "n"
        if 0 < abs(value) < 0.01:
            cell.number_format = "0.000E+00"
        return cell
    if not (text := str(value)):
        return None
    text = text if unguarded(text) == text else guarded(text)
    cell = WriteOnlyCell(sheet, _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
    cell.data_type = "s"
    if text[0] in "=+-@":
        cell.quotePrefix = True  # or editing the cell would make it a formula
    return cell
