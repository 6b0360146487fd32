"""One sheet of a fault tree as SVG, in the usual symbols."""

from collections.abc import Collection, Iterator, Mapping
from textwrap import wrap

from ftx.core.errors import ModelError
from ftx.model.elements import BasicEvent, HouseEvent
from ftx.model.formula import Connective
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator
from ftx.report.html.events import label
from ftx.report.html.layout import COLUMNS, STACK, DrawnNode, Key, fits
from ftx.report.html.markup import Content, Markup, line, svg, tag, text

_COLUMN, _ROW, _BOX_WIDTH, _BOX_HEIGHT = 128, 98, 112, 48
_SYMBOL_TOP, _SYMBOL_BOTTOM, _BUS = 53, 79, 89
_LINES, _NAME_LENGTH = 4, 22

_AND = "M-14 26V14a14 14 0 0 1 28 0V26z"
_OR = "M-14 26Q-14 8 0 0Q14 8 14 26Q0 17 -14 26z"
_BUBBLE = "M-3 -2a3 3 0 1 0 6 0a3 3 0 1 0 -6 0"
_XOR = _OR + "M-14 30Q0 21 14 30Q0 21 -14 30"
_OUTLINES = {
    "and": _AND,
    "or": _OR,
    "atleast": _OR,
    "xor": _XOR,
    "not": "M-12 26L0 1L12 26z" + _BUBBLE,
    "nand": _AND + _BUBBLE,
    "nor": _OR + _BUBBLE,
    "iff": "M-14 3h28v23h-28zM-6 11h12M-6 17h12",
    "imply": "M-14 3h28v23h-28zM-7 14h14l-4 -4l4 4l-4 4l4 -4",
    "cardinality": "M-14 3h28v23h-28z",
    "basic": "M-11 11a11 11 0 1 0 22 0a11 11 0 1 0 -22 0",
    "house": "M-11 23V9L0 0L11 9V23z",
    "transfer": "M-14 24L0 0L14 24z",
}
_KEY = {
    "and": "AND",
    "or": "OR",
    "atleast": "k of n",
    "not": "NOT",
    "xor": "XOR",
    "basic": "basic event",
    "house": "house event",
    "transfer": "transfer",
}


def _symbol(kind: str, x: float, y: float, style: str = "") -> Markup:
    return tag(f"path.symbol.{style}", d=_OUTLINES[kind], transform=f"translate({x:g} {y:g})")


def legend() -> Markup:
    """The key to the symbols."""
    parts = [
        (_symbol(kind, 45 + 90 * i, 8), text(45 + 90 * i, 52, word))
        for i, (kind, word) in enumerate(_KEY.items())
    ]
    return svg(90 * len(parts), 58, "Key to the symbols", parts, text(225, 26, "k", "tiny.bold"))


class Artist:
    """Draws sheets of one model. Without `placed`, transfers lead nowhere and say nothing.

    `values` has the probabilities of gates, under the `flags`.
    """

    def __init__(
        self,
        model: Model,
        placed: Mapping[Key, int] | None = None,
        values: Mapping[str, float] | None = None,
        flags: Mapping[str, bool] | None = None,
    ) -> None:
        self._model, self._placed = model, placed
        self._values, self._flags = values or {}, flags or {}
        self._evaluator = Evaluator(model)

    def draw(self, root: DrawnNode, columns: int = COLUMNS, marked: Collection[str] = ()) -> Markup:
        """The sheet, with inputs side by side as far as there is room. `marked` ones stand out."""
        stack = next((n for n in range(1, STACK) if fits(root, columns, n)), STACK)
        width, height = root.size(stack)
        parts = self._subtree(root, 0, 4, stack, marked)
        return svg(width * _COLUMN, height * _ROW - 10, f"Logic of {root.name or 'a gate'}", parts)

    def _subtree(
        self, node: DrawnNode, left: float, y: float, stack: int, marked: Collection[str]
    ) -> Iterator[Content]:
        x = left + node.size(stack)[0] * _COLUMN / 2
        yield line(x, y + _BOX_HEIGHT, x, y + (_BUS if node.inputs else _SYMBOL_TOP))
        drops = [x]
        for column in node.columns(stack):
            width = column[0].size(stack)[0] * _COLUMN
            if len(column) == 1:
                drops.append(left + width / 2)
                yield line(drops[-1], y + _BUS, drops[-1], y + _ROW)
            else:  # a rail down the side, so that no input seems to feed the one above it
                drops.append(left + 2)
                ends = [y + row * _ROW + _BOX_HEIGHT / 2 for row in range(1, len(column) + 1)]
                yield line(left + 2, y + _BUS, left + 2, ends[-1])
                yield [line(left + 2, end, left + 8, end) for end in ends]
            for row, each in enumerate(column, 1):
                yield from self._subtree(each, left, y + row * _ROW, stack, marked)
            left += width
        if min(drops) < max(drops):
            yield line(min(drops), y + _BUS, max(drops), y + _BUS)
        yield self._box(node, x, y, node.name in marked and not node.inputs)
        yield self._gate(node, x, y) if node.inputs else self._end(node, x, y)
        if node.body is not None and not node.start and (words := self._gate_value(node)):
            yield text(x - 17, y + _SYMBOL_TOP + 14, words, "tiny.end.value")

    def _gate_value(self, node: DrawnNode) -> str:
        if (name := node.name or "") in self._flags:
            return f"flag: {self._flags[name]}".lower()
        return _figure(self._values[name]) if name in self._values else ""

    def _box(self, node: DrawnNode, x: float, y: float, marked: bool) -> Markup:
        name, words = node.name or "", label(self._model, node.name)
        if node.start:
            rest = len(node.arguments) - node.start
            words = f"continued from input {node.start + 1:,}" if node.inputs else ""
            words = words or f"{rest:,} more inputs of the same gate"
        elif not name:
            words = "nested formula" if node.body else "constant"
        names = _wrapped(name, _NAME_LENGTH, 2 if words else _LINES)
        rows = [(row, "mono.short" if len(name) <= 17 else "mono") for row in names]
        length = 19 if words.isupper() else 25
        rows += [(row, "tiny") for row in _wrapped(words, length, _LINES - len(names))]
        top = y + _BOX_HEIGHT / 2 - 5.25 * len(rows) + 8
        style = "marked" if marked else "" if node.body is None else "gate"
        size = {"width": _BOX_WIDTH, "height": _BOX_HEIGHT}
        return tag(
            "g",
            tag("title", ": ".join(filter(None, (name, words)))),
            tag(f"rect.box.{style}", x=x - _BOX_WIDTH / 2, y=y, rx=2, **size),
            (text(x, top + 10.5 * i, row, font) for i, (row, font) in enumerate(rows)),
        )

    def _gate(self, node: DrawnNode, x: float, y: float) -> Content:
        body = node.body
        if not isinstance(body, Connective):  # another name for its one input
            return None
        words, inside = body.op.upper(), ""
        if body.op == "atleast":
            words, inside = f"{body.min} of {len(body.args):,}", str(body.min)
        elif body.op == "cardinality":
            words = f"{body.min} to {body.max} of {len(body.args):,}"
        elif body.op == "imply":
            first = node.arguments[0]
            words = f"IMPLY, if {getattr(first, 'name', 'the first')[:12]}"
        return (
            _symbol(body.op, x, y + _SYMBOL_TOP),
            text(x, y + _SYMBOL_BOTTOM - 8, inside, "tiny.bold") if inside else None,
            text(x + 18, y + _SYMBOL_BOTTOM - 9, words, "tiny.soft.start"),
        )

    def _end(self, node: DrawnNode, x: float, y: float) -> Content:
        def beside(words: str) -> Markup:
            return text(x + 15, y + _SYMBOL_TOP + 14, words, "tiny.start")

        top = y + _SYMBOL_TOP
        if node.body is not None:
            if self._placed is None:
                return _symbol("transfer", x, top)
            if sheet := self._placed.get(node.key):
                parts = _symbol("transfer", x, top), beside(f"sheet {sheet}")
                return tag("a", parts, href=f"#sheet-{sheet}")
            return _symbol("transfer", x, top, "absent"), beside("not drawn")
        event = self._model.events.get(node.name or "")
        if node.name and node.name in self._flags:
            kind = "house" if isinstance(event, HouseEvent) else "basic"
            return _symbol(kind, x, top), beside(f"flag: {self._flags[node.name]}".lower())
        if isinstance(event, HouseEvent) or node.name is None:
            state = event.value if isinstance(event, HouseEvent) else node.formula
            return _symbol("house", x, top), beside(str(state).lower())
        if node.name in self._model.ccf_members:
            return _symbol("basic", x, top), beside("CCF group")
        return _symbol("basic", x, top), beside(self._value(event))

    def _value(self, event: object) -> str:
        if not isinstance(event, BasicEvent) or event.expression is None:
            return "no data"
        try:
            value = self._evaluator.value(event.expression)
        except ModelError:
            return "no data"
        return "f " * event.initiator + _figure(value)


def _figure(value: float) -> str:
    if 0.9995 <= value < 1:  # rounding must not make it look certain
        return f"1−{1 - value:.0e}"
    return f"{value:.3g}" if value >= 0.01 or not value else f"{value:.2e}"


def _wrapped(words: str, length: int, most: int) -> list[str]:
    rows = wrap(words[: length * (most + 2)], length)
    return rows if len(rows) <= most else [*rows[: most - 1], rows[most - 1][: length - 1] + "…"]
