"""What a rule yields, and the wording that rules share."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ftx.model.diagnostics import Location
from ftx.model.elements import BasicEvent, Container, Element, Gate, HouseEvent, Parameter

KINDS: dict[type[Element], str] = {
    Gate: "gate",
    BasicEvent: "basic-event",
    HouseEvent: "house-event",
    Parameter: "parameter",
}
_LISTED = 5


class Finding(NamedTuple):
    """A cause, its place and its remedy. The table of rules adds the code and the severity."""

    message: str
    where: Location | None
    fix: str


Findings = Iterator[Finding]


def noun(element: Element) -> str:
    """What an analyst calls this kind of definition."""
    if isinstance(element, Container):
        return "component" if element.scope else "fault tree"
    return KINDS.get(type(element), "definition").replace("-", " ")


def titled(element: Element) -> str:
    """Kind and name, such as "basic event pump"."""
    return f"{noun(element)} {element.name}"


def at(where: Location | None) -> str:
    """A place to append to a name, or nothing if it is unknown."""
    if where is None:
        return ""
    return f" in {where.file}" if where.line is None else f" at {where.file}:{where.line}"


def listed(names: Sequence[str]) -> str:
    """The first few names, and how many are left."""
    rest = len(names) - _LISTED
    return ", ".join(names[:_LISTED]) + (f" and {rest:,} more" if rest > 0 else "")
