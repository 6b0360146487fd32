"""Writes the events of a model as a table."""

from pathlib import Path

from ftx.formats._shared.rows import separated
from ftx.model.elements import BasicEvent, HouseEvent
from ftx.model.expression import MISSION_TIME, Operation
from ftx.model.model import Model

_ALWAYS = ("name", "probability", "description")
_COLUMNS = ("name", "probability", "rate", "time", "frequency", "description")


def write(model: Model, path: Path) -> dict[Path, str | bytes]:
    """A `.tsv` file gets tabs, and an `.xlsx` file one sheet."""
    if path.suffix.lower() == ".xlsx":
        from ftx.formats.workbook.writer import workbook

        return {path: workbook({"Events": event_rows(model)})}
    return {path: separated(event_rows(model), "\t" if path.suffix.lower() == ".tsv" else ",")}


def event_rows(model: Model) -> list[list[object]]:
    """The heading and a row for each event, with only the columns in use."""
    events: list[BasicEvent | HouseEvent] = [*model.basic_events, *model.house_events]
    rows = [{"name": e.name, **_values(e), "description": e.label} for e in events]
    used = {*_ALWAYS, *(key for row in rows for key in row)}
    keys = [key for key in _COLUMNS if key in used]
    return [[*keys], *([*map(row.get, keys)] for row in rows)]


def _values(event: BasicEvent | HouseEvent) -> dict[str, object]:
    if isinstance(event, HouseEvent):
        return {"probability": event.value}
    value = event.expression
    if isinstance(value, Operation):
        rate, time = value.args
        return {"rate": _number(rate)} | ({} if time == MISSION_TIME else {"time": _number(time)})
    if value is None:
        return {}
    return {"frequency" if event.initiator else "probability": _number(value)}


def _number(value: object) -> float:
    assert isinstance(value, int | float)
    return abs(float(value))  # never "-0.0", which starts like a formula
