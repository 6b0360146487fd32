"""The symbols of a `.fta` file, which come in prefix order with a count of children each."""

import re
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error
from ftx.core.errors import ModelError
from ftx.formats._shared.text import title_note
from ftx.formats.source import Source

PRIMARY = frozenset("BUECND")
"""Basic, undeveloped, external, analysed condition, condition not analysed, and dormant."""

_LETTERS = PRIMARY | frozenset("MAOXHPIT")
# A second letter D marks a dormant event, which is only drawn differently.
_SYMBOL = re.compile(r"\s*([A-Za-z])[Dd\0]?\s+(\S(?:.*\S)?)\s+([0-9]{1,9})\s*")
_START = re.compile(r"\s*+[Ss]\s++\S++\s++[0-9]++\s*+")
_TEXT = re.compile(r"\s*([0-9]{1,9})(?:[ \t](.*))?")
_LAYOUT = "a symbol is: letter, id or NULL, number of children"


class Symbol(NamedTuple):
    """An event, gate or transfer. `children` are indices into the symbols of its tree."""

    letter: str
    id: str | None
    text: str | None
    children: list[int]
    where: Location


class SymbolTree(NamedTuple):
    """One file. The first symbol is the top; `database` is spelt as in the file."""

    source: Source
    database: str | None
    title: str | None
    symbols: list[Symbol]


def parse(source: Source, problems: list[Diagnostic]) -> SymbolTree:
    """Raises `ModelError` at the first flaw in the layout, since all later counts hang on it."""
    lines = _Lines(source)
    database = lines.take("the name of the database").strip()
    first = source.at(lines.taken)
    start = lines.take("the row S NULL 0")
    if lines.more() and _START.fullmatch(lines.lines[lines.taken]):
        problems.append(title_note("openfta-title", database, first))
        database, start = start.strip(), lines.take("")
    if start.upper().split()[:1] != ["S"]:
        fix = "a tree starts with the name of its .ped file or NULL, and then the row S NULL 0"
        raise lines.flaw("this is not the start of an OpenFTA tree", fix)
    title = lines.text()
    symbols: list[Symbol] = []
    waiting: list[tuple[Symbol, int]] = []
    while waiting or not symbols:
        wanted = f"a child of line {waiting[-1][0].where.line}" if waiting else "the top event"
        symbol, count = lines.symbol(wanted)
        if waiting:
            parent, size = waiting[-1]
            parent.children.append(len(symbols))
            if len(parent.children) == size:
                waiting.pop()
        symbols.append(symbol)
        if count:
            waiting.append((symbol, count))
    if lines.more():
        lines.take("")
        raise lines.flaw("the tree is complete before this row", "correct the counts of children")
    return SymbolTree(source, None if database.upper() == "NULL" else database, title, symbols)


def _extra_bytes(text: str) -> int:
    """How much longer the text is if it was measured in UTF-8."""
    return len(text.encode(errors="replace")) - len(text)


class _Lines:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.lines = source.text.rstrip("\x1a\n").split("\n")
        self.taken = 0

    def flaw(self, message: str, fix: str, code: str = "openfta-syntax") -> ModelError:
        return ModelError(error(code, message, self.source.at(self.taken), fix))

    def more(self) -> bool:
        while self.taken < len(self.lines) and not self.lines[self.taken].strip():
            self.taken += 1
        return self.taken < len(self.lines)

    def take(self, wanted: str) -> str:
        if not self.more():
            fix = "copy or save the file again, or correct the counts of children"
            raise self.flaw(f"the file stops before {wanted}", fix, "openfta-cut-short")
        self.taken += 1
        return self.lines[self.taken - 1]

    def symbol(self, wanted: str) -> tuple[Symbol, int]:
        found = _SYMBOL.fullmatch(self.take(wanted))
        if found is None:
            raise self.flaw("cannot read this row as a symbol", _LAYOUT)
        letter, where = found[1].upper(), self.source.at(self.taken)
        if letter not in _LETTERS:
            fix = "the letters are " + ", ".join(sorted(_LETTERS))
            raise self.flaw(f"there is no symbol {found[1]}", fix)
        text = self.text() if letter == "M" else None
        name = found[2] if (found[2] if letter in PRIMARY else found[2].upper()) != "NULL" else None
        return Symbol(letter, name, text, [], where), int(found[3])

    def text(self) -> str | None:
        """A length in bytes and then that much text, which may span lines."""
        found = _TEXT.fullmatch(self.take("a description"))
        if found is None:
            fix = "write its length, a blank and the text; or 0 for none"
            raise self.flaw("a description must follow an S or M row", fix)
        parts = [(found[2] or "").rstrip()]
        left = int(found[1]) - len(parts[0]) - 1
        extra = _extra_bytes(parts[0])
        # Editors trim blanks and change encodings, so the length can be too large. A symbol ends
        # the text regardless; were it really text, the counts of children would not work out.
        while left > 0 and self.taken < len(self.lines):
            line = self.lines[self.taken].rstrip()
            row = _SYMBOL.fullmatch(line)
            if row and (" " not in row[2] or row[1] in "ITit" or left <= extra):
                break
            if line:
                parts.append(line)
                left -= len(line) + 1
                extra += _extra_bytes(line)
            self.taken += 1
        return " ".join(" ".join(parts).split()) or None
