"""The layout that all MAR-D files share: comments, headers that end in `=`, rows and `^EOS`."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, warning
from ftx.core.wording import listed
from ftx.formats.source import Source

END = "^EOS"
_DATA = re.compile(r"\^|(?:[^,]*+,){4}|\S++\s++(?:N?AND|N?OR|TRAN|CONT|[0-9]++/[0-9]++)\s")


class Line(NamedTuple):
    """A line that is neither blank nor a comment."""

    text: str
    where: Location

    @property
    def fields(self) -> list[str]:
        """The parts between commas, without their padding."""
        return list(map(str.strip, self.text.split(",")))


class MemberSection(NamedTuple):
    """`header` is empty for rows that have none. A `closed` section ends in `^EOS`."""

    header: list[str]
    where: Location
    rows: list[Line]
    closed: bool = False


class Project:
    """The files of a model by extension, and what is learnt while they are read."""

    def __init__(self) -> None:
        self.files: dict[str, list[Source]] = {}
        self.indexes: list[Source] = []
        self.paths: list[Path] = []  # those of the files that are not in an archive
        self.problems: list[Diagnostic] = []
        self._spellings: dict[str, str] = {}

    def name(self, text: str) -> str:
        """The first spelling of a name. SAPHIRE ignores case."""
        return self._spellings.setdefault(text.upper(), text)

    def sections(self, *kinds: str) -> Iterator[MemberSection]:
        """The sections of every file with one of these extensions."""
        for kind in kinds:
            for source in self.files.get(kind, ()):
                yield from sections(source)

    def warn_of(self, code: str, what: str, found: Sequence[Line], fix: str | None = None) -> None:
        """One warning for several things, each given as its name and place."""
        if found:
            names = listed(list(dict.fromkeys(each.text for each in found)), 12)
            self.problems.append(warning(code, f"{what}: {names}", found[0].where, fix))


def title(source: Source) -> Line | None:
    """A line of prose above the first header."""
    first, *rest = [*islice(_lines(source), 3)] or [Line("=", source.at())]
    headed = rest and rest[0].text != "=" and (rest[0].text[-1] == "=" or rest[-1].text == "=")
    return first if headed and "=" not in first.text and not _DATA.match(first.text) else None


def lines(source: Source) -> Iterator[Line]:
    """The lines that say something, after any title."""
    return islice(_lines(source), 1 if title(source) else 0, None)


def _lines(source: Source) -> Iterator[Line]:
    """SAPHIRE repeats the byte-order mark inside some files."""
    file = str(source.path)
    for number, line in enumerate(source.text.split("\n"), 1):
        text = line.replace("\ufeff", "").strip().removesuffix("\x1a")
        if text and not text.startswith("*"):
            yield Line(text, Location(file, number))


def sections(source: Source) -> list[MemberSection]:
    """The sections of one file."""
    found: list[MemberSection] = []
    for line in lines(source):
        is_open = bool(found) and not found[-1].closed
        if line.text.upper() == END:
            if is_open:
                found[-1] = MemberSection(*found[-1][:-1], closed=True)
        elif line.text == "=" and is_open and found[-1].rows:
            header = found[-1].rows.pop()
            if not found[-1].header and not found[-1].rows:
                found.pop()
            found.append(MemberSection(header.fields, header.where, []))
        elif line.text.endswith("=") or (not is_open and "=" in line.text and "," not in line.text):
            header = Line(line.text.removesuffix("=").rpartition("=")[2], line.where)
            found.append(MemberSection(header.fields, line.where, []))
        elif is_open:
            found[-1].rows.append(line)
        else:
            found.append(MemberSection([], line.where, [line]))
    return found


def field(fields: Sequence[str], index: int) -> str:
    """A field that a row may leave out."""
    return fields[index] if index < len(fields) else ""
