"""From a model to ftx JSON, one line for each definition and each input of a gate."""

import math
from collections.abc import Iterable
from json import JSONEncoder
from pathlib import Path

from ftx.formats.json import layout
from ftx.model.elements import Attribute, BasicEvent, Element, Gate, HouseEvent, Parameter
from ftx.model.expression import Expression, Operation, ParameterRef
from ftx.model.formula import Formula, Ref
from ftx.model.model import Model

_quote = JSONEncoder(ensure_ascii=False).encode
_REFERENCE_KEYS = {kind: key for key, kind in layout.REFERENCE_KINDS.items()}
_STEP = "  "


def write(model: Model, path: Path) -> dict[Path, str]:
    """The model as one file. The text depends on nothing but the model."""
    members = _members(
        format=_quote(layout.FORMAT),
        version=str(layout.VERSION),
        name=_text(model.name),
        label=_text(model.label),
        attributes=_section(map(_attribute, model.attributes)),
        tops=_section(map(_quote, model.tops)),
        cutoff=_value(model.cutoff),
        mission_time=_value(model.mission_time),
        containers=_section(map(_definition, model.containers)),
        gates=_section(map(_gate, model.gates)),
        basic_events=_section(map(_basic_event, model.basic_events)),
        house_events=_section(map(_house_event, model.house_events)),
        parameters=_section(map(_parameter, model.parameters)),
    )
    return {path: _block(members, "", "{}") + "\n"}


def _members(**members: str | None) -> list[str]:
    return [f'"{key}": {text}' for key, text in members.items() if text is not None]


def _object(**members: str | None) -> str:
    return "{" + ", ".join(_members(**members)) + "}"


def _row(items: list[str]) -> str | None:
    return "[" + ", ".join(items) + "]" if items else None


def _block(items: list[str], indent: str, brackets: str = "[]") -> str:
    if not items:
        return brackets
    start = f"\n{indent}{_STEP}"
    return f"{brackets[0]}{start}{(',' + start).join(items)}\n{indent}{brackets[1]}"


def _section(items: Iterable[str]) -> str | None:
    listed = list(items)
    return _block(listed, _STEP) if listed else None


def _text(text: str | None) -> str | None:
    return None if text is None else _quote(text)


def _value(expression: Expression | None) -> str | None:
    return None if expression is None else _expression(expression)


def _attribute(item: Attribute) -> str:
    return _object(name=_quote(item.name), value=_quote(item.value), type=_text(item.type))


def _definition(element: Element, **content: str | None) -> str:
    return _object(
        name=_quote(element.name),
        scope=_row([_quote(part) for part in element.scope]),
        private="true" if element.private else None,
        label=_text(element.label),
        attributes=_row([_attribute(item) for item in element.attributes]),
        **content,
    )


def _gate(gate: Gate) -> str:
    return _definition(gate, formula=_formula(gate.formula, 2 * _STEP))


def _basic_event(event: BasicEvent) -> str:
    if event.initiator:
        return _definition(event, initiator="true", frequency=_value(event.expression))
    return _definition(event, probability=_value(event.expression))


def _house_event(event: HouseEvent) -> str:
    return _definition(event, value=_value(event.value))


def _parameter(parameter: Parameter) -> str:
    return _definition(parameter, unit=_text(parameter.unit), value=_value(parameter.expression))


def _formula(formula: Formula, indent: str) -> str:
    if isinstance(formula, Ref):
        name = _quote(formula.name)
        return name if formula.kind == "event" else f'{{"{_REFERENCE_KEYS[formula.kind]}": {name}}}'
    if isinstance(formula, bool):
        return _quote(formula)
    args = _block([_formula(arg, indent + _STEP) for arg in formula.args], indent)
    return _object(
        op=f'"{formula.op}"', min=_value(formula.min), max=_value(formula.max), args=args
    )


def _expression(expression: Expression) -> str:
    if isinstance(expression, ParameterRef):
        return _object(parameter=_quote(expression.name), unit=_text(expression.unit))
    if isinstance(expression, Operation):
        return _object(
            op=_quote(expression.op),
            name=_text(expression.name),
            state=_text(expression.state),
            unit=_text(expression.unit),
            args=_row([_expression(arg) for arg in expression.args]),
        )
    if isinstance(expression, float):
        digits = repr(float(expression))
        return digits if math.isfinite(expression) else _object(float=_quote(digits))
    return _quote(expression)
