"""Cuts a fault tree into sheets that each fit a page."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ftx.model.elements import Gate
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model

COLUMNS, ROWS, STACK = 6, 9, 4
"""The size of a sheet in boxes, and how many undeveloped inputs may hang in one column."""
MOST_INPUTS = COLUMNS * STACK
MOST_SHEETS = 80
_SHEETS_OF_A_GATE = 5

Key = tuple[str | int, int]


@dataclass
class DrawnNode:
    """A box. `body` is the formula of a gate, whose inputs are drawn from number `start` on.

    A gate without `inputs` is a transfer to wherever it is developed.
    """

    formula: Formula
    body: Formula | None
    start: int = 0
    inputs: list["DrawnNode"] = field(default_factory=list)

    @property
    def name(self) -> str | None:
        """None for a constant, or a formula nested in another."""
        return self.formula.name if isinstance(self.formula, Ref) else None

    @property
    def key(self) -> Key:
        """The same for every use of one gate."""
        return id(self.formula) if self.name is None else self.name, self.start

    @property
    def arguments(self) -> Sequence[Formula]:
        """All the inputs of a gate."""
        if isinstance(self.body, Connective):
            return self.body.args
        return () if self.body is None else (self.body,)

    def columns(self, stack: int) -> list[list["DrawnNode"]]:
        """The inputs: each developed one alone, and then the others in stacks."""
        if stack == 1:
            return [[each] for each in self.inputs]
        ends = [each for each in self.inputs if not each.inputs]
        stacks = [ends[i : i + stack] for i in range(0, len(ends), stack)]
        return [[each] for each in self.inputs if each.inputs] + stacks

    def size(self, stack: int) -> tuple[int, int]:
        """Columns and rows."""
        sizes = [c[0].size(stack) if len(c) == 1 else (1, len(c)) for c in self.columns(stack)]
        return sum(w for w, _ in sizes) or 1, 1 + max((h for _, h in sizes), default=0)

    def walk(self) -> Iterator["DrawnNode"]:
        """It and all under it on its sheet."""
        yield self
        for each in self.inputs:
            yield from each.walk()


def node(model: Model, formula: Formula) -> DrawnNode:
    """The undeveloped box of a formula."""
    if isinstance(formula, Ref):
        event = model.events.get(formula.name)
        return DrawnNode(formula, event.formula if isinstance(event, Gate) else None)
    return DrawnNode(formula, formula if isinstance(formula, Connective) else None)


def develop(model: Model, gate: DrawnNode) -> None:
    """Gives a gate as many inputs as a sheet holds, the last of which may stand for the rest."""
    shown = gate.arguments[gate.start : gate.start + MOST_INPUTS + 1]
    gate.inputs = [node(model, each) for each in shown]
    if len(shown) > MOST_INPUTS:
        gate.inputs[-2:] = [DrawnNode(gate.formula, gate.body, gate.start + MOST_INPUTS - 1)]


def fits(root: DrawnNode, columns: int = COLUMNS, stack: int = STACK) -> bool:
    """Whether the drawing stays within a sheet."""
    width, height = root.size(stack)
    return width <= columns and height <= ROWS


def sheets(
    model: Model, tops: Iterable[str], most: int = MOST_SHEETS
) -> tuple[list[DrawnNode], dict[Key, int]]:
    """The roots of the sheets, nearest the tops first, and the sheet that develops each gate."""
    waiting = deque(node(model, Ref(name)) for name in tops)
    reserved = {root.key for root in waiting}
    roots: list[DrawnNode] = []
    placed: dict[Key, int] = {}
    while waiting and len(roots) < most:
        root = waiting.popleft()
        if root.key in placed or root.start >= _SHEETS_OF_A_GATE * (MOST_INPUTS - 1):
            continue
        roots.append(root)
        placed[root.key] = len(roots)
        develop(model, root)
        frontier = deque(root.inputs)
        while frontier:
            each = frontier.popleft()
            if each.body is None or each.key in placed or each.key in reserved:
                continue
            if not each.start:
                develop(model, each)
            if each.inputs and fits(root):
                placed[each.key] = len(roots)
                frontier += each.inputs
            else:
                each.inputs = []
                waiting.append(DrawnNode(each.formula, each.body, each.start))
    return roots, placed
