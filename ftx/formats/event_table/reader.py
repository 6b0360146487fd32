"""The rows of event tables, as events."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial

from ftx.core.diagnostics import Diagnostic, error, warning
from ftx.core.errors import ModelError
from ftx.formats._shared.rows import SheetRow, Worksheet, unguarded
from ftx.formats._shared.text import parse_number
from ftx.formats.event_table.columns import NUMBERS, plain
from ftx.formats.event_table.sheet import Sheet, sheet
from ftx.formats.event_table.values import RowValues
from ftx.formats.source import Source
from ftx.model.elements import Attribute, BasicEvent, HouseEvent
from ftx.model.model import Model
from ftx.model.stochastic.units import unit_named

Entry = BasicEvent | HouseEvent

_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+")
_SPACED = re.compile(r"[1-9]\d{0,2}([' ])\d{3}(?:\1\d{3})*")
_DECIMALS = re.compile(r"\d+(?:[EeDd][+-]?\d+)?%?")
_NOTHING = re.compile(r"(?i)\s*(?:[-\u2013\u2014]*|n/?a|n\.a\.)\s*")
_TIME = "hours"
"""The attribute of an entry whose row gives a time alone, for the law that the model has."""


def read(sources: Sequence[Source]) -> Model:
    """The events of all the tables. A name may be repeated only with the same value."""
    return events_of((source, sheet(source)) for source in sources)


def events_of(sheets: Iterable[tuple[Source, Sheet]]) -> Model:
    """The same, of tables whose rows are chosen."""
    entries: dict[str, Entry] = {}
    found: list[Diagnostic] = []
    for source, cells in sheets:
        table = _Table(source, cells)
        found += table.sheet.notes
        for row in table.sheet.rows:
            try:
                entry = table.entry(row)
                entries[entry.name] = _joined(entries.get(entry.name, entry), entry)
            except ModelError as problem:
                found += problem.diagnostics
        found += table.doubts
    return Model(
        basic_events=tuple(each for each in entries.values() if isinstance(each, BasicEvent)),
        house_events=tuple(each for each in entries.values() if isinstance(each, HouseEvent)),
        diagnostics=tuple(found),
    )


def has_value(entry: Entry) -> bool:
    """Whether the row gave more than a name and a description."""
    return isinstance(entry, HouseEvent) or entry.expression is not None or bool(entry.attributes)


def _joined(first: Entry, second: Entry) -> Entry:
    differ = replace(first, label=None) != replace(second, label=None)
    if differ and has_value(first) and has_value(second):
        place = ":".join(map(str, first.location or ()))
        message = f"{first.name} has another value at {place}"
        raise ModelError(error("table-duplicate", message, second.location, "keep one of the rows"))
    return replace(first if has_value(first) else second, label=first.label or second.label)


def _filled(role: str, cell: str) -> bool:
    """A dash or n/a stands for an empty cell, but is a name or a description like any other."""
    return bool(cell.strip()) if role in ("name", "description") else not _NOTHING.fullmatch(cell)


class _Table:
    def __init__(self, source: Source, cells: Sheet) -> None:
        self.source = source
        self.sheet = cells
        self.where = source.at()
        self.doubts: list[Diagnostic] = []
        self.stored = source.numbers if isinstance(source, Worksheet) else {}
        numbers = (
            cell.strip()
            for row in cells.rows
            for column, (role, cell) in enumerate(zip(cells.roles, row.cells, strict=False))
            if role in NUMBERS and (row.line, column) not in self.stored
        )
        plain = "".join(cell for cell in numbers if not _GROUPED.fullmatch(cell))
        # Where neither mark is seen, a point is decimal unless semicolons suggest otherwise.
        # A workbook does not tell which its writer uses.
        usual = "" if cells.separator in (";", "") else "."
        self.decimal_marks = "".join(mark for mark in ".," if mark in plain) or usual

    def problem(self, code: str, message: str, fix: str, role: str | None = None) -> ModelError:
        roles, where = self.sheet.roles, self.where
        if role and role in roles:
            where = self.source.at(where.line, roles.index(role))
        return ModelError(error(code, message, where, fix))

    def take_stored(self, row: SheetRow, cells: dict[str, str]) -> None:
        """Spells a workbook's numbers beyond doubt, with the units that their formats show."""
        for column, role in enumerate(self.sheet.roles):
            unit = self.stored.get((row.line, column))
            if role is None or role not in NUMBERS or unit is None:
                continue
            if unit == "fraction" and self.is_in_percent(role, cells):
                cells[role] = f"{Decimal(cells[role]).scaleb(2):f}"
            elif unit not in ("", "fraction") and cells.setdefault(f"{role} unit", unit) != unit:
                message = f"the format of this cell shows {unit}, but its row has another unit"
                raise self.problem("table-unit", message, "state one", role)
            cells[role] += "0" * bool(_GROUPED.fullmatch(cells[role]))

    def is_in_percent(self, role: str, cells: dict[str, str]) -> bool:
        stated = self.sheet.units.get(role), cells.get(f"{role} unit"), cells.get("unit")
        return any(unit_named(text) == unit_named("%") for text in stated if text)

    def entry(self, row: SheetRow) -> Entry:
        self.where = where = self.source.at(row.line)
        self.check_layout([cell.strip() for cell in row.cells])
        pairs = zip(self.sheet.roles, row.cells, strict=False)
        cells = {role: unguarded(cell) for role, cell in pairs if role and _filled(role, cell)}
        if not (name := cells.get("name")):
            raise self.problem("table-row", "this row has no name", "name the event", "name")
        self.take_stored(row, cells)
        if "cafta-method" in self.sheet.roles and "probability" in cells:
            if parse_number(cells["probability"].replace(",", ".")) == -1:  # its mark for no value
                del cells["probability"]
            elif cells.get("cafta-symbol") == "I" or cells.get("cafta-method") == "9":
                cells["frequency"] = cells.pop("probability")
        label = cells.get("description")
        values = RowValues(cells, self.sheet.units, partial(self.number, name), where)
        if not values.role:
            hours = values.time()
            if hours is None and self.has_stray_number(row):
                message = f"{name} gets no value, since its number is in a column that is not used"
                fix = "head that column probability, rate or frequency"
                self.doubts.append(warning("table-unused-value", message, where, fix))
            time = () if hours is None else (Attribute(_TIME, repr(hours)),)
            return BasicEvent(name, label=label, attributes=time, location=where)
        state = cells[values.role].lower()
        if values.role in ("probability", "value", "mean") and state in ("true", "false"):
            return HouseEvent(name, state == "true", label=label, location=where)
        event = BasicEvent(name, *values.data(), label=label, location=where)
        self.doubts += values.doubts
        return event

    def has_stray_number(self, row: SheetRow) -> bool:
        """Whether a column without a meaning holds what could be failure data."""
        pairs = zip(self.sheet.roles, row.cells, strict=False)
        unused = (cell.strip().replace(",", ".") for role, cell in pairs if not role)
        found = any(parse_number(cell) and not cell.isdigit() for cell in unused)
        return found and "cafta-method" not in self.sheet.roles

    def check_layout(self, cells: list[str]) -> None:
        """Refuses a row whose cells may have moved, as 0,001 moves them between commas."""
        roles = self.sheet.roles
        for role, after, whole, part in zip(
            roles, [*roles[1:], None], cells, cells[1:], strict=False
        ):
            if role in NUMBERS and whole.isdigit() and _DECIMALS.fullmatch(part):
                moved = after == "description" or len(cells) > len(roles) or re.match(r"0\d", part)
                if moved and self.sheet.separator == ",":
                    message = f"{whole},{part} may be one number with a decimal comma, or two cells"
                    fix = f"write {whole}.{part}, or {whole}.0,{part} for two cells"
                    raise self.problem("table-ambiguous", message, fix)
        if any(cells[len(roles) :]):
            message = f"this row has more cells than the table's {len(roles)} columns"
            fix = "head every column, and quote a cell that holds the separator"
            raise self.problem("table-row", message, fix)
        third = "".join(cells[2:3]).replace(",", ".")
        if not self.sheet.headed and parse_number(third) is not None:
            message = "this row has two numbers, and no header says what they are"
            raise self.problem("table-ambiguous", message, "add a header, such as name,rate,time")

    def number(self, name: str, role: str, text: str) -> float:
        certain = role == "probability" and text[:-4] == "1"  # never a thousand
        if _GROUPED.fullmatch(text) and text[-4] != self.decimal_marks and not certain:
            message = f"the {role} of {name}, {text}, may have decimals or thousands"
            fix = f"write {text[:-4]}{text[-3:]}, or {text}0 for decimals"
            raise self.problem("table-ambiguous", message, fix, role)
        digits = plain(text)
        if grouped := _THOUSANDS.fullmatch(digits) or _SPACED.fullmatch(digits):
            digits = digits.replace(grouped[1], "")
        value = parse_number(digits.replace(",", "."))
        if value is None or value < 0:
            message = f"the {role} of {name} is {text!r}, which is not a number of 0 or more"
            raise self.problem("table-number", message, "write it like 0.001 or 1e-3", role)
        return value
