"""The `.ped` file: rows of `id;group;type;description;value;flag;`."""

import re
from typing import NamedTuple

from ftx.formats.numbers import parse_number
from ftx.formats.openfta.symbols import PRIMARY
from ftx.formats.source import Source
from ftx.model.diagnostics import Diagnostic, Location, error

# Only the description may span lines, and it then holds no semicolon.
_ROW = re.compile(
    r"([^;\n]*);([^;\n]*);([^;\n]*);([^;]*|[^\n]*);([^;\n]*);([^;\n]*);[^\S\n]*(?:\n|\Z)"
)
_LAYOUT = "a row is id;group;type;description;value;flag; as in: PUMP;;B;Pump fails;1e-3;;"


class Entry(NamedTuple):
    """A primary event. Its value is a failure rate if `rate` is set, or else a probability."""

    id: str
    group: str
    letter: str
    description: str | None
    value: float
    rate: bool
    where: Location


def parse(source: Source, problems: list[Diagnostic]) -> list[Entry]:
    """The entries of a database. What is wrong with them goes to `problems`."""
    # OpenFTA writes a NUL byte for each flag that is not set.
    text = source.text.rstrip("\x1a").replace("\0", " ") + "\n"
    entries = []
    position, line = 0, 1
    while position < len(text):
        found = _ROW.match(text, position)
        end = found.end() if found else text.index("\n", position) + 1
        try:
            if found:
                entries.append(_entry(found, source.at(line)))
            elif text[position:end].strip():
                raise ValueError("the row is cut short, or lacks one of its six semicolons")
        except ValueError as problem:
            problems.append(error("openfta-event", str(problem), source.at(line), _LAYOUT))
        line += text.count("\n", position, end)
        position = end
    return entries


def _entry(row: re.Match[str], where: Location) -> Entry:
    name, group, kind, description, number, flag = (" ".join(each.split()) for each in row.groups())
    if not name:
        raise ValueError("the row has no id")
    if kind[:1].upper() not in PRIMARY:
        raise ValueError(f"{name} has the unknown type {kind!r}")
    if (value := parse_number(number)) is None:
        raise ValueError(f"the value of {name} must be a number, not {number!r}")
    if flag not in ("", "L"):  # OpenFTA shows any flag as a rate, but computes only L as one
        raise ValueError(f"{name} has the flag {flag!r}; it must be L for a rate, or else empty")
    return Entry(name, group, kind[0].upper(), description or None, value, flag == "L", where)
