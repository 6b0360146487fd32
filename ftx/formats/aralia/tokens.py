"""The words and signs of Aralia text."""

import re
from typing import NamedTuple

from ftx.formats.names import NameRule

TITLE = NameRule()
"""The tree's name is not in the name table, so it is spelt with escapes."""

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<word>\w+(?:[-.]\w+)*)
    | (?P<cardinality>\#(?=\(|[ \t]+\(\s*\d+\s*,\s*\d+\s*,))
    | (?P<comment>(?:\#|//)[^\n]*|/\*.*?\*/|\x1a\s*\Z)
    | (?P<unclosed>/\*.*)
    | (?P<sign>:=|<=>|=>|\S)
    )""",
    re.VERBOSE | re.DOTALL,
)


class Token(NamedTuple):
    """`kind` is "word", "unclosed" for a comment that never ends, "end", or the sign itself."""

    kind: str
    text: str
    line: int
    start: int


def tokens(text: str) -> list[Token]:
    """The tokens of a file, without comments and without an "end"."""
    found = []
    line, counted = 1, 0
    for match in _TOKEN.finditer(text.rstrip()):
        kind = match.lastgroup or ""
        if kind != "comment":
            start, piece = match.start(kind), match[kind]
            line += text.count("\n", counted, start)
            counted = start
            found.append(Token(kind if kind in ("word", "unclosed") else piece, piece, line, start))
    return found
