"""The chapter that draws the fault trees, as linked sheets."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence

from ftx.analysis.gate_values import STEPS, gate_values
from ftx.analysis.study import ExactValue
from ftx.core.graph import postorder
from ftx.model.elements import Gate
from ftx.model.event_trees import Mention
from ftx.model.instructions import Call
from ftx.model.model import Model
from ftx.report.html.drawing import Artist, legend
from ftx.report.html.events import label
from ftx.report.html.layout import MOST_SHEETS, DrawnNode, sheets
from ftx.report.html.markup import Content, note, tag
from ftx.report.text import counted

_MOST_LINKS = 8
_SHEETS_OF_A_TOP, _MOST_OF_A_PLANT = 3, 400
"""A plant gets more sheets for each fault tree that its event trees use."""


class Trees:
    """The drawing of the results' tops, and of the gates that the event trees use."""

    def __init__(self, model: Model, results: Sequence[ExactValue]) -> None:
        self._model = model
        self._sequences = any(result.kind == "sequence" for result in results)
        names = [r.name for r in results if r.kind == "gate" and r.name in model.events]
        if self._sequences:
            idle = _idle_trees(model, {result.initiator for result in results})
            owned = (pair for pair in model.uses if not isinstance(pair[0], Gate))
            used = (refs for owner, refs in owned if id(owner) not in idle)
            names += [ref.name for refs in used for ref in refs if self._is_gate(ref.name)]
        self._tops = list(dict.fromkeys(names))
        self._flags: dict[str | None, dict[str, bool]] = {None: {}}
        self._flags |= {x.name: {f.name: f.value for f in x.flags} for x in model.flag_sets}
        more = _SHEETS_OF_A_TOP * len(self._tops) * self._sequences
        self._most = min(MOST_SHEETS + more, _MOST_OF_A_PLANT)
        self._roots, self._placed = sheets(model, self._tops, self._most)

    def anchor(self, name: str) -> str | None:
        """The address of the sheet of a gate, if it is drawn."""
        sheet = self._placed.get((name, 0))
        return f"#sheet-{sheet}" if sheet else None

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
            "The logic is drawn as written. Numbers are point values; f marks a frequency. The "
            "number in blue to the left of a gate is the exact probability of that gate alone, "
            "common-cause events included. Only a flag set that its sheet names applies to it; "
            "rules, substitutions and the settings of sequences and phases do not. A "
            "gate has no number if it rests on an initiator or on missing data, or if it would "
            "take too much work; --top GATE solves any gate."
        )
        yield legend()
        callers: dict[int, dict[int, None]] = defaultdict(dict)
        for sheet, root in enumerate(self._roots, 1):
            for each in root.walk():
                if self._placed.get(each.key, sheet) != sheet:
                    callers[self._placed[each.key]][sheet] = None
        settings = self._flag_sets(callers)
        artists = self._artists(settings)
        for sheet, (root, flag_set) in enumerate(zip(self._roots, settings, strict=True), 1):
            caption = self._caption(sheet, root, list(callers[sheet]), flag_set)
            yield tag("figure.sheet", caption, artists[flag_set].draw(root), id=f"sheet-{sheet}")

    def _flag_sets(self, callers: Mapping[int, Iterable[int]]) -> list[str | None]:
        """For each sheet, the flag set of the top from which it is first reached."""
        own = {use.name: use.flag_set for use in self._model.flag_set_uses if use.kind == "gate"}
        tops, found = set(self._tops), list[str | None]()
        for sheet, root in enumerate(self._roots, 1):
            if root.name in tops and not root.start:
                found.append(own.get(root.name))
            else:
                found.append(found[min(callers[sheet]) - 1])
        return found

    def _artists(self, settings: Sequence[str | None]) -> dict[str | None, Artist]:
        gates: dict[str | None, list[str]] = defaultdict(list)
        for root, flag_set in zip(self._roots, settings, strict=True):
            gates[flag_set] += (n.name for n in root.walk() if n.name and n.body is not None)
        found = {}
        for flag_set, names in gates.items():
            flags, values = self._flags.get(flag_set), None
            if flags is not None:
                values = gate_values(self._model, names, flags, STEPS // len(gates))
            found[flag_set] = Artist(self._model, self._placed, values, flags)
        return found

    def _caption(
        self, sheet: int, root: DrawnNode, callers: Sequence[int], flag_set: str | None
    ) -> Content:
        links = [(", " if i else " · from ", _link(n)) for i, n in enumerate(callers[:_MOST_LINKS])]
        more = " and others" if len(callers) > _MOST_LINKS else ""
        name = (root.name or "a nested formula") + (", continued" if root.start else "")
        rest = tag("span.label", " ", label(self._model, root.name), links, more)
        under = ""
        if flag_set not in self._flags:
            under = f"Gates have no numbers: the flag set {flag_set} is not defined."
        elif flag_set:
            inferred = any(each.inferred for each in self._model.flag_sets if each.name == flag_set)
            under = f"Under the flag set {flag_set}"
            under += ", which is inferred from stored cut sets." if inferred else "."
        elif self._model.flag_set_uses:
            under = "Under no flag set."
        return tag("figcaption", f"Sheet {sheet}: {name}", rest, under and tag("small", under))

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
            f"Dashed triangles show where. This page has at most {self._most} sheets; "
            "--top GATE starts the drawing from any gate."
        )

    def _is_gate(self, name: str) -> bool:
        return isinstance(self._model.events.get(name), Gate)


def _idle_trees(model: Model, checked: Container[str | None]) -> set[int]:
    """The identities of the event trees that only other initiators than the `checked` reach."""
    starts = model.initiating_events
    if any(isinstance(each.source, Mention) for each in starts):
        return set()
    needed = {each.event_tree for each in starts if each.name in checked}
    needed |= {each.event_tree for each in model.initiating_event_groups}
    needed |= {step.name for _, step in model.instructions() if isinstance(step, Call)}
    return {id(tree) for tree in model.event_trees if tree.name not in needed}


def _link(sheet: int) -> Content:
    return tag("a", f"sheet {sheet}", href=f"#sheet-{sheet}")
