"""Writes a fault tree as a table of gates and a table of events."""

from pathlib import Path

from ftx.formats._shared.rows import separated
from ftx.formats.event_table.writer import event_rows
from ftx.formats.gate_table.side_files import events_beside, events_name
from ftx.model.formula import Connective, signed_inputs
from ftx.model.model import Model

_WIDTH = 50
"""A gate with more inputs goes on in further rows."""


def write(model: Model, path: Path) -> dict[Path, str | bytes]:
    """A workbook with two sheets if the name ends in `.xlsx`, and else two CSV files."""
    gates, events = _gate_rows(model), event_rows(model)
    if path.suffix.lower() == ".xlsx":
        from ftx.formats.workbook.writer import workbook

        return {path: workbook({"Gates": gates, "Events": events})}
    separator = "\t" if path.suffix.lower() == ".tsv" else ","
    beside = events_beside(path) or path.with_name(events_name(path))
    return {path: separated(gates, separator), beside: separated(events, separator)}


def _gate_rows(model: Model) -> list[list[object]]:
    rows: list[list[object]] = []
    tops, width = {*model.tops}, 1
    for gate in model.gates:
        formula = gate.formula
        assert isinstance(formula, Connective)
        inputs = ["NOT " * negated + name for name, negated in signed_inputs(formula)]
        # Excel would take 2/3 for a date.
        kind = f"{formula.min} of {len(inputs)}" if formula.op == "atleast" else formula.op.upper()
        top = [gate.name in tops or None] * bool(tops)
        width = max(width, min(len(inputs), _WIDTH))
        for start in range(0, len(inputs), _WIDTH):
            rows.append([gate.name, kind, *top, gate.label, *inputs[start : start + _WIDTH]])
    numbered = (f"input {number}" for number in range(1, width + 1))
    return [["gate", "type", *["top"] * bool(tops), "description", *numbered], *rows]
