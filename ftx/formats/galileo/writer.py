"""From a lowered model to a Galileo file, one statement to a line as Storm requires."""

from pathlib import Path

from ftx.core.diagnostics import error
from ftx.core.errors import LossError
from ftx.formats.galileo.statements import HOUSE, WITHOUT_DATA
from ftx.model.elements import BasicEvent, Gate
from ftx.model.expression import Operation
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model


def write(model: Model, path: Path) -> dict[Path, str]:
    """The file of a model with one top."""
    if not model.top_names:
        message = "a Galileo file needs a top, and the model has none"
        raise LossError(error("inexpressible", message, fix="give the fault trees as well"))
    (top,) = model.top_names
    lines = [f'toplevel "{top}";', *map(_gate, model.gates)]
    undeclared = (BasicEvent(name) for name in model.used_names if name not in model.events)
    lines += map(_event, (*model.basic_events, *undeclared))
    lines += (
        f'"{house.name}" prob={house.value:d} dorm=1; // {HOUSE} "{house.name}"'
        for house in model.house_events
    )
    return {path: "\n".join(lines) + "\n"}


def _gate(gate: Gate) -> str:
    formula = gate.formula
    assert isinstance(formula, Connective)
    kind = f"{formula.min}of{len(formula.args)}" if formula.op == "atleast" else formula.op
    inputs = []
    for arg in formula.args:
        assert isinstance(arg, Ref)
        inputs.append(f'"{arg.name}"')
    return f'"{gate.name}" {kind} {" ".join(inputs)};'


def _event(event: BasicEvent) -> str:
    value, key = event.expression, "prob"
    if value is None:
        return f'// {WITHOUT_DATA} "{event.name}"'
    if isinstance(value, Operation):
        assert value.op == "exponential"
        value, key = value.args[0], "lambda"
    assert isinstance(value, int | float)
    return f'"{event.name}" {key}={float(value)!r} dorm=1;'  # Storm warns where dorm is missing
