"""The chapter that draws the event trees, with the value and the verdict of every sequence."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from ftx.analysis.checking.results import Check, CheckResult
from ftx.core.wording import listed
from ftx.logic.event_trees.sequences import Sequences
from ftx.logic.event_trees.totals import sums
from ftx.logic.from_model import Builder
from ftx.model.model import Model
from ftx.report.html import cells
from ftx.report.html.event_tree_drawing import BYPASS, SUCCESS, Slices
from ftx.report.html.event_tree_layout import DrawnPath, Grid, Heading, grid
from ftx.report.html.events import label, label_of, labelled
from ftx.report.html.markup import Content, note, part, table, tag
from ftx.report.html.tree import Trees
from ftx.report.overview import Overview, size
from ftx.report.text import counted

_REBUILT = (
    "The trees are rebuilt from the logic of the sequences: a column is a fault tree, their order "
    "can differ from SAPHIRE's, and sequences that end in OK are not there."
)

_Start = tuple[str, str | None]
"""An initiator, and an alignment."""
Detail = Callable[[CheckResult, Content], tuple[Content, Content]]
"""Given a sequence and its path: its name as a way to its details, and any card that has them."""


class EventTrees:
    """A drawing for each initiator that has a result, in each alignment; the largest first."""

    def __init__(
        self, model: Model, found: Check, view: Overview[CheckResult] | None, trees: Trees
    ) -> None:
        self._model, self._view, self._trees = model, view, trees
        self._counted = {id(result) for result in view.sequences} if view else set()
        after: dict[_Start, dict[str, CheckResult]] = defaultdict(dict)
        for result in (*found.results, *(found.sequences or ())):
            if result.kind == "sequence" and result.initiator:
                after[result.initiator, result.alignment][result.name] = result
        self._after = dict(sorted(after.items(), key=lambda pair: -self._share(pair[1])))
        self._numbers = {start: number for number, start in enumerate(self._after, 1)}
        every = (result for own in self._after.values() for result in own.values())
        self._anchors = {id(result): f"sequence-{i}" for i, result in enumerate(every, 1)}
        self._headings: dict[tuple[str, str, str | None], None] = {}
        self._defined = {each.name: each for tree in model.event_trees for each in tree.sequences}

    @cached_property
    def _walked(self) -> Sequences:
        return Sequences(Builder(self._model))

    @cached_property
    def _end_states(self) -> dict[tuple[str, str], list[str]]:
        """The consequences and their groups that each sequence, after each initiator, is in."""
        found = defaultdict(list)
        for each in sums(self._walked):
            if each.kind.startswith("consequence") and each.role != "sequence":
                for member in each.members:
                    found[member].append(each.name)
        return found

    def link(self, result: CheckResult, words: str) -> Content:
        """A link to the row of a sequence."""
        anchor = self._anchors.get(id(result))
        return tag("a", words, href=f"#{anchor}") if anchor else words

    def tree_link(self, initiator: str, alignment: str | None) -> Content:
        """An initiator with its label, as a link to its drawing."""
        number = self._numbers.get((initiator, alignment))
        name = tag("a", initiator, href=f"#event-tree-{number}") if number else initiator
        return labelled(name, label(self._model, initiator, 160))

    def chapter(self, detail: Detail, caution: str) -> Iterator[Content]:
        """A list of the trees, and then each of them."""
        if not self._after:
            return
        count = counted(len(self._anchors), "sequence")
        yield tag("p", f"{count}. Search the page for a name, and click on it for the details.")
        yield caution and tag("p.caution", caution)
        yield note(
            "Links and transfers are followed, so each row is a whole path. A line without a mark "
            "does not ask that column. Values include the initiator's frequency, if it has one. ",
            self._view and f"Shares are of: {cells.total_title(self._view.lead)}. ",
            _REBUILT * (self._model.convention == "saphire"),
        )
        yield self._index() if len(self._after) > 1 else None
        for start, own in self._after.items():
            yield self._tree(start, own, detail)
        rows = [
            [tag("a", name, href=link) if link else name, words]
            for name, words, link in sorted(self._headings, key=lambda each: each[:2])
            if words
        ]
        yield part("What the columns ask", table(["Column", "Label"], rows, "ll", len(rows)))

    def _share(self, own: dict[str, CheckResult]) -> float:
        inside = sum(size(result) for result in own.values() if id(result) in self._counted)
        return (self._view and self._view.share(inside)) or 0.0

    def _has_shares(self) -> bool:
        return bool(self._view and self._view.lead.value)

    def _index(self) -> Content:
        rows = []
        for (initiator, alignment), own in self._after.items():
            verdicts = [result.verdict for result in own.values() if not result.withheld]
            inside = self._has_shares() and not self._counted.isdisjoint(map(id, own.values()))
            share = cells.share_text(self._share(own)) if inside else ""
            names = (
                self._walked.trees.get(initiator),
                self.tree_link(initiator, alignment),
                alignment,
            )
            counts = (f"{verdicts.count(x):,}" if x in verdicts else "" for x in cells.TONES)
            rows.append([*names, share, f"{len(own):,}", *counts])
        head = ["Event tree", "Initiator", "Alignment", "Share", "Sequences"]
        return table([*head, *map(str.capitalize, cells.TONES)], rows, "lllrrrrrr", len(rows))

    def _tree(self, start: _Start, own: dict[str, CheckResult], detail: Detail) -> Content:
        initiator, alignment = start
        drawn = grid(self._walked.walks(initiator), own)
        slices = Slices(drawn)
        tree = next(x for x in self._model.event_trees if x.name == self._walked.trees[initiator])
        seen: set[str] = set()
        rows, cards = [], []
        for row, lines in zip(drawn.rows, slices.rows(), strict=True):
            result = None if row.sequence in seen else own.get(row.sequence)
            name, card = detail(result, self._path(row)) if result else (row.sequence, None)
            cards.append(card)
            states = ", ".join(self._end_states.get((initiator, row.sequence), ()))
            values = self._values(row, result, row.sequence in own)
            anchor = self._anchors[id(result)] if result else None
            rows.append([lines, tag("span", name, id=anchor), states, *values])
            seen.add(row.sequence)
        head = [
            slices.head(self._heading),
            "Sequence",
            "End state",
            "Exact",
            "Share",
            *cells.JUDGED,
        ]
        starts = ["After ", labelled(initiator, label(self._model, initiator, 160))]
        return tag(
            "div.event-tree" + ".wide" * slices.wide,
            tag("h3", tree.name, tag("span.label", " ", label_of(tree, 160))),
            note(
                starts,
                alignment and f", over {alignment}",
                " · " * bool(slices.key()),
                slices.key(),
            ),
            table([*head, "Note"], rows, "lllrrrrll", len(rows)),
            self._remarks(drawn, list(own.values())),
            cards,
            id=f"event-tree-{self._numbers[start]}",
        )

    def _values(self, row: DrawnPath, result: CheckResult | None, checked: bool) -> list[Content]:
        if result is None:
            return ["", "", "", "", "", "see above" if checked else "not checked"]
        share = None
        if self._view and self._has_shares() and id(result) in self._counted and result.value:
            share = self._view.share(result.value)
        paths = f"all {row.paths:,} paths" if row.paths > 1 else ""
        return [
            cells.exact_cell(result),
            cells.share_text(share),
            *cells.judged_cells(result),
            paths,
        ]

    def _heading(self, heading: Heading) -> tuple[str, str | None]:
        words = heading.label or label(self._model, heading.gate)
        link = self._trees.anchor(heading.gate or "")
        self._headings[heading.name, words, link] = None
        return words, link

    def _path(self, row: DrawnPath) -> Iterator[Content]:
        """The label of a sequence, and its first path in words."""
        if words := label_of(self._defined.get(row.sequence)):
            yield note(words)
        turns = [
            tag("span.label", f"/{event}")
            if state.lower() == SUCCESS
            else tag("strong", event if state.lower() == "failure" else f"{event}={state}")
            for event, state in row.forks
            if state.lower() != BYPASS
        ]
        first = f"First of {row.paths:,} paths: " if row.paths > 1 else "Path: "
        yield tag("p", first, [(turn, " ") for turn in turns]) if turns else None
        yield note("Flag sets: ", ", ".join(row.flag_sets)) if row.flag_sets else None

    def _remarks(self, drawn: Grid, results: Sequence[CheckResult]) -> Iterator[Content]:
        if used := list({name: None for row in drawn.rows for name in row.flag_sets}):
            yield note(f"Flag sets of these sequences and their fault trees: {listed(used, 8)}.")
        yield cells.legend(results)
        if drawn.left_out:
            paths = counted(drawn.left_out, "path")
            yield note(f"Each sequence is drawn by its first path. Left out: {paths}.")
