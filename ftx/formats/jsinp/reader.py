"""From the records of JSInp files to a model."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ftx.core.diagnostics import has_errors, note
from ftx.core.errors import ModelError
from ftx.formats.jsinp import companion
from ftx.formats.jsinp import vocabulary as words
from ftx.formats.jsinp.groups import GroupFile, joined, tree_copies
from ftx.formats.jsinp.records import EventRecord, GateRecord, TreeRecord, records
from ftx.formats.sequence_rows import Row, Table, Top
from ftx.formats.source import Source
from ftx.model.conventions import SAPHIRE, ProcessFlag
from ftx.model.derived import TOP_OF
from ftx.model.elements import Attribute, BasicEvent, Container, Element, Gate, HouseEvent
from ftx.model.event_trees import InitiatingEvent
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model
from ftx.model.naming import FreshNames


def read(sources: Sequence[Source]) -> Model:
    """The files as one model. Where their true and false events differ, those become flag sets."""
    builders = [_Builder(source) for source in sources]
    copies: list[dict[int, str]] = [{}]
    if builders[1:]:
        copies = tree_copies([(each.source, each.file) for each in builders])
    trees = {tree.name for each in builders for tree in each.file.trees.values() if tree.gates}
    for each in builders:
        each.events(trees - {tree.name for tree in each.file.trees.values()})
    events = {leaf.name for each in builders for leaf in each.leaves.values()}
    return joined([each.run(names, events) for each, names in zip(builders, copies, strict=True)])


class _Builder:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.file, self.fields = records(source)
        self.check_ids()
        if has_errors(self.fields.problems):
            raise ModelError(*sorted(self.fields.problems, key=lambda d: d.line or 0))
        self.kept = companion.load(source.path, self.file.body, self.fields.problems)
        self.negated = self.kept.negated if self.kept else set()
        self.leaves: dict[int, BasicEvent | HouseEvent] = {}
        self.gates: dict[str, Gate] = {}
        self.tops: dict[int, Top] = {}
        self.flags: dict[str, ProcessFlag] = {}

    def check_ids(self) -> None:
        file, fail = self.file, self.fields.report

        def event(number: int, line: int) -> None:
            if number not in file.events:
                fail("undefined-id", f'"eventlist" has no event {number}', line)

        for tree in file.trees.values():
            if not tree.gates:
                event(tree.event, tree.line)
            elif tree.top not in tree.gates:
                fail("undefined-id", f"{tree.name} lacks its top, gate {tree.top}", tree.line)
            for gate in tree.gates.values():
                for is_gate, _, number, line in gate.inputs:
                    if not is_gate:
                        event(number, line)
                    elif number not in tree.gates:
                        fail("undefined-id", f"{tree.name} has no gate {number}", line)
        for sequence in file.sequences.values():
            event(sequence.initiator, sequence.line)
            for number, _, line in sequence.branches:
                if number not in file.trees:
                    fail("undefined-id", f'"faulttreelist" has no tree {number}', line)

    def run(self, copies: Mapping[int, str], events: set[str]) -> GroupFile:
        """The content of the file. `copies` renames trees, and no gate is named like `events`."""
        file, kept = self.file, self.kept
        tree_names = self.distinct(file.trees, "fault tree")
        for number, name in () if kept else copies.items():
            message = (
                f"fault tree {tree_names[number]} differs from that of an earlier file, which has"
                f" other flags, so this one is read as {name}"
            )
            where = self.source.at(file.trees[number].line)
            self.fields.problems.append(note("flags-differ", message, where))
            tree_names[number] = name
        for number, tree in file.trees.items():
            self.tree(number, tree._replace(name=tree_names[number]), events)
        trees = [
            Container(tree_names[number], location=self.source.at(tree.line))
            for number, tree in file.trees.items()
        ]
        tables = self.tables()
        model = Model(
            containers=tuple(trees),
            gates=tuple(self.gates.values()),
            basic_events=tuple(x for x in self.leaves.values() if isinstance(x, BasicEvent)),
            house_events=tuple(x for x in self.leaves.values() if isinstance(x, HouseEvent)),
            cutoff=file.cutoff,
            diagnostics=tuple(self.fields.problems),
            process_flags=tuple(self.flags.values()),
            convention=SAPHIRE.name,
        )
        if kept:
            unstated = not kept.has_cutoff and file.cutoff == words.UNSTATED_CUTOFF
            model = replace(
                model,
                name=kept.model.name or None,
                label=kept.model.label,
                attributes=kept.model.attributes,
                containers=tuple(Container(**self.header(each, None)) for each in kept.containers),
                tops=kept.tops,
                cutoff=None if unstated else file.cutoff,
                files=(str(companion.beside(self.source.path)),),
            )
        return GroupFile(self.source, model, tables, [top.gate for top in self.tops.values()])

    def header(self, item: Element, line: int | None, *more: tuple[str, object]) -> dict[str, Any]:
        """The fields that all definitions have, with an attribute for each of `more` not blank."""
        added = (Attribute(name, str(value)) for name, value in more if value != "")
        return {
            "name": item.name,
            "label": item.label,
            "attributes": (*item.attributes, *added),
            "scope": item.scope,
            "private": item.private,
            "location": self.source.at(line),
        }

    def distinct(self, items: Mapping[int, EventRecord | TreeRecord], what: str) -> dict[int, str]:
        """A name for each id. The solver goes by ids, so namesakes are different things."""
        counts = Counter(item.name for item in items.values())
        fresh = FreshNames(counts)
        names = {}
        for number, item in sorted(items.items()):
            names[number] = item.name or fresh.like(f"E{number}")
            if item.name and counts[item.name] > 1:
                names[number] = fresh.like(f"{item.name}_{number}")
                message = (
                    f"more than one {what} is named {item.name}; they are kept apart,"
                    f" and the one with id {number} is read as {names[number]}"
                )
                fix = "rename it, or use one id if they are the same"
                self.fields.warn("duplicate-name", message, item.line, fix)
        return names

    def events(self, other_trees: set[str]) -> None:
        """Reads the events, but for those that only stand for a tree, here or in another file."""
        file, kept = self.file, self.kept.events if self.kept else {}
        used = {tree.event for tree in file.trees.values() if not tree.gates}
        used.update(
            each.id
            for tree in file.trees.values()
            for gate in tree.gates.values()
            for each in gate.inputs
            if not each.is_gate
        )
        developed = {tree.event: tree for tree in file.trees.values() if tree.gates}
        starts = {sequence.initiator for sequence in file.sequences.values()}
        wanted = {
            number: event
            for number, event in file.events.items()
            if number in used
            or number in kept
            or number in starts
            or not (
                number in developed or event.name in words.BUILT_IN or event.name in other_trees
            )
        }
        self.event_names = self.distinct(wanted, "event")
        for number, event in wanted.items():
            name, line = self.event_names[number], event.line
            if file.sequences and (event.initiator or number in starts):
                if number in used:
                    message = f"the initiator {name} is also an input of a fault tree"
                    fix = "replace it there by a house event that is set for this event tree"
                    self.fields.report("initiator-in-tree", message, line, fix)
                elif number not in starts:
                    message = f"the initiator {name} starts no sequence, and is left out"
                    self.fields.warn("unused-initiator", message, line, "remove it")
                if number not in used:
                    continue
            elif number in developed:
                message = (
                    f"{name} stands for a fault tree, but as an input it is read as"
                    f" an independent event of probability {event.value:g}"
                )
                fix = "to keep the dependence, use the gates of that tree"
                self.fields.warn("developed-event", message, line, fix)
            self.leaves[number] = self.leaf(number, event, kept.get(number) or Element(name))

    def leaf(self, number: int, event: EventRecord, item: Element) -> BasicEvent | HouseEvent:
        header = self.header(item, event.line, (words.ID, number), (words.PROCESS_FLAG, event.flag))
        if (constant := event.constant) is None:
            return BasicEvent(**header, expression=event.value, initiator=event.initiator)
        if event.value != constant:
            message = f"{item.name} is set {str(constant).lower()}; its value is not used"
            fix = f'for a probability of {event.value:g}, write "calctype": "1"'
            self.fields.warn("constant-with-value", message, event.line, fix)
        return HouseEvent(**header, value=constant)

    def tree(self, number: int, tree: TreeRecord, taken: set[str]) -> None:
        scope, kept = (tree.name,), self.kept.gates if self.kept else {}
        items = {
            each: kept.get(each) or Element(f"{tree.name}.G{each}", scope=scope, private=True)
            for each in (tree.top, *tree.gates)
        }
        if tree.top not in kept and tree.name not in taken:
            items[tree.top] = Element(tree.name, scope=scope)
        marks: list[tuple[str, object]] = [(words.TREE_ID, number), (words.EVENT_ID, tree.event)]
        if tree.top not in kept and items[tree.top].name != (own := self.file.trees[number].name):
            marks.append((TOP_OF, own))
        if tree.flag:
            self.flags[items[tree.top].name] = self.process_flag(items[tree.top].name, tree)
        self.tops[number] = Top(items[tree.top].name, tree.top not in self.negated)
        for each, item in items.items():
            if gate := tree.gates.get(each):
                formula, line = self.formula(gate, each in self.negated, items), gate.line
            else:
                formula, line = self.undeveloped(tree), tree.line
            header = self.header(item, line, *(marks if each == tree.top else ()))
            self.define(Gate(formula=formula, **header), each == tree.top)

    def process_flag(self, gate: str, tree: TreeRecord) -> ProcessFlag:
        event, value = tree.name, None
        if own := self.file.events.get(tree.event):
            leaf = self.leaves.get(tree.event)
            event = leaf.name if leaf else own.name or event
            value = own.value if own.constant is None else own.constant
        named = None if event == gate else event
        return ProcessFlag(gate, tree.flag, value, named, location=self.source.at(tree.line))

    def define(self, gate: Gate, is_top: bool) -> None:
        """With a companion, the copies of a gate in several trees become one gate again."""
        first = self.gates.setdefault(gate.name, gate)
        if first is not gate and _content(first.formula) != _content(gate.formula):
            message = f"two different gates would both be named {gate.name}"
            fix = "rename the fault tree, or delete the companion file"
            line = gate.location and gate.location.line
            self.fields.report("duplicate-definition", message, line or 1, fix)
        elif is_top:
            self.gates[gate.name] = gate

    def undeveloped(self, tree: TreeRecord) -> Connective:
        leaf = self.leaves[tree.event]
        value = str(leaf.value).lower() if isinstance(leaf, HouseEvent) else leaf.expression
        message = f"fault tree {tree.name} has no gates; it is read as its own event ({value})"
        fix = "check that the tree is meant to be undeveloped"
        self.fields.warn("tree-without-gates", message, tree.line, fix)
        return Connective("or", (self.ref(tree.event, tree.line),), line=tree.line)

    def ref(self, number: int, line: int) -> Ref:
        leaf = self.leaves[number]
        return Ref(leaf.name, "house-event" if type(leaf) is HouseEvent else "basic-event", line)

    def formula(self, gate: GateRecord, dual: bool, items: dict[int, Element]) -> Connective:
        args: list[Formula] = []
        for is_gate, negated, number, line in gate.inputs:
            if is_gate:
                ref = Ref(items[number].name, "gate", line)
                negated ^= number in self.negated
            else:
                ref = self.ref(number, line)
                if self.file.events[number].calculation == "I":
                    self.ignored(number, gate.op == "or" and not negated and bool(gate.inputs[1:]))
            args.append(ref if negated == dual else Connective("not", (ref,), line=line))
        op, votes = words.dual(gate.op, gate.votes, len(args)) if dual else (gate.op, gate.votes)
        return Connective(op, tuple(args), votes, line=gate.line)

    def ignored(self, number: int, in_or: bool) -> None:
        """Type I may mean "leave the input out", which only in an OR is the same as value 0."""
        event = self.file.events[number]
        message = f'{event.name} has "calctype": "I", which may mean that SAPHIRE ignores it'
        fix = "remove the event from its gates, or give it another type"
        if in_or and event.value == 0:
            self.fields.warn("unknown-code", f"{message}; its value, 0, is used", event.line, fix)
        else:
            self.fields.report(
                "unknown-code", f"{message}; that changes the logic", event.line, fix
            )

    def tables(self) -> list[Table]:
        file, kept = self.file, self.kept
        rows: dict[int, list[Row]] = {}
        for number, sequence in file.sequences.items():
            item = (kept and kept.sequences.get(number)) or Element(f"S{number}")
            tops = (
                Top(self.tops[tree].gate, self.tops[tree].failed == failed)
                for tree, failed, _ in sequence.branches
            )
            row = Row(Element(**self.header(item, sequence.line)), tuple(tops))
            rows.setdefault(sequence.initiator, []).append(row)
        tables = []
        for number, own in rows.items():
            event, name = file.events[number], self.event_names[number]
            item = (kept and kept.events.get(number)) or Element(name)
            header = self.header(item, event.line, (words.ID, number))
            tree = kept.event_tree if kept else Element(file.event_tree or name)
            tree = Element(**self.header(tree, file.body.lines["sequencelist"]))
            tables.append(Table(InitiatingEvent(**header, frequency=event.value), tree, tuple(own)))
        return tables


def _content(formula: Formula) -> object:
    """A gate's definition, whatever the order of its inputs."""
    assert isinstance(formula, Connective)
    return formula.op, formula.min, Counter(formula.args)
