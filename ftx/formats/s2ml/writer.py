"""Writes the flat part of S2ML+SBE, the input language of XFTA."""

from pathlib import Path

from ftx.model.elements import BasicEvent
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model
from ftx.model.naming import event_names


def write(model: Model, path: Path) -> dict[Path, str]:
    """One declaration a line. The language names no top, so comments do."""
    events = (model.events.get(name) or BasicEvent(name) for name in event_names(model))
    sections = (
        [f"// top: {name}" for name in model.top_names],
        [f"gate {gate.name} = {_formula(gate.formula)};" for gate in model.gates],
        [_declaration(event) for event in events if isinstance(event, BasicEvent)],
        [f"house-event {house.name} = {_formula(house.value)};" for house in model.house_events],
    )
    return {path: "\n\n".join("\n".join(lines) for lines in sections if lines) + "\n"}


def _declaration(event: BasicEvent) -> str:
    if isinstance(event.expression, int | float):
        return f"basic-event {event.name} = {float(event.expression)!r};"
    return f"// no probability; complete this line: basic-event {event.name} = ;"


def _formula(formula: Formula) -> str:
    if isinstance(formula, bool):
        return str(formula).lower()
    if isinstance(formula, Ref):
        return formula.name
    args = [_argument(arg) for arg in formula.args]
    if formula.op == "not":
        return f"not {args[0]}"
    if formula.op == "atleast":
        return f"atleast {formula.min} ({', '.join(args)})"
    assert formula.op in ("and", "or")
    return f" {formula.op} ".join(args)


def _argument(formula: Formula) -> str:
    """In parentheses unless it is a name, so that nothing rests on precedence."""
    return f"({_formula(formula)})" if isinstance(formula, Connective) else _formula(formula)
