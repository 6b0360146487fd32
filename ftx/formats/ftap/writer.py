"""From a lowered model to an FTAP file, laid out as CAFTA does."""

from collections.abc import Iterator
from pathlib import Path

from ftx.formats.ftap.rows import DECLARATION, PLACEHOLDER
from ftx.model.elements import Gate
from ftx.model.formula import Connective, signed_inputs
from ftx.model.model import Model
from ftx.model.naming import FreshNames, event_names

_WIDTH = 80
_INDENT = " " * 9


def write(model: Model, path: Path) -> dict[Path, str]:
    """The one file of the model."""
    lines = ["**CHAR32"]
    placeholder = FreshNames(event_names(model)).like("PLACEHOLDER")
    for gate in model.gates:
        lines += _gate_rows(gate, placeholder)
    lines.append("ENDTREE")
    if model.top_names:  # CAFTA never wraps this row
        lines.append(" ".join(("PROCESS", *model.top_names)))
    lines.append("IMPORT")
    declarations = []
    for event in model.basic_events:
        name = event.name + " I" * event.initiator
        if event.expression is not None:
            assert isinstance(event.expression, int | float)
            lines.append(f"{_INDENT}{_number(event.expression)} {name}")
        elif event.initiator or event.name not in model.used_names:
            declarations.append(f"{DECLARATION} {name}")
    if any(isinstance(gate.formula, bool) for gate in model.gates):
        # With 0, a solver that drops negations finds no cut set in a gate that is always false.
        lines.append(f"{_INDENT}{_number(0)} {placeholder}")
        declarations.append(f"{PLACEHOLDER} {placeholder}")
    if model.cutoff is not None:
        lines.append(f"LIMIT    {_number(model.cutoff)}")
    if model.max_order is not None:
        lines.append(f"MAXSIZE  {model.max_order}")
    if model.name:
        lines.append(" ".join(("**FTITLE:", *model.name.split())))
    return {path: "\n".join((*lines, *declarations, "*XEQ", ""))}


def _gate_rows(gate: Gate, placeholder: str) -> Iterator[str]:
    formula = gate.formula
    if isinstance(formula, bool):
        yield f"{gate.name} {'+' if formula else '*'} {placeholder} -{placeholder}"
        return
    assert isinstance(formula, Connective)
    operator = {"or": "+", "and": "*", "atleast": str(formula.min)}[formula.op]
    first, *rest = ("-" * negated + name for name, negated in signed_inputs(formula))
    row = f"{gate.name} {operator} {first}"
    for word in rest:
        if len(row) + len(word) < _WIDTH:
            row += f" {word}"
        else:
            yield row
            row = _INDENT + word
    yield row


def _number(value: float) -> str:
    """CAFTA's seven digits, or as many more as it takes to read back the same number."""
    return next(text for digits in range(6, 17) if float(text := f"{value:.{digits}E}") == value)
