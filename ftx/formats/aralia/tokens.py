"""The words and signs of Aralia text."""

import re
import unicodedata
from typing import NamedTuple

from ftx.formats.names import NameRule

TITLE = NameRule()
"""The tree's name is not in the name table, so it is spelt with escapes."""

_JOINERS = "\u200c\u200d"  # inside words of Persian and Indic scripts
_TOKEN = r"""(?xs)\s*+(?:
      (?P<word>\w[\w{marks}]*+(?:[-.]\w[\w{marks}]*+)*+)
    | (?P<cardinality>\#(?=\(|[ \t]+\(\s*\d+\s*,\s*\d+\s*,))
    | (?P<comment>(?:\#|//)[^\n]*|/\*.*?\*/|\x1a\s*\Z)
    | (?P<unclosed>/\*.*)
    | (?P<sign>:=|<=>|=>|\S)
    )"""


class AraliaToken(NamedTuple):
    """`kind` is "word", "unclosed" for a comment that never ends, "end", or the sign itself."""

    kind: str
    text: str
    line: int
    start: int


def tokens(text: str) -> list[AraliaToken]:
    """The tokens of a file, without comments and without an "end"."""
    found = []
    line, counted = 1, 0
    # To `re`, combining accents and vowel signs are not letters.
    marks = (c for c in set(text) if c in _JOINERS or unicodedata.category(c).startswith("M"))
    for match in re.finditer(_TOKEN.format(marks="".join(sorted(marks))), text.rstrip()):
        kind = match.lastgroup or ""
        if kind != "comment":
            start, piece = match.start(kind), match[kind]
            line += text.count("\n", counted, start)
            counted = start
            found.append(
                AraliaToken(kind if kind in ("word", "unclosed") else piece, piece, line, start)
            )
    return found
