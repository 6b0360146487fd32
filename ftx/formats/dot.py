"""Draws a model in the DOT language of Graphviz.

Nodes are numbered, and names appear only inside quoted labels, so no name can be taken for syntax.
"""

import textwrap
from pathlib import Path

from ftx.model.elements import BasicEvent, Event, Gate, HouseEvent
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model
from ftx.model.naming import event_names

_WIDTH = 22  # characters in a line of a description
_PIECE = 1000  # Graphviz refuses a string of 16 kB, but joins pieces
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n"})
_SETTINGS = (
    'graph [fontname="Helvetica", labelloc=t, nodesep=0.25, ranksep=0.3];',
    'node [fontname="Helvetica", fontsize=10, style=filled, fillcolor=white];',
    'edge [fontname="Helvetica", fontsize=9, arrowhead=none];',
)
_SYMBOLS = {"and": "house", "nand": "house", "or": "invhouse", "nor": "invhouse"}


def write(model: Model, path: Path) -> dict[Path, str]:
    """A box for each gate, above a symbol for its connective. A shared event is drawn once."""
    drawing = _Drawing(model)
    if title := _lines(model.name, model.label, 80):
        drawing.lines.append(f"label={_quoted(title)};")
    tops = set(model.top_names)
    for name, node in drawing.nodes.items():
        event = model.events.get(name) or BasicEvent(name)
        drawing.lines.append(f"{node} [{_look(event)}{', penwidth=2.5' * (name in tops)}];")
    for gate in model.gates:
        drawing.link(drawing.nodes[gate.name], gate.formula, stem=True)
    body = "".join(f"  {line}\n" for line in drawing.lines)
    return {path: f"digraph fault_tree {{\n{body}}}\n"}


def _shown(text: str) -> str:
    """The text with a visible escape for each character that cannot be printed."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _lines(name: str | None, label: str | None, width: int = _WIDTH) -> list[str]:
    description = textwrap.wrap(_shown(" ".join((label or "").split())), width)
    return [_shown(name), *description] if name else description


def _quoted(lines: list[str]) -> str:
    text = "\n".join(lines)
    pieces = (text[i : i + _PIECE] for i in range(0, len(text) or 1, _PIECE))
    return " + ".join(f'"{piece.translate(_ESCAPES)}"' for piece in pieces)


def _look(event: Event) -> str:
    lines = _lines(event.name, event.label)
    if isinstance(event, Gate):
        look = "shape=box"
    elif isinstance(event, HouseEvent):
        look = 'shape=house, margin=0, fillcolor="#e3f1df"'
        lines.append(str(event.value).lower())
    else:
        colour = "#fbdcc8" if event.initiator else "#fff6d6"
        look = f'shape=ellipse, margin=0.02, fillcolor="{colour}"'
        if isinstance(value := event.expression, int | float):
            # Rounding must not make an event look certain.
            digits = repr(value) if value != 1 and f"{value:.4g}" == "1" else f"{value:.4g}"
            lines.append(f"{'frequency' if event.initiator else 'p'} = {digits}")
        elif event.initiator:
            lines.append("initiator")
    return f"label={_quoted(lines)}, {look}"


def _caption(formula: Connective | bool) -> str:
    if isinstance(formula, bool):
        return str(formula).upper()
    if formula.op == "atleast":
        return f"≥ {formula.min} of {len(formula.args)}"
    if formula.op == "cardinality":
        return f"{formula.min} to {formula.max} of {len(formula.args)}"
    return formula.op.upper()


class _Drawing:
    def __init__(self, model: Model) -> None:
        names = dict.fromkeys((*(gate.name for gate in model.gates), *event_names(model)))
        self.nodes = {name: f"e{number}" for number, name in enumerate(names, 1)}
        self.lines = list(_SETTINGS)
        self.symbols = 0

    def link(self, parent: str, formula: Formula, role: str = "", stem: bool = False) -> None:
        """Draws a formula under a node. A `stem` joins a gate's box to its symbol."""
        negated = False
        while isinstance(formula, Connective) and formula.op == "not":
            formula, negated = formula.args[0], not negated
        child = self.nodes[formula.name] if isinstance(formula, Ref) else self.symbol(formula)
        looks = ["weight=20"] * stem
        if words := f"{role} {'NOT' * negated}".strip():
            looks.append(f'label=" {words}"')
        if negated:
            looks.append('arrowhead=odot, style=dashed, color="#b3261e", fontcolor="#b3261e"')
        self.lines.append(f"{parent} -> {child}" + (f" [{', '.join(looks)}];" if looks else ";"))

    def symbol(self, formula: Connective | bool) -> str:
        self.symbols += 1
        node = f"c{self.symbols}"
        shape = "plaintext" if isinstance(formula, bool) else _SYMBOLS.get(formula.op, "hexagon")
        look = f'shape={shape}, margin=0.02, width=0.6, height=0.4, fillcolor="#d9e6f7"'
        self.lines.append(f'{node} [label="{_caption(formula)}", {look}];')
        if isinstance(formula, Connective):
            for index, arg in enumerate(formula.args):
                self.link(node, arg, ("if", "then")[index] if formula.op == "imply" else "")
        return node
