"""The pieces of written JSON. Each is text, or None for a key that is left out."""

import math
from collections.abc import Iterable
from json import JSONEncoder

from ftx.formats.json import layout
from ftx.model.elements import Attribute, Element
from ftx.model.expression import Expression, Operation, ParameterRef
from ftx.model.formula import Formula, Ref

quote = JSONEncoder(ensure_ascii=False).encode
_REFERENCE_KEYS = {kind: key for key, kind in layout.REFERENCE_KINDS.items()}
STEP = "  "


def members(**pairs: str | None) -> list[str]:
    """The members of an object."""
    return [f'"{key}": {item}' for key, item in pairs.items() if item is not None]


def inline(**pairs: str | None) -> str:
    """An object with no line breaks of its own."""
    return "{" + ", ".join(members(**pairs)) + "}"


def row(items: list[str]) -> str | None:
    """An array on one line, unless it is empty."""
    return "[" + ", ".join(items) + "]" if items else None


def block(items: list[str], indent: str, brackets: str = "[]") -> str:
    """A line for each item. `indent` is that of the line on which the bracket opens."""
    if not items:
        return brackets
    start = f"\n{indent}{STEP}"
    return f"{brackets[0]}{start}{(',' + start).join(items)}\n{indent}{brackets[1]}"


def section(items: Iterable[str], indent: str = STEP) -> str | None:
    """An array with a line for each item, unless it is empty."""
    listed = list(items)
    return block(listed, indent) if listed else None


def text(string: str | None) -> str | None:
    """A string, if there is one."""
    return None if string is None else quote(string)


def value(expression: Expression | None) -> str | None:
    """An expression, if there is one."""
    return None if expression is None else expression_text(expression)


def attribute(item: Attribute) -> str:
    """An attribute."""
    return inline(name=quote(item.name), value=quote(item.value), type=text(item.type))


def definition(element: Element, **content: str | None) -> str:
    """What all definitions have, and then the content."""
    return inline(
        name=text(element.name or None),
        scope=row([quote(part) for part in element.scope]),
        private="true" if element.private else None,
        label=text(element.label),
        attributes=row([attribute(item) for item in element.attributes]),
        **content,
    )


def formula_text(formula: Formula, indent: str) -> str:
    """A formula, with a line for each argument."""
    if isinstance(formula, Ref):
        name = quote(formula.name)
        return name if formula.kind == "event" else f'{{"{_REFERENCE_KEYS[formula.kind]}": {name}}}'
    if isinstance(formula, bool):
        return quote(formula)
    args = block([formula_text(arg, indent + STEP) for arg in formula.args], indent)
    return inline(op=f'"{formula.op}"', min=value(formula.min), max=value(formula.max), args=args)


def expression_text(expression: Expression) -> str:
    """An expression, on one line."""
    if isinstance(expression, ParameterRef):
        return inline(parameter=quote(expression.name), unit=text(expression.unit))
    if isinstance(expression, Operation):
        return inline(
            op=quote(expression.op),
            name=text(expression.name),
            state=text(expression.state),
            unit=text(expression.unit),
            args=row([expression_text(arg) for arg in expression.args]),
        )
    if isinstance(expression, float):
        digits = repr(float(expression))
        return digits if math.isfinite(expression) else inline(float=quote(digits))
    return quote(expression)
