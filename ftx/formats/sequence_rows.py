"""Event trees as rows: each sequence is a list of tops that fail or succeed, and nothing else.

A format with the feature "sequence-rows" writes `tables(model)` and reads with `with_tables`.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from ftx.core.errors import ModelError
from ftx.logic.event_trees.cases import constraints
from ftx.logic.event_trees.flatten_plan import path_builder
from ftx.logic.event_trees.paths import Path, Walker
from ftx.logic.event_trees.sequences import Sequences
from ftx.logic.event_trees.settings import SettingBuilder
from ftx.model.elements import BasicEvent, Element, Gate
from ftx.model.event_trees import (
    Branch,
    EventTree,
    Fork,
    ForkPath,
    InitiatingEvent,
    Mention,
    Procedure,
)
from ftx.model.expression import Expression, ParameterRef
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.instructions import CollectFormula
from ftx.model.model import Model
from ftx.model.naming import FreshNames
from ftx.model.rewrite import connected
from ftx.model.transform import names

_MOST_FORKS = 60  # on one path; each is two levels of XML, which readers limit
_STATES = {(False,): "success", (True,): "failure", (False, True): "both", (): "bypass"}


class Top(NamedTuple):
    """A gate that is true in a sequence if it has `failed`, and else false."""

    gate: str
    failed: bool


class Row(NamedTuple):
    """A sequence. `sequence` has its name, label and place."""

    sequence: Element
    tops: tuple[Top, ...]


class Table(NamedTuple):
    """The sequences after one initiating event. `tree` names their event tree."""

    initiator: InitiatingEvent
    tree: Element
    rows: tuple[Row, ...]


class Tabulated(NamedTuple):
    """Tables, and the gates that they need besides the model's own."""

    tables: tuple[Table, ...]
    helpers: tuple[Gate, ...]


class NotRowsError(Exception):
    """The event trees say more than rows can. The text names what."""


def tables(model: Model) -> tuple[Table, ...]:
    """The sequences of a model that was lowered for a format with rows."""
    found = tabulate(model)
    assert not found.helpers
    return found.tables


def tabulate(model: Model) -> Tabulated:
    """The event trees of a valid model as rows, with rules run and links followed.

    A formula that is not a gate or a negated gate gets a helper gate, and so do the paths of a
    sequence that has several. Flag sets are left for the format to hold. Raises `NotRowsError`.
    """
    if model.alignments or constraints(model):
        raise NotRowsError("alignments or substitutions")
    try:
        return _Tabulator(replace(model, flag_set_uses=())).run()
    except ModelError as problem:
        raise NotRowsError("a tree that has no value") from problem


class _Tabulator:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.builder = path_builder(model, switches=True)
        self.flavours = SettingBuilder(self.builder)
        self.fresh = FreshNames(names(model))
        self.helpers: dict[Formula, Gate] = {}

    def run(self) -> Tabulated:
        model, walker = self.model, Walker(self.flavours)
        if self.flavours.testing:
            raise NotRowsError("data that depend on the path")
        starts = Sequences(self.builder).trees
        trees = {tree.name: tree for tree in model.event_trees}
        defined = {each.name: each for each in model.sequences}
        places = {name: place for place, name in enumerate(defined)}
        found = []
        for event in (event for event in model.initiating_events if event.name in starts):
            tree = trees[starts[event.name]]
            ends = walker.walk(walker.start(event.name, None), tree.name).final
            rows = tuple(
                Row(_header(defined[name]), self.tops(name, ends[name]))
                for name in sorted(ends, key=places.__getitem__)
            )
            start = replace(
                event, event_tree=tree.name, frequency=self.frequency(event), source=None
            )
            found.append(Table(start, _header(tree), rows))
        return Tabulated(tuple(found), tuple(self.helpers.values()))

    def frequency(self, event: InitiatingEvent) -> Expression | None:
        model, source, stated = self.model, event.source, event.frequency
        if stated is None and isinstance(source, ParameterRef):
            stated = source
        elif stated is None and source is not None:
            basic = model.events.get(source.name) if isinstance(source, Ref) else None
            users = (o for o, refs in model.uses if any(r.name == source.name for r in refs))
            alone = all(isinstance(owner, InitiatingEvent) for owner in users)
            if not isinstance(basic, BasicEvent) or basic.expression is None or not alone:
                raise NotRowsError(f"the logic behind {event.name}")
            stated = basic.expression
        if stated is not None:
            self.flavours.evaluator.value(stated)
        elif any(each.initiator for each in model.basic_events):
            raise NotRowsError("initiators inside fault trees")
        return stated

    def tops(self, sequence: str, paths: Sequence[Path]) -> tuple[Top, ...]:
        options = [self.formulas(path) for path in paths]
        if len(options) == 1:
            return tuple(dict.fromkeys(self.top(sequence, formula) for formula in options[0]))
        either = [connected("and", each) for each in options]
        return (self.top(sequence, Connective("or", tuple(either))),)

    def formulas(self, path: Path) -> tuple[Formula, ...]:
        found = []
        for step, setting, _ in path.collected:
            if not isinstance(step, CollectFormula):
                raise NotRowsError("collected expressions")
            if self.flavours.literal(step.formula, setting) != self.builder.formula(step.formula):
                raise NotRowsError("set instructions")
            found.append(step.formula)
        return tuple(found)

    def top(self, sequence: str, formula: Formula) -> Top:
        failed = True
        while isinstance(formula, Connective) and formula.op == "not":
            formula, failed = formula.args[0], not failed
        if isinstance(formula, Ref) and isinstance(self.model.events.get(formula.name), Gate):
            return Top(formula.name, failed)
        if formula not in self.helpers:
            stem = formula.name if isinstance(formula, Ref) else sequence
            self.helpers[formula] = Gate(self.fresh.after(stem), formula)
        return Top(self.helpers[formula].name, failed)


def _header(item: Element) -> Element:
    return Element(item.name, label=item.label, attributes=item.attributes, location=item.location)


def with_tables(model: Model, given: Sequence[Table]) -> Model:
    """The model with these as its initiating events and event trees.

    Tables of one name share a tree if their rows agree. A sequence is defined where it first ends.
    """
    fresh = FreshNames(table.tree.name for table in given)
    trees: dict[tuple[str, tuple[Row, ...]], EventTree] = {}
    defined: set[str] = set()
    named: set[str] = set()
    initiators = []
    for initiator, header, rows in given:
        if (key := (header.name, rows)) not in trees:
            name = fresh.after(header.name) if header.name in named else header.name
            tree = event_tree(replace(header, name=name), rows)
            new = tuple(each for each in tree.sequences if each.name not in defined)
            trees[key] = replace(tree, sequences=new)
            defined.update(each.name for each in new)
            named.add(name)
        initiators.append(replace(initiator, event_tree=trees[key].name))
    return replace(model, initiating_events=tuple(initiators), event_trees=tuple(trees.values()))


def event_tree(header: Element, rows: Sequence[Row]) -> EventTree:
    """A tree with a functional event for each top, and one path for each of one or more rows."""
    order = _order(rows)
    rank = {gate: place for place, gate in enumerate(order)}
    fresh = FreshNames(order)
    events = {g: fresh.like(g.replace(".", "-")) if "." in g else g for g in order}
    last = fresh.like("Sequence")
    used: set[str] = set()

    def collect(tops: Sequence[Top]) -> tuple[CollectFormula, ...]:
        refs = ((Ref(gate, "gate"), failed) for gate, failed in tops)
        return tuple(CollectFormula(r if failed else Connective("not", (r,))) for r, failed in refs)

    def end(rest: Sequence[Row], depth: int) -> Fork | Mention:
        if len(rest) == 1 and not rest[0].tops:
            return Mention("sequence", rest[0].sequence.name)
        asked = [row.tops[0].gate for row in rest if row.tops]
        if not asked or depth == _MOST_FORKS:  # no top is left to tell the rows apart
            used.add(last)
            ends = (Branch(collect(tops), Mention("sequence", own.name)) for own, tops in rest)
            return Fork(last, tuple(ForkPath(f"end{n}", x) for n, x in enumerate(ends, 1)))
        gate = min(asked, key=rank.__getitem__)
        used.add(events[gate])
        turns: dict[tuple[bool, ...], list[Row]] = defaultdict(list)
        for row in rest:
            signs = tuple(top.failed for top in row.tops[:2] if top.gate == gate)
            turns[signs].append(row._replace(tops=row.tops[len(signs) :]))
        paths = []
        for signs, following in turns.items():
            steps = collect([Top(gate, failed) for failed in signs])
            paths.append(ForkPath(_STATES[signs], Branch(steps, end(following, depth + 1))))
        return Fork(events[gate], tuple(paths))

    def ordered(row: Row) -> Row:
        return row._replace(tops=tuple(sorted({*row.tops}, key=lambda t: (rank[t.gate], t.failed))))

    start = Branch((), end([ordered(row) for row in rows], 0))
    sequences = {
        own.name: Procedure(
            own.name, label=own.label, attributes=own.attributes, location=own.location
        )
        for own, _ in rows
    }
    return EventTree(
        header.name,
        start,
        tuple(Element(name) for name in (*events.values(), last) if name in used),
        tuple(sequences.values()),
        label=header.label,
        attributes=header.attributes,
        location=header.location,
    )


def _order(rows: Sequence[Row]) -> list[str]:
    """The tops in an order that every row keeps, if there is one. SCRAM wants one for all paths."""
    seen = list(dict.fromkeys(top.gate for row in rows for top in row.tops))
    sorter = TopologicalSorter[str](dict.fromkeys(seen, ()))
    for row in rows:
        for before, after in pairwise(dict.fromkeys(top.gate for top in row.tops)):
            sorter.add(after, before)
    try:
        return list(sorter.static_order())
    except CycleError:
        return seen
