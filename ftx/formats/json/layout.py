"""The words of the format. `schemas/model.schema.json` states the same, and tests compare them.

Written files must open in every later release: add keys, but never rename or reinterpret one.
"""

from typing import NamedTuple

from ftx.model.formula import EventKind

FORMAT = "ftx-model"
VERSION = 1

REFERENCE_KINDS: dict[str, EventKind] = {
    "gate": "gate",
    "basic_event": "basic-event",
    "house_event": "house-event",
}
NON_FINITE = ("inf", "-inf", "nan")


class Shape(NamedTuple):
    """The keys of one kind of object, and what messages call it."""

    title: str
    required: frozenset[str]
    allowed: frozenset[str]


def _shape(title: str, required: str, optional: str = "") -> Shape:
    return Shape(title, frozenset(required.split()), frozenset(f"{required} {optional}".split()))


_ELEMENT = "label attributes scope private"

MODEL = _shape(
    "the model",
    "format version",
    "$schema name label attributes tops cutoff mission_time "
    "containers gates basic_events house_events parameters",
)
ATTRIBUTE = _shape("an attribute", "name value", "type")
CONTAINER = _shape("a container", "name", _ELEMENT)
GATE = _shape("a gate", "name formula", _ELEMENT)
BASIC_EVENT = _shape("a basic event", "name", f"{_ELEMENT} initiator probability frequency")
HOUSE_EVENT = _shape("a house event", "name value", _ELEMENT)
PARAMETER = _shape("a parameter", "name value", f"{_ELEMENT} unit")
CONNECTIVE = _shape("a formula", "op args", "min max")
REFERENCES = {key: _shape("a reference", key) for key in REFERENCE_KINDS}
OPERATION = _shape("an operation", "op", "args name state unit")
PARAMETER_REFERENCE = _shape("a reference to a parameter", "parameter", "unit")
FLOAT = _shape("a non-finite number", "float")
