"""Numbers as text formats spell them."""

import math
import re

_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[EeDd][+-]?[0-9]++)?")


def parse_number(text: str) -> float | None:
    """A finite decimal number, with `E` or Fortran's `D` before its exponent, or else None.

    Stricter than `float`, which takes "nan", "inf", "1_0" and digits of other scripts.
    """
    text = text.strip()
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.lower().replace("d", "e"))
    return value if math.isfinite(value) else None
