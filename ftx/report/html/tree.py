"""The chapter that draws the fault trees, as linked sheets."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ftx.analysis.study import ExactValue
from ftx.core.graph import postorder
from ftx.model.elements import Gate
from ftx.model.model import Model
from ftx.report.html.drawing import Artist, legend
from ftx.report.html.events import label
from ftx.report.html.layout import MOST_SHEETS, DrawnNode, sheets
from ftx.report.html.markup import Content, note, tag
from ftx.report.text import counted

_MOST_LINKS = 8


class Trees:
    """The drawing of the results' tops, and of the gates that the event trees use."""

    def __init__(self, model: Model, results: Sequence[ExactValue]) -> None:
        self._model = model
        self._sequences = any(result.kind == "sequence" for result in results)
        names = [r.name for r in results if r.kind == "gate" and r.name in model.events]
        if self._sequences:
            used = (refs for owner, refs in model.uses if not isinstance(owner, Gate))
            names += [ref.name for refs in used for ref in refs if self._is_gate(ref.name)]
        self._tops = list(dict.fromkeys(names))
        self._roots, self._placed = sheets(model, self._tops)

    def link(self, name: str) -> Content:
        """A link to the sheet of a gate, if it is drawn."""
        sheet = self._placed.get((name, 0))
        return _link(sheet) if sheet else None

    def chapter(self) -> Iterator[Content]:
        """What is drawn and what is not, and then the sheets."""
        if not self._roots:
            return
        yield tag("p", self._coverage())
        if self._sequences:
            yield note("These are the fault trees that the event trees use, for any sequence.")
        yield note(
            "The logic is drawn as written. Event trees, substitutions, common-cause events and "
            "the settings of a path or phase are not drawn. Numbers are point values; "
            "f marks a frequency."
        )
        yield legend()
        callers: dict[int, dict[int, None]] = defaultdict(dict)
        for sheet, root in enumerate(self._roots, 1):
            for each in root.walk():
                if self._placed.get(each.key, sheet) != sheet:
                    callers[self._placed[each.key]][sheet] = None
        artist = Artist(self._model, self._placed)
        for sheet, root in enumerate(self._roots, 1):
            caption = self._caption(sheet, root, list(callers[sheet]))
            yield tag("figure.sheet", caption, artist.draw(root), id=f"sheet-{sheet}")

    def _caption(self, sheet: int, root: DrawnNode, callers: Sequence[int]) -> Content:
        links = [(", " if i else " · from ", _link(n)) for i, n in enumerate(callers[:_MOST_LINKS])]
        more = " and others" if len(callers) > _MOST_LINKS else ""
        name = (root.name or "a nested formula") + (", continued" if root.start else "")
        rest = tag("span.label", " ", label(self._model, root.name), links, more)
        return tag("figcaption", f"Sheet {sheet}: {name}", rest)

    def _coverage(self) -> str:
        gates = [
            name for name in postorder(self._tops, self._model.inputs_of) if self._is_gate(name)
        ]
        drawn = sum((name, 0) in self._placed for name in gates)
        words = (
            f"{drawn:,} of {counted(len(gates), 'gate')} on {counted(len(self._roots), 'sheet')}."
        )
        ends = {n.key: n for root in self._roots for n in root.walk() if n.body is not None}
        loose = [node for key, node in ends.items() if key not in self._placed]
        missing = []
        if tops := sum((name, 0) not in self._placed for name in self._tops):
            missing.append(counted(tops, "top"))
        if drawn < len(gates):
            missing.append(f"{counted(len(gates) - drawn, 'gate')} in all")
        if inputs := sum(len(node.arguments) - node.start for node in loose if node.start):
            missing.append(f"{counted(inputs, 'input')} of wide gates")
        if nested := sum(node.name is None and not node.start for node in loose):
            missing.append(counted(nested, "nested formula"))
        if not missing:
            return f"{words} No gate is left out."
        return (
            f"{words} Left out of the drawing, though not of the results: {'; '.join(missing)}. "
            f"Dashed triangles show where. A page has at most {MOST_SHEETS} sheets; "
            "--top GATE starts the drawing from any gate."
        )

    def _is_gate(self, name: str) -> bool:
        return isinstance(self._model.events.get(name), Gate)


def _link(sheet: int) -> Content:
    return tag("a", f"sheet {sheet}", href=f"#sheet-{sheet}")
