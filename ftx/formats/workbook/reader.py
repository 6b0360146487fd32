"""From an .xlsx file to its sheets, each with the text of its cells."""

import re
import unicodedata
import warnings
from bisect import bisect_right
from contextlib import redirect_stdout
from datetime import datetime
from io import BytesIO
from typing import Any, NoReturn
from zipfile import ZipFile

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from ftx.core.checkpoints import checkpoint
from ftx.core.diagnostics import error
from ftx.core.errors import FtxError, ModelError
from ftx.formats import source as limits
from ftx.formats._shared.archives import MOST_MEMBERS, STORED_OR_DEFLATED
from ftx.formats._shared.rows import Place, SheetRow, Unreadable, Worksheet
from ftx.formats.source import Source
from ftx.model.stochastic.units import unit_named

MOST_CELLS = 20_000_000
_AGAIN = "open it in Excel or LibreOffice, and save it as an Excel Workbook (.xlsx)"
_UNCALCULATED = Unreadable("has a formula whose value was never calculated", _AGAIN)
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F|FFF[EF])_")
_YES = ("1", "true")


def worksheets(source: Source) -> list[Worksheet]:
    """The sheets that hold anything. Raises `ModelError` if the file is damaged or too large."""
    try:
        # The library warns of what a copy would lose, and prints where a style is damaged.
        with warnings.catch_warnings(), redirect_stdout(None):
            warnings.simplefilter("ignore")
            return _worksheets(source)
    except (FtxError, MemoryError):
        raise
    except Exception:  # the library has no family of errors for a damaged file
        _refuse(source, "the workbook is damaged or cut short, or is no .xlsx workbook")


def _worksheets(source: Source) -> list[Worksheet]:
    _require_bounded(source)
    reader: Any = ExcelReader(BytesIO(source.data), read_only=True, keep_links=False)
    reader.read()
    book = reader.wb
    if not book.sheetnames or len(book.sheetnames) != len(reader.parser.sheets):
        _refuse(source, "the workbook lacks a sheet that it lists, or is in the Strict format")
    # The library reports this setting as on where the file leaves it out.
    settings = reader.archive.read(reader.parser.workbook_part_name)
    pending = bool(re.search(rb"fullCalcOnLoad=.(?:1|true)", settings))
    manual = bool(book.calculation and book.calculation.calcMode == "manual")
    sheets = (_Grid(book, each, pending).worksheet(source, manual) for each in book.worksheets)
    return [sheet for sheet in sheets if sheet.rows]


def _require_bounded(source: Source) -> None:
    """No member unpacks to more than it states, so the sum is known beforehand."""
    members = ZipFile(BytesIO(source.data)).infolist()
    if len(members) > MOST_MEMBERS or sum(x.file_size for x in members) > limits.MAX_BYTES:
        most = f"{limits.MAX_BYTES / 2**20:g} MiB or {MOST_MEMBERS:,} parts"
        message = f"the workbook unpacks to more than the limit of {most}"
        _refuse(source, message, "copy the tables to a new workbook", "file-too-large")
    if any(member.compress_type not in STORED_OR_DEFLATED for member in members):
        _refuse(source, "the workbook is compressed by another method than Deflate")


def _refuse(source: Source, message: str, fix: str = _AGAIN, code: str = "workbook") -> NoReturn:
    raise ModelError(error(code, message, source.at(), fix)) from None


class _Parser(WorkSheetParser):
    """The library's public readers give a cell's formula or its value, and this gives both.

    Nor does it make an object for each empty cell of a merged or formatted range.
    """

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        cell["is_formula"] = element.find(FORMULA_TAG) is not None
        return cell


class _Grid:
    """The cells of one sheet, by row and column as Excel numbers them."""

    def __init__(self, book: Any, sheet: Any, pending: bool) -> None:
        self.sheet, self.pending = sheet, pending
        self.texts: dict[int, dict[int, str]] = {}
        self.numbers: dict[Place, str] = {}
        self.unreadable: dict[Place, Unreadable] = {}
        self.repeated: set[Place] = set()
        self.spanned: dict[Place, int] = {}
        self.concealed: set[int] = set()
        self.has_formulas = False
        self._styles: dict[int, tuple[str, str, bool]] = {}
        with sheet._get_source() as stream:
            dates = book._date_formats, book._timedelta_formats
            parser = _Parser(stream, sheet._shared_strings, True, book.epoch, *dates)
            for _, cells in parser.parse():
                checkpoint()
                for cell in cells:
                    self._add(**cell)
        rows = parser.row_dimensions.items()
        self.concealed |= {int(row) for row, state in rows if state.get("hidden") in _YES}
        self.merged: Any = parser.merged_cells.mergeCell if parser.merged_cells else ()

    def worksheet(self, source: Source, manual: bool) -> Worksheet:
        columns = sorted({column for cells in self.texts.values() for column in cells})
        if len(columns) * len(self.texts) > MOST_CELLS:
            message = f"the sheet {self.sheet.title} spans more than {MOST_CELLS:,} cells"
            _refuse(source, message, "copy the table to a new sheet", "file-too-large")
        lines = sorted(self.texts)
        for span in self.merged:
            self._merge(span, lines)
        index = {column: at for at, column in enumerate(columns)}
        rows: list[SheetRow] = []
        sheet = Worksheet(
            source.path,
            b"",
            self.sheet.title,
            self.sheet.sheet_state != "visible",
            rows,
            [*map(get_column_letter, columns)],
            {(row, index[column]): x for (row, column), x in self.numbers.items()},
            {(row, index[column]): x for (row, column), x in self.unreadable.items()},
            {(row, index[column]) for row, column in self.repeated},
            self.concealed,
            manual and self.has_formulas,
            {(row, index[x]): bisect_right(columns, end) for (row, x), end in self.spanned.items()},
        )
        for line in lines:
            if cells := self.texts[line]:
                place = sheet.at(line, index[min(cells)]).line or line
                rows.append(SheetRow(place, [cells.get(column, "") for column in columns]))
        return sheet

    def _merge(self, span: Any, lines: list[int]) -> None:
        """A merged cell counts in each of its rows that has other cells, and in its first column.

        What it covers is not shown, and so is not read.
        """
        checkpoint()
        first = top, left = span.min_row, span.min_col
        text = self.texts.get(top, {}).get(left)
        for line in lines[bisect_right(lines, top - 1) : bisect_right(lines, span.max_row)]:
            cells = self.texts[line]
            for column in [x for x in cells if left <= x <= span.max_col and (line, x) != first]:
                del cells[column]
                self.unreadable.pop((line, column), None)
                self.numbers.pop((line, column), None)
            if text and span.max_col > left:
                self.spanned[line, left] = span.max_col
            if text and line > top:
                cells[left] = text
                self.repeated.add((line, left))
                if first in self.numbers:
                    self.numbers[line, left] = self.numbers[first]

    def _add(
        self, row: int, column: int, value: Any, data_type: str, style_id: int, is_formula: bool
    ) -> None:
        if value is None and not (is_formula and data_type != "str"):  # as that is ""
            return
        place, (shape, unit, struck) = (row, column), self._style(style_id)
        self.has_formulas |= is_formula
        # Programs that cannot calculate store a zero, and ask Excel to do it on loading.
        if value is None or (is_formula and self.pending and value == 0):
            text, self.unreadable[place] = "=", _UNCALCULATED
        elif data_type == "e":
            text = str(value)
            self.unreadable[place] = Unreadable(f"holds the error {text}", "correct the formula")
        elif data_type == "d":
            text = str(value).removesuffix(" 00:00:00" * isinstance(value, datetime))
            fix = "format it as text or as a number, and type it again"
            self.unreadable[place] = Unreadable(f"holds a date or a time, {text}", fix, True)
        elif isinstance(value, bool):
            text = str(value).upper()
        elif isinstance(value, int | float):
            text, self.numbers[place] = _digits(value, shape), unit
        elif not (text := _plain(value)).strip():
            return
        self.texts.setdefault(row, {})[column] = text
        if struck:
            self.concealed.add(row)

    def _style(self, style: int) -> tuple[str, str, bool]:
        """The number format without its words, the unit that it shows, and whether it is struck.

        A percent format changes only how a fraction looks: its unit is "fraction".
        """
        if style not in self._styles:
            cell = ReadOnlyCell(self.sheet, 1, 1, None, style_id=style)
            try:
                whole, struck = cell.number_format.partition(";")[0], bool(cell.font.strike)
            except IndexError:  # a workbook need not have styles
                whole, struck = "", False
            shape = _LITERAL.sub("", whole)
            words = "".join(a + b for a, b in _LITERAL.findall(whole)).strip()
            unit = "fraction" if "%" in shape else words if words and unit_named(words) else ""
            unit = unit or _suffix(whole)
            self._styles[style] = shape, unit, struck
        return self._styles[style]


def _suffix(whole: str) -> str:
    """Words that a format puts after the digits. They may be a unit, so they must not be lost."""
    masked = _LITERAL.sub(lambda found: " " * len(found[0]), whole)
    last = re.search(r"(?is).*(?:[0#?]|general)", masked)
    tail = whole[last.end() :] if last else ""
    tail = _LITERAL.sub(lambda found: found[1] or found[2] or "", tail).strip()
    return tail if re.search(r"[^\W_]|[‰‱]", tail) else ""


def _digits(value: float, shape: str) -> str:
    """All the digits of a number. Zeros that its format shows tell how precise a listing is."""
    if found := re.search(r"0\.(0+)(E?)", shape.upper()):
        shown = f"{value:.{len(found[1])}{'E' if found[2] else 'f'}}"
        if float(shown) == value and (found[2] or value % 1):
            return shown
    return repr(value).removesuffix(".0")


def _plain(text: str) -> str:
    """As `Source.text` has it."""
    if "_x" in text:
        text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    text = text.replace("\r\n", "\n")
    if text.isascii():
        return text
    return re.sub("[\xa0\u2007\u202f]", " ", unicodedata.normalize("NFC", text))
