"""Writes the events of a model as a table."""

import csv
import io
from pathlib import Path

from ftx.formats.event_table.sheet import guarded
from ftx.model.elements import BasicEvent, HouseEvent
from ftx.model.expression import MISSION_TIME, Operation
from ftx.model.model import Model

_ALWAYS = ("name", "probability", "description")
_COLUMNS = ("name", "probability", "rate", "time", "frequency", "description")


def write(model: Model, path: Path) -> dict[Path, str]:
    """A row for each event, with only the columns in use. A `.tsv` file gets tabs."""
    events: list[BasicEvent | HouseEvent] = [*model.basic_events, *model.house_events]
    rows = [
        {"name": guarded(e.name), **_values(e), "description": guarded(e.label or "")}
        for e in events
    ]
    used = {*_ALWAYS, *(key for row in rows for key in row)}
    out = io.StringIO()
    separator = "\t" if path.suffix.lower() == ".tsv" else ","
    table = csv.DictWriter(out, [key for key in _COLUMNS if key in used], delimiter=separator)
    table.writeheader()
    table.writerows(rows)
    text = out.getvalue()
    # Without the mark, Excel takes the file for the local code page.
    return {path: text if text.isascii() else "\ufeff" + text}


def _values(event: BasicEvent | HouseEvent) -> dict[str, str]:
    if isinstance(event, HouseEvent):
        return {"probability": str(event.value).upper()}
    value = event.expression
    if isinstance(value, Operation):
        rate, time = value.args
        return {"rate": _number(rate)} | ({} if time == MISSION_TIME else {"time": _number(time)})
    if value is None:
        return {}
    return {"frequency" if event.initiator else "probability": _number(value)}


def _number(value: object) -> str:
    assert isinstance(value, int | float)
    return repr(abs(float(value)))  # never "-0.0", which starts like a formula
