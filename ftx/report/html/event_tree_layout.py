"""The paths after an initiator, as the rows and columns of a drawing."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ftx.logic.event_trees.paths import Ends, Visit, signed
from ftx.model.formula import Ref
from ftx.report.html.events import label_of

MOST_PATHS = 400
"""Of one tree. Beyond that, each sequence is drawn by its first path alone."""

_Forks = tuple[tuple[str, str], ...]


class Heading(NamedTuple):
    """A functional event. `gate` is the first fault tree that its branches collect."""

    name: str
    label: str
    gate: str | None


class DrawnPath(NamedTuple):
    """A row. Its `turns` are columns with their states, from the fork where it leaves the others.

    `forks` has every turn from the start, and `paths` counts those that end in its sequence.
    """

    sequence: str
    turns: tuple[tuple[int, str], ...]
    forks: _Forks
    paths: int
    flag_sets: tuple[str, ...]


class Grid(NamedTuple):
    """An event tree, with those that it links to. `left_out` counts the paths without a row."""

    headings: list[Heading]
    rows: list[DrawnPath]
    left_out: int

    def start(self, row: DrawnPath) -> int:
        """The column at which a later row branches off."""
        return row.turns[0][0] if row.turns else len(self.headings)

    def rails(self) -> list[list[int]]:
        """For each row, the columns in which a line runs down from it to the next."""
        found: list[list[int]] = [[]]
        for row in reversed(self.rows[1:]):
            start = self.start(row)
            found.append([*(column for column in found[-1] if column < start), start])
        return found[::-1]


def grid(walks: Sequence[Ends], checked: Collection[str]) -> Grid:
    """The paths of all phases, in the order written.

    A sequence that only links to another tree gets a row if it was `checked` itself.
    """
    visits = {visit.before.forks: visit for ends in walks for visit in ends.visits}
    final = {name for ends in walks for name in ends.final}
    paths = {
        (path.forks, name): path.flag_sets
        for ends in walks
        for found in (ends.final, {k: v for k, v in ends.linked.items() if k not in final})
        for name, own in found.items()
        if name in final or name in checked
        for path in own
    }
    places = {
        (*before, (visit.fork.functional_event, turn.state)): place
        for before, visit in visits.items()
        for place, turn in enumerate(visit.fork.paths)
    }

    def place(forks: _Forks) -> list[int]:
        return [places.get(forks[:depth], 0) for depth in range(1, len(forks) + 1)]

    kept = sorted(paths, key=lambda key: place(key[0]))
    if len(kept) > MOST_PATHS:
        first = {key[1]: key for key in reversed(kept)}
        kept = [key for key in kept if first[key[1]] == key]
    counts, columns = Counter(name for _, name in paths), _Columns(list(visits.values()))
    rows, previous = [], _Forks()
    for forks, name in kept:
        same = (a == b for a, b in zip(forks, previous, strict=False))
        shared = [*same, False].index(False)
        turns = tuple(columns.turns(forks))[shared:]
        rows.append(DrawnPath(name, turns, forks, counts[name], paths[forks, name]))
        previous = forks
    return Grid(columns.headings, rows, len(paths) - len(kept))


class _Columns:
    """The functional events that fork, in the order of their definition, tree after tree."""

    def __init__(self, visits: Sequence[Visit]) -> None:
        gates: dict[str, str | None] = {}
        for visit in visits:
            if not gates.get(event := visit.fork.functional_event):
                asked = (tree for turn in visit.turns.values() for tree, _ in signed(turn))
                gates[event] = next((x.name for x in asked if isinstance(x, Ref)), None)
        forking = {(visit.tree.name, visit.fork.functional_event) for visit in visits}
        self.headings = [
            Heading(each.name, label_of(each), gates[each.name])
            for tree in {visit.tree.name: visit.tree for visit in visits}.values()
            for each in tree.functional_events
            if (tree.name, each.name) in forking
        ]
        self._named = {each.name: each for each in self.headings}

    def turns(self, forks: _Forks) -> Iterator[tuple[int, str]]:
        """The column of each turn. A fork that comes out of order gets a new one at the right."""
        column = 0
        for event, state in forks:
            while column < len(self.headings) and self.headings[column].name != event:
                column += 1
            if column == len(self.headings):
                self.headings.append(self._named.get(event) or Heading(event, "", None))
            yield column, state
            column += 1
