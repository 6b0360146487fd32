"""The `.ped` file: rows of `id;group;type;description;value;flag;`."""

import re
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error
from ftx.formats._shared.text import clipped, number_fix, parse_number, title_note
from ftx.formats.openfta.symbols import PRIMARY
from ftx.formats.source import Source

# Only the description may span lines, and it then holds no semicolon.
_ROW = re.compile(
    r"([^;\n]*);([^;\n]*);([^;\n]*);([^;]*|[^\n]*);([^;\n]*);([^;\n]*);[^\S\n]*(?:\n|\Z)"
)
_WIDE = {  # by the byte-order mark, or else by the first character
    "utf-16-le": rb"\A(?:\xff\xfe|[^\0]\0)",
    "utf-16-be": rb"\A(?:\xfe\xff|\0)",
}
_LAYOUT = "a row is id;group;type;description;value;flag; as in: PUMP;;B;Pump fails;1e-3;;"


class DatabaseEntry(NamedTuple):
    """A primary event. Its value is a failure rate if `rate` is set, or else a probability."""

    id: str
    group: str
    letter: str
    description: str | None
    value: float
    rate: bool
    where: Location


def parse(source: Source, problems: list[Diagnostic]) -> list[DatabaseEntry]:
    """The entries of a database. What is wrong with them goes to `problems`."""
    text = _text(source) + "\n"
    entries = []
    position, line = 0, 1
    first = len(text) - len(text.lstrip())
    while position < len(text):
        found = _ROW.match(text, position)
        end = found.end() if found else text.index("\n", position) + 1
        try:
            if found:
                entries.append(_entry(found, source.at(line)))
            elif (row := text[position:end].strip()) and position <= first and _is_title(row, text):
                problems.append(title_note("openfta-title", row, source.at(line)))
            elif row:
                raise ValueError("the row is cut short, or lacks one of its six semicolons")
        except ValueError as problem:
            problems.append(error("openfta-event", str(problem), source.at(line), _LAYOUT))
        line += text.count("\n", position, end)
        position = end
    return entries


def _text(source: Source) -> str:
    """OpenFTA writes a NUL for each flag that is not set, which would mark the file as binary."""
    data = source.data
    encoding = next((each for each, sign in _WIDE.items() if re.search(sign, data)), "ascii")
    return Source(source.path, data.replace("\0;".encode(encoding), " ;".encode(encoding))).text


def _is_title(row: str, text: str) -> bool:
    """A row saved with another separator still has its value."""
    has_value = any(parse_number(word) for word in re.split("[,\t]", row)[4:])
    return ";" not in row and ";" in text and not has_value


def _entry(row: re.Match[str], where: Location) -> DatabaseEntry:
    name, group, kind, description, number, flag = (" ".join(each.split()) for each in row.groups())
    if not name:
        raise ValueError("the row has no id")
    if kind[:1].upper() not in PRIMARY:
        raise ValueError(f"{name} has the unknown type {kind!r}")
    if (value := parse_number(number)) is None:
        fix = number_fix(number, "write one such as 0.001 or 1e-3")
        raise ValueError(f"the value of {name} must be a number, not {clipped(number)!r}; {fix}")
    if flag not in ("", "L"):  # OpenFTA shows any flag as a rate, but computes only L as one
        raise ValueError(f"{name} has the flag {flag!r}; it must be L for a rate, or else empty")
    return DatabaseEntry(
        name, group, kind[0].upper(), description or None, value, flag == "L", where
    )
