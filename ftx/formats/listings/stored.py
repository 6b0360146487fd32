"""The results that a SAPHIRE project stores: cut sets in one file, values in another."""

import re
from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from ftx.formats.listings.records import (
    Kind,
    Listing,
    ListingRow,
    Section,
    malformed,
    printed,
    whole,
)
from ftx.formats.source import Source

SETS: dict[str, Kind] = {"SQC": "sequence", "FTC": "gate", "ESC": "end-state", "ENC": "end-state"}
VALUES: dict[str, Kind] = {"SQA": "sequence", "FTA": "gate"}
VALUES_OF = {"SQC": "SQA", "FTC": "FTA", "ESC": "SQA", "ENC": "SQA"}
_COLUMNS = {"sequence": (2, 4, 7), "gate": (3, 5, 8)}
"""Where a row has the value, and the cut-off and the order limit that were used."""

_PLUS = re.compile(r"\+(?![^\[\]]*\])")  # the name of a CCF event has its own, in brackets
_EXPORT = "export the results from SAPHIRE again"


class _Block(NamedTuple):
    """A header's fields after the project's name, and the numbered lines under it."""

    line: int
    header: list[str]
    body: list[tuple[int, str]]


def read(file: str, members: Mapping[str, Sequence[Source]], only_listed: bool = False) -> Listing:
    """The results in these files, which are given by extension.

    With `only_listed`, the files of values add to the listed parts and bring none of their own.
    """
    values = {
        _key(section): section
        for extension, kind in VALUES.items()
        for source in members.get(extension, ())
        for section in _values(source, kind)
    }
    sections = []
    for extension, kind in SETS.items():
        for source in members.get(extension, ()):
            for section in _sets(source, kind):
                if stated := values.pop(_key(section), None):
                    section = section._replace(
                        total=stated.total, cutoff=stated.cutoff, max_order=stated.max_order
                    )
                sections.append(section)
    if any(section.kind == "end-state" for section in sections):
        # An end state gathers what was solved, so it has the limits of its sequences.
        cutoff = max(filter(None, (each.cutoff for each in values.values())), default=None)
        sections = [s._replace(cutoff=cutoff) if s.kind == "end-state" else s for s in sections]
        sections += [each for each in values.values() if only_listed and not each.solved]
    return Listing(file, "mard", sections if only_listed else [*sections, *values.values()])


def first_sets(
    members: Mapping[str, Sequence[Source]], wanted: Container[tuple[str, str]], most: int
) -> Iterator[tuple[tuple[str, str], list[ListingRow]]]:
    """The leading sets of some results, which are known by kind and by name in capitals."""
    for extension, kind in SETS.items():
        for source in members.get(extension, ()):
            for _, header, body in _blocks(source):
                key = kind, ":".join(header[: 2 if kind == "sequence" else 1]).upper()
                if key in wanted:
                    rows = islice(_rows(source, body), most)
                    yield key, [row for row in rows if "<FALSE>" not in row.events]


def _key(section: Section) -> tuple[str | None, str]:
    return section.kind, (section.name or "").upper()


def _blocks(source: Source) -> Iterator[_Block]:
    """A header runs to an `=`, over several lines if need be, and `^EOS` ends what follows it."""
    lines: list[tuple[int, str]] = []
    block = None
    for number, line in enumerate(source.text.split("\n"), 1):
        text = line.strip()
        if not text or text[0] == "*":
            continue
        if text[0] == "^" and text.upper() == "^EOS":
            if block:
                yield block
            elif lines:
                break
            block = None
        elif block is None:
            lines.append((number, text))
            if text[-1] == "=":
                start = next((i for i, (_, words) in enumerate(lines) if "," in words), 0)
                fields = " ".join(words for _, words in lines[start:])[:-1].split(",")
                block, lines = _Block(lines[start][0], [f.strip() for f in fields[1:]], []), []
        elif text[-1] == "=":
            malformed(source, number, "a new part begins before the last one has ended", _EXPORT)
        else:
            block.body.append((number, text))
    if lines:
        malformed(source, lines[0][0], 'this part has no header that ends in "="', _EXPORT)
    if block:
        yield block


def _sets(source: Source, kind: Kind) -> Iterator[Section]:
    width = 2 if kind == "sequence" else 1
    for line, header, body in _blocks(source):
        if len(names := [*filter(None, header[:width])]) < width:
            if not body:  # an export with no results has just the project's name
                continue
            shape = "EVENT-TREE, SEQUENCE" if kind == "sequence" else "NAME"
            malformed(source, line, "the header names no result", f"write PROJECT, {shape} =")
        rows = [row for row in _rows(source, body) if "<FALSE>" not in row.events]
        yield Section(line, rows, ":".join(names), kind=kind, file=str(source.path))


def _rows(source: Source, body: list[tuple[int, str]]) -> Iterator[ListingRow]:
    """`A * /B + C .`, where a line may end anywhere between names."""
    if not body or [text for _, text in body] == ["."]:
        return
    last, end = body[-1]
    if end[-1] != ".":
        malformed(source, last, "the sets do not end in a full stop: they are cut short", _EXPORT)
    start, begun = 0, ""
    for number, text in (*body[:-1], (last, end[:-1] + "+")):
        *complete, rest = _PLUS.split(text) if "[" in text else text.split("+")
        for part in complete:
            yield _row(source, start or number, f"{begun} {part}")
            start, begun = 0, ""
        if rest:
            start, begun = start or number, f"{begun} {rest}"


def _row(source: Source, line: int, text: str) -> ListingRow:
    names = [*map(str.strip, text.split("*"))]
    if "" in names:
        malformed(source, line, "this set lacks an event beside a * or a +", _EXPORT)
    if "/" not in text:
        return ListingRow(line, tuple(names))
    negated = tuple(name[1:].lstrip() for name in names if name[0] == "/")
    return ListingRow(line, tuple(name for name in names if name[0] != "/"), None, negated)


def _values(source: Source, kind: Kind) -> Iterator[Section]:
    columns = _COLUMNS[kind]
    for _, header, body in _blocks(source):
        prefix = f"{header[0]}:" if kind == "sequence" and header else ""
        for line, text in body:
            fields = [field.strip() for field in text.split(",")] + [""] * columns[-1]
            value, cutoff, order = (_stated(fields[index]) for index in columns)
            section = Section(line, [], prefix + fields[0], kind=kind, file=str(source.path))
            total = printed(source, line, value) if value else None
            limit = printed(source, line, cutoff).value if cutoff else None
            if limit is not None and limit >= 1:  # what SAPHIRE writes where it cut nothing off
                limit = None
            if total is None or (not total.value and limit is None):
                yield section._replace(solved=False, has_sets=False)
            else:
                yield section._replace(
                    total=total,
                    cutoff=limit,
                    max_order=(whole(source, line, order) or None) if order else None,
                    has_sets=not total.value,  # a value of 0 says that there are none
                )


def _stated(field: str) -> str:
    """SAPHIRE fills a field that has no value with dashes."""
    return field if field.strip("-E") else ""
