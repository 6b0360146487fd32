"""An event tree as SVG, in one slice for each row of a table, so that it breaks across pages."""

from collections.abc import Callable, Iterator

from ftx.report.html.event_tree_layout import DrawnPath, Grid, Heading
from ftx.report.html.markup import Content, Markup, tag, text

_NARROW, _WIDE, _MOST_NARROW = 270, 520, 22
"""The room for the lines on an upright page and on a turned one, and the columns of the first."""
_LEVEL, _BELOW, _MARGIN = 9, 400, 6
_LETTER = 5.8
BYPASS, SUCCESS, FAILURE = "bypass", "success", "failure"


class Slices:
    """Draws one grid. `codes` has a number for each state whose name does not fit a column."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        count = len(grid.headings)
        self.wide = count > _MOST_NARROW
        self._step = max(10, min(90, (_WIDE if self.wide else _NARROW) // max(count, 1)))
        self._width = self._x(count) + _MARGIN
        states = (state for row in grid.rows for _, state in row.turns)
        self._states = dict.fromkeys(states)
        long = (x for x in self._states if not _is_usual(x) and not self._fits(x))
        self.codes = {state: str(number) for number, state in enumerate(long, 1)}

    def key(self) -> str:
        """What the marks on the lines mean."""
        used = {state.lower() for state in self._states}
        marks = [f"{sign} {x}" for sign, x in (("○", SUCCESS), ("●", FAILURE)) if x in used]
        return ", ".join([*marks, *(f"{code} {state}" for state, code in self.codes.items())])

    def head(self, describe: Callable[[Heading], tuple[str, str | None]]) -> Content:
        """The names of the columns. `describe` gives the label of each, and where it leads.

        They are HTML, since Chromium drops SVG text from a heading that it repeats in print.
        """
        level = all(self._fits(each.name) for each in self._grid.headings)
        names = []
        for each in self._grid.headings:
            words, link = describe(each)
            tip = ": ".join(filter(None, (each.name, words)))
            names.append(tag("div", tag("a", each.name, href=link, title=tip)))
        room = tag("svg", width=self._width, height=0)
        return room, tag("div.columns" + ".turned" * (not level), names)

    def rows(self) -> Iterator[Markup]:
        """The slice of each row."""
        across = f"M{_MARGIN} 0H{self._width - _MARGIN}"
        shade = tag("path.stripes", d=across, stroke_dasharray=self._step)
        above: list[int] = []
        for row, below in zip(self._grid.rows, self._grid.rails(), strict=True):
            wires = [f"M{self._x(above[-1]) if above else 0} {_LEVEL}H{self._width}"]
            wires += [f"M{self._x(column)} 0V{_LEVEL}" for column in above]
            wires += [f"M{self._x(column)} {_LEVEL}V{_BELOW}" for column in below]
            lines = tag("path.wire", d="".join(wires))
            yield tag("svg", shade, lines, self._marks(row), width=self._width)
            above = below

    def _marks(self, row: DrawnPath) -> Iterator[Content]:
        middles = [(self._x(column) + self._step / 2, state) for column, state in row.turns]
        for kind, styles in ((FAILURE, ["turn"]), (SUCCESS, ["turn", "turn.hollow"])):
            if dots := "".join(f"M{x:g} {_LEVEL}h0" for x, s in middles if s.lower() == kind):
                yield [tag(f"path.{style}", d=dots) for style in styles]
        for x, state in middles:
            if not _is_usual(state):
                yield text(x, _LEVEL + 3, self.codes.get(state, state), "tiny.halo.state")

    def _x(self, column: int) -> int:
        return _MARGIN + column * self._step

    def _fits(self, words: str) -> bool:
        return _LETTER * len(words) < self._step


def _is_usual(state: str) -> bool:
    return state.lower() in (BYPASS, SUCCESS, FAILURE)
