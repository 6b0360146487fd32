"""What the line-based readers share about typed and damaged files: numbers, titles and ends."""

import math
import re

from ftx.core.diagnostics import Diagnostic, Location, note, warning
from ftx.formats.source import Source

_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[EeDd][+-]?[0-9]++)?")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]*+,[0-9]++(?:[EeDd][+-]?[0-9]++)?")
_QUOTED = 60


def clipped(text: str) -> str:
    """As much of a text as a message can quote."""
    return text if len(text) <= _QUOTED else text[:_QUOTED] + "…"


def parse_number(text: str) -> float | None:
    """A finite decimal number, with `E` or Fortran's `D` before its exponent, or else None.

    Stricter than `float`, which takes "nan", "inf", "1_0" and digits of other scripts.
    """
    text = text.strip()
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.lower().replace("d", "e"))
    return value if math.isfinite(value) else None


def number_fix(word: str, otherwise: str) -> str:
    """The fix for a word that is not a number."""
    if _DECIMAL_COMMA.fullmatch(word):
        return f"write a decimal point, not a comma: {clipped(word.replace(',', '.'))}"
    return otherwise


def title_note(code: str, text: str, where: Location) -> Diagnostic:
    """Says that a line takes no part in the model."""
    return note(code, f"this line is read as a title: {clipped(text)}", where)


def open_line(source: Source) -> str:
    """The last line if it has no line end, which is all that marks most files as cut short."""
    return source.text.rpartition("\n")[2].rstrip("\x1a").lstrip()


def open_line_warning(code: str, source: Source) -> Diagnostic:
    """For an `open_line` whose last word may have been longer, or not the last."""
    message = "the last line has no line end, so the file may be cut short"
    where = source.at(source.text.count("\n") + 1)
    return warning(code, message, where, "if the line is whole, end it with a line break")
