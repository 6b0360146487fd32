"""Units of time and of rates, as files and tables spell them."""

import re
from typing import NamedTuple

YEAR = 8760.0
"""In hours."""
FIT = 1e-9
"""Per hour."""


class Unit(NamedTuple):
    """A value times `size` is in hours (`power` 1), per hour (-1) or a plain number (0)."""

    size: float
    power: int


HOURS, PER_HOUR, PER_YEAR, PLAIN = Unit(1.0, 1), Unit(1.0, -1), Unit(1 / YEAR, -1), Unit(1.0, 0)

_TIMES = {
    "s|secs?|seconds?": 1 / 3600,
    "mins?|minutes?": 1 / 60,
    "h|hrs?|hours?": 1.0,
    "d|days?": 24.0,
    "wks?|weeks?": 168.0,
    "mo|months?": YEAR / 12,
    "a|y|yrs?|years?|annum|r-?yr?|rcry|reactor[ -]?years?": YEAR,
}
_NAMED = {
    "-?|bool|int|float|demands?|prob(?:ability)?": PLAIN,
    "(?:1|failures?)? ?(?:/|per) ?(?:d|dem|demand)": PLAIN,
    "%|pct|per ?cent": Unit(0.01, 0),
    "ppm": Unit(1e-6, 0),
    "fits?": Unit(FIT, -1),
    "fpmh": Unit(1e-6, -1),
    "hourly": PER_HOUR,
    "yearly|annual|pa": PER_YEAR,
}
_MULTIPLES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_RATE = re.compile(
    r"(?:1|f|failures?|events?)? ?(?:/|per) ?"
    r"(?:(?P<word>thousand|million|billion)|(?:10\^|1e\+?)(?P<power>\d\d?))? ?(?P<time>.+)"
    r"|(?P<inverse>.+?)(?:\^?-1|⁻¹)"
)


def unit_named(text: str) -> Unit | None:
    """The unit that a text such as `years-1`, `FIT`, `per 1e6 h` or `%` stands for, if any.

    `/d` is per demand, as in tables of failure data; a daily rate is `/day`.
    """
    text = " ".join(text.lower().split())
    for pattern, unit in _NAMED.items():
        if re.fullmatch(pattern, text):
            return unit
    if hours := _hours(text):
        return Unit(hours, 1)
    if (rate := _RATE.fullmatch(text)) and (hours := _hours(rate["time"] or rate["inverse"])):
        multiple = _MULTIPLES.get(rate["word"]) or 10.0 ** int(rate["power"] or 0)
        return Unit(1 / (hours * multiple), -1)
    return None


def _hours(word: str) -> float | None:
    return next((hours for pattern, hours in _TIMES.items() if re.fullmatch(pattern, word)), None)
