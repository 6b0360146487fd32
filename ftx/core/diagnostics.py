"""Located messages about a model."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

Severity = Literal["error", "warning", "note"]


class Cell(int):
    """A row of a workbook, which goes wherever a line does, and prints as `Events!B7`."""

    address: str

    def __new__(cls, row: int, address: str = "") -> "Cell":
        cell = super().__new__(cls, row)
        cell.address = address
        return cell

    def __str__(self) -> str:
        return self.address


class Location(NamedTuple):
    """A file and, where it is known, a line counted from 1."""

    file: str
    line: int | None = None


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One finding: `code` is stable, `message` gives the cause and `fix` the remedy.

    In a workbook, `line` is the row, and `cell` names the sheet and the cell.
    """

    code: str
    severity: Severity
    message: str
    file: str | None = None
    line: int | None = None
    fix: str | None = None
    cell: str | None = None

    def __post_init__(self) -> None:
        if isinstance(self.line, Cell):
            object.__setattr__(self, "cell", self.line.address)

    def __str__(self) -> str:
        parts = self.file, self.cell or self.line
        place = "".join(f"{part}:" for part in parts if part is not None)
        return f"{place} {self.severity}[{self.code}]: {self.message}".lstrip()


def error(
    code: str, message: str, where: Location | None = None, fix: str | None = None
) -> Diagnostic:
    """A problem that makes results impossible or untrustworthy."""
    return _located(code, "error", message, where, fix)


def warning(
    code: str, message: str, where: Location | None = None, fix: str | None = None
) -> Diagnostic:
    """Something legal that is probably a mistake."""
    return _located(code, "warning", message, where, fix)


def note(
    code: str, message: str, where: Location | None = None, fix: str | None = None
) -> Diagnostic:
    """A fact that the reader of a result should know."""
    return _located(code, "note", message, where, fix)


def has_errors(diagnostics: Iterable[Diagnostic]) -> bool:
    """Whether any of the diagnostics is an error."""
    return any(d.severity == "error" for d in diagnostics)


def _located(
    code: str, severity: Severity, message: str, where: Location | None, fix: str | None
) -> Diagnostic:
    file, line = where or (None, None)
    return Diagnostic(code, severity, message, file, line, fix)


class Assumption(NamedTuple):
    """One sentence. Where a diagnostic says the same, it has that `code`."""

    code: str
    message: str
