"""The rows of the failure data file, `.BEI`."""

import math
from typing import NamedTuple

from ftx.core.diagnostics import Location, error
from ftx.formats._shared.text import parse_number
from ftx.formats.mard.sections import Line, Project, field

HOUSES = {"T": True, "F": False}
IGNORED = "I"  # takes the event out of the logic, which no probability does
OF_A_TREE = "S"

_WIDTHS = (12, 14, 17)  # version 7, and version 8 without and with a model type
_NUMBERS = {
    **{4: "uncertainty", 5: "probability", 6: "rate", 7: "tau", 8: "mission time"},
    **{11: "second uncertainty", 12: "value"},
}
_UNIT = 13
_NEAR_TIE = 1e-6  # SAPHIRE prints 9.99950002e-5 as 9.999E-005
_ROUNDED_INPUTS = 2e-3
_INITIATOR = {"I": True, "Y": True, "N": False, "0": False, "": False}


class Rate(NamedTuple):
    """One event's data. `calculated` is SAPHIRE's own result, to four digits."""

    name: str
    type: str
    distribution: str
    probability: float | None
    rate: float | None
    mission: float | None
    initiator: bool
    flag: str
    calculated: float | None
    unit: str
    correlation: str
    spread: float | None
    second_spread: float | None
    where: Location

    @property
    def mention(self) -> Line:
        """Its name and place."""
        return Line(self.name, self.where)

    def agrees(self, value: float, rough: bool = False) -> bool:
        """Whether the value rounds to the calculated column. `rough` allows for its inputs."""
        if not self.calculated:
            return value == self.calculated
        slack = _rounding(self.rate) if self.type == "3" and self.rate else _NEAR_TIE
        slack += _ROUNDED_INPUTS if rough else 0
        return abs(value / self.calculated - 1) <= _rounding(self.calculated) + slack


def _rounding(printed: float) -> float:
    """The largest relative error of a number that was printed to four digits."""
    return 0.0005 / 10 ** (math.log10(abs(printed)) % 1)


def rates(project: Project) -> dict[str, Rate]:
    """The data for random failures, by event."""
    found: dict[str, Rate] = {}
    others: list[Line] = []
    for line in (line for section in project.sections("BEI") for line in section.rows):
        if (row := _row(project, line)) is None:
            continue
        if (analysis := field(line.fields, 14).upper()) not in ("", "RANDOM"):
            if row.name[0] != "<":  # SAPHIRE's own constants have a row for each model type
                others.append(Line(f"{row.name} ({analysis})", line.where))
        elif (first := found.setdefault(row.name, row))[:-1] != row[:-1]:
            message = f"{row.name} has other data at {first.where.file}:{first.where.line}"
            fix = "keep one row; export one phase at a time"
            project.problems.append(error("mard-event-redefined", message, line.where, fix))
    project.warn_of("mard-not-applied", "only data of the model type RANDOM are read, not", others)
    return found


def _row(project: Project, line: Line) -> Rate | None:
    fields = line.fields

    def refuse(cause: str, fix: str) -> None:
        message = f"the row of {fields[0] or 'an unnamed event'} {cause}"
        project.problems.append(error("mard-data", message, line.where, fix))

    if len(fields) not in _WIDTHS or not fields[0]:
        fix = "a row has a name and 12, 14 or 17 fields in all; write decimals with a point"
        if line.text.count(";") >= _WIDTHS[0] - 1:
            refuse("has semicolons between its fields", "save it with commas and decimal points")
        else:
            refuse(f"has {len(fields)} fields", fix)
        return None
    numeric = [text[:1].isdigit() for text in fields[4 : _UNIT + 1]]
    if len(fields) > _UNIT and (all(numeric) or (len(fields) == _WIDTHS[1] and numeric[-1])):
        # Decimal commas can give a row of version 7 a width of version 8.
        refuse("seems to have decimal commas", "write decimals with a point")
        return None
    numbers = {index: parse_number(field(fields, index)) for index in _NUMBERS}
    for index, what in _NUMBERS.items():
        if numbers[index] is None and field(fields, index).strip("-E"):
            refuse(f"has {fields[index]} as its {what}", "write a number such as 1.5E-003")
            return None
    kind, initiator = fields[1].upper(), _INITIATOR.get(fields[9].upper())
    if initiator is None:
        refuse(f"has {fields[9]} as its initiator mark", "write I, or leave it blank")
        return None
    return Rate(
        project.name(fields[0]),
        kind,
        fields[3].upper(),
        numbers[5],
        numbers[6],
        numbers[8],
        initiator,
        fields[10].upper(),
        # Programs that write files for SAPHIRE put a bare 0 where it is yet to calculate.
        None if field(fields, 12) in ("0", "0.0") else numbers[12],
        field(fields, _UNIT).upper(),
        fields[2],
        numbers[4],
        numbers[11],
        line.where,
    )
