"""The rows of a table, from separated text or from a sheet of a workbook."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ftx.core.diagnostics import Cell, Diagnostic, Location, error, warning
from ftx.core.errors import ModelError
from ftx.core.wording import listed
from ftx.formats.source import Source

TITLE_ROWS = 20

Place = tuple[int, int]
"""The line of a row, and an index into its cells."""


class SheetRow(NamedTuple):
    """The cells of a row that is not blank, and the line on which it starts."""

    line: int
    cells: list[str]


class Unreadable(NamedTuple):
    """Why a cell has no value to compute with. A date may still serve as a description."""

    cause: str
    fix: str
    is_date: bool = False


@dataclass(frozen=True, eq=False)
class Worksheet(Source):
    """One sheet of a workbook. Its rows are equally long, and columns without a value are left out.

    `letters` name the columns that remain. `numbers` are the cells stored as numbers, each with the
    unit that its format shows, if any. `repeated` are those that a merged cell above them fills.
    `concealed` are the rows that are hidden or struck through. `spans` has, for a cell that is
    merged across columns, the column after its last.
    """

    title: str = ""
    hidden: bool = False
    rows: Sequence[SheetRow] = ()
    letters: Sequence[str] = ()
    numbers: Mapping[Place, str] = field(default_factory=dict)
    unreadable: Mapping[Place, Unreadable] = field(default_factory=dict)
    repeated: Collection[Place] = ()
    concealed: Collection[int] = ()
    stale: bool = False
    spans: Mapping[Place, int] = field(default_factory=dict)

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def at(self, line: int | None = None, column: int | None = None) -> Location:
        """A cell: by default, the first of the row, or of the sheet."""
        if isinstance(line, Cell) and column is None:
            return super().at(line)
        row = int(line or (self.rows[0].line if self.rows else 1))
        letter = "".join(self.letters[column or 0 :][:1]) or "A"
        name = self.title if self.title.isalnum() else f"'{self.title}'"
        return super().at(Cell(row, f"{name}!{letter}{row}"))

    @property
    def doubts(self) -> list[Diagnostic]:
        """What is read, though someone who opens the workbook would not expect it."""
        found = []
        if self.hidden:
            message = f"the sheet {self.title} is hidden, and is read like any other"
            fix = "unhide it; or start its name with # to leave it out"
            found.append(warning("workbook-hidden", message, self.at(), fix))
        if rows := [row.line for row in self.rows if row.line in self.concealed]:
            numbers = listed([str(int(row)) for row in rows])
            message = f"rows that are hidden or struck through are read like any other: {numbers}"
            fix = "show them plainly, or delete them"
            found.append(warning("workbook-hidden", message, self.at(rows[0]), fix))
        if self.stale:
            message = "the workbook is calculated by hand, so its formulas may have old values"
            fix = "in Excel, set the calculation to automatic, and save"
            found.append(warning("workbook-stale", message, self.at(), fix))
        return found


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


def splits(source: Source) -> Iterator[tuple[str, Sequence[SheetRow], int | None]]:
    """Each way to part the cells: the separator, the rows, and the line where that fails, if any.

    A sheet of a workbook has one way, and no separator.
    """
    if isinstance(source, Worksheet):
        yield "", source.rows, None
        return
    text, choices = separators(source.text)
    for separator in choices:
        reader = csv.reader(
            io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True
        )
        rows, line, broken = [], 1, None
        try:
            for cells in reader:
                if any(cell.strip() for cell in cells):
                    rows.append(SheetRow(line, cells))
                line = reader.line_num + 1
        except csv.Error:
            broken = line
        yield separator, rows, broken


def refuse_broken(source: Source, line: int | None) -> None:
    """Raises `ModelError` if there is a line that could not be split."""
    if line:
        message = "a quoted cell is not closed, or has text after its closing quote"
        fix = 'close the cell, and write a quote inside it as ""'
        raise ModelError(error("table-syntax", message, source.at(line), fix))


def refuse_unreadable(
    source: Source, header: int, columns: Collection[int], prose: Collection[int] = ()
) -> None:
    """Raises `ModelError` for cells without a value in the header's line, or in columns below it.

    Those of `prose` may hold dates.
    """
    cells = source.unreadable if isinstance(source, Worksheet) else {}
    faults = [
        error("workbook-cell", f"this cell {why.cause}", source.at(line, column), why.fix)
        for (line, column), why in cells.items()
        if (line == header and not why.is_date)
        or (line > header and column in columns and not (why.is_date and column in prose))
    ]
    if faults:
        raise ModelError(*faults)


def below(source: Source, header: SheetRow, rows: Sequence[SheetRow]) -> list[SheetRow]:
    """The rows under a header, without what its merged cells put there, or rows of dashes."""
    repeated = source.repeated if isinstance(source, Worksheet) else ()
    merged, found = {*range(len(header.cells))}, list(rows)
    for index, (line, cells) in enumerate(rows):
        if not (merged := {column for column in merged if (line, column) in repeated}):
            break
        found[index] = SheetRow(line, ["" if i in merged else x for i, x in enumerate(cells)])
    return [row for row in found if any(cell.strip().strip("-") for cell in row.cells)]


def separated(rows: Iterable[Sequence[object]], separator: str = ",") -> str:
    """The text of a CSV file, in which no cell can run as a formula."""

    def text(value: object) -> str:
        if isinstance(value, str):
            return guarded(value)
        return (
            "" if value is None else str(value).upper() if isinstance(value, bool) else str(value)
        )

    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows([*map(text, row)] for row in rows)
    whole = out.getvalue()
    # Without the mark, Excel takes the file for the local code page.
    return whole if whole.isascii() else "\ufeff" + whole
