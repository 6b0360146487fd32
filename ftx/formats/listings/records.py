"""A listing as its tool printed it, before any name is looked up in a model."""

import math
import re
from typing import Literal, NamedTuple, NoReturn

from ftx.core.diagnostics import Diagnostic, error
from ftx.core.errors import ModelError
from ftx.formats.source import Source

_NUMBER = re.compile(r"\+?(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eEdD]([-+]?\d{1,4}))?")
_ARITHMETIC = 2e-7
"""Room for a tool that multiplies in single precision."""


class Printed(NamedTuple):
    """A number, and half a unit of its last digit."""

    value: float
    slack: float

    def fits(self, true: float) -> bool:
        """Whether the true value could have been printed so."""
        return abs(true - self.value) <= self.slack + _ARITHMETIC * true


class CommonCause(NamedTuple):
    """The event in which just these members of a CCF group fail."""

    group: str
    members: tuple[str, ...]


Mention = str | int | CommonCause
"""An event by name, by SAPHSOLVE id, or by its CCF group."""


Kind = Literal["gate", "sequence", "end-state"]


class ListingRow(NamedTuple):
    """One set. `cut_short` says that the tool left out its last events."""

    line: int
    events: tuple[Mention, ...]
    value: Printed | None = None
    negated: tuple[Mention, ...] = ()
    case: str | None = None
    cut_short: bool = False


class Section(NamedTuple):
    """The sets of one top or sequence.

    `count` is the number of sets that the tool claims. With `first_rows`, only the likeliest are
    printed. `prime` says that the rows are meant as prime implicants. `conditional` says that the
    listing calls its values probabilities, so that they may leave out the initiator's frequency.

    Without `has_sets`, the listing gives only the total. Without `solved`, the tool names the top
    and never solved it; one that it solved and found no set for has `has_sets` and no rows.
    `file` is given where a listing has several.
    """

    line: int
    rows: list[ListingRow]
    name: str | None = None
    initiator: str | None = None
    alignment: str | None = None
    phase: str | None = None
    count: int | None = None  # type: ignore[assignment]
    first_rows: bool = False
    total: Printed | None = None
    cutoff: float | None = None
    max_order: int | None = None
    prime: bool = False
    conditional: bool = False
    mission_time: float | None = None
    has_sets: bool = True
    solved: bool = True
    kind: Kind | None = None
    file: str | None = None


class Listing(NamedTuple):
    """One file, or the stored results of one project. `remarks` are on a workbook's sheets."""

    file: str
    format: str
    sections: list[Section]
    remarks: tuple[Diagnostic, ...] = ()

    @property
    def is_stored(self) -> bool:
        """Whether a project keeps these results, so that they go stale when it is edited."""
        return self.format == "mard"


def malformed(source: Source, line: int, message: str, fix: str) -> NoReturn:
    """Raises `ModelError` about a line of a listing."""
    raise ModelError(error("malformed-listing", message, source.at(line), fix))


def printed(source: Source, line: int, text: str, digits: int = 0) -> Printed:
    """A probability or frequency, from a tool that prints at least so many significant digits."""
    found = _NUMBER.fullmatch(text.strip())
    if not found or not math.isfinite(value := float(text.lower().replace("d", "e"))):
        message = f"{text.strip()[:40]!r} is not a probability or a frequency"
        malformed(source, line, message, "write a number of 0 or more, such as 2.5e-4")
    _, decimals, exponent = found.groups()
    if (not decimals and not exponent) or (not value and exponent):
        return Printed(value, 0.0)
    place = int(exponent or 0) - len(decimals or "")
    if digits and value:
        place = min(place, math.floor(math.log10(value)) + 1 - digits)
    return Printed(value, 0.5 * 10.0**place)


def whole(source: Source, line: int, text: str) -> int:
    """A count."""
    if not re.fullmatch(r"[0-9]{1,4000}", text.strip()):
        message = f"{text.strip()[:40]!r} is not a count"
        malformed(source, line, message, "write a whole number of 0 or more")
    return int(text)
