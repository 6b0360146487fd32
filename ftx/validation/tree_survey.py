"""The definitions of the event-tree layer, and which of them mention which."""

from collections.abc import Container, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from ftx.core.diagnostics import Location
from ftx.model.elements import Element
from ftx.model.event_trees import Branch, Fork, Mention
from ftx.model.expression import ParameterRef
from ftx.model.instructions import (
    Call,
    CollectExpression,
    If,
    Instruction,
    SetExpression,
    flattened,
)
from ftx.model.model import Model
from ftx.validation.finding import listed, titled
from ftx.validation.values import Values

_LOCAL = ("branch", "functional-event")


class Key(NamedTuple):
    """What identifies a definition. `within` is the event tree or alignment that alone knows it."""

    kind: str
    name: str
    within: str = ""

    def __str__(self) -> str:
        title = f"{self.noun} {self.name}"
        return f"{title} of {self.within}" if self.within else title

    @property
    def noun(self) -> str:
        """What an analyst calls this kind."""
        return self.kind.replace("-", " ")


class Use(NamedTuple):
    """One definition naming another."""

    user: Key
    used: Key
    where: Location | None


class TreeSurvey:
    """`definitions` keeps clashes. An event tree stands for its initial state in `uses`."""

    def __init__(self, model: Model) -> None:
        self.definitions: list[tuple[Key, Element]] = []
        self.uses: list[Use] = []
        self.instructions: list[tuple[Key, Instruction]] = []
        self.starts: list[tuple[Key, Element, Branch]] = []
        for rule in model.rules:
            self._run(self._define("rule", rule), rule, rule.instructions)
        for tree in model.event_trees:
            key = self._define("event-tree", tree)
            for event in tree.functional_events:
                self._define("functional-event", event, tree.name)
            for sequence in tree.sequences:
                self._run(self._define("sequence", sequence), sequence, sequence.instructions)
            for named in tree.branches:
                self._walk(self._define("branch", named, tree.name), named, named.branch)
            self._walk(key, tree, tree.initial_state)
        for alignment in model.alignments:
            self._define("alignment", alignment)
            for phase in alignment.phases:
                self._run(self._define("phase", phase, alignment.name), phase, phase.instructions)
        self._initiators(model)
        self._extras(model)
        self.index = dict(reversed(self.definitions))

    def inputs(self, *kinds: str) -> dict[Key, list[Key]]:
        """For each definition of these kinds, those of these kinds that it names."""
        found: dict[Key, list[Key]] = {key: [] for key, _ in self.definitions if key.kind in kinds}
        for user, used, _ in self.uses:
            if user in found and used in found:
                found[user].append(used)
        return found

    @cached_property
    def flow(self) -> dict[Key, list[Key]]:
        """Where a walk along the sequences can go next."""
        return self.inputs("event-tree", "branch", "sequence", "rule")

    def _define(self, kind: str, element: Element, within: str = "") -> Key:
        key = Key(kind, element.name, within)
        self.definitions.append((key, element))
        return key

    def _use(self, user: Key, kind: str, name: str, where: Location | None) -> None:
        within = (user.within or user.name) if kind in _LOCAL else ""
        self.uses.append(Use(user, Key(kind, name, within), where))

    def _run(self, key: Key, owner: Element, instructions: Iterable[Instruction]) -> None:
        for item in flattened(instructions):
            self.instructions.append((key, item))
            if isinstance(item, Call):
                self._use(key, item.kind, item.name, owner.at(item.line))

    def _walk(self, key: Key, owner: Element, start: Branch) -> None:
        self.starts.append((key, owner, start))
        for instructions, end in start.walk():
            self._run(key, owner, instructions)
            if isinstance(end, Fork):
                self._use(key, "functional-event", end.functional_event, owner.at(end.line))
            else:
                self._use(key, end.kind, end.name, owner.at(end.line))

    def _initiators(self, model: Model) -> None:
        for event in model.initiating_events:
            key = self._define("initiating-event", event)
            if event.event_tree is not None:
                self._use(key, "event-tree", event.event_tree, event.location)
            if isinstance(source := event.source, Mention):
                self._use(key, source.kind, source.name, event.at(source.line))
        for consequence in model.consequences:
            key = self._define("consequence", consequence)
            self._use(key, "initiating-event", consequence.initiating_event, consequence.location)
            self._use(key, "sequence", consequence.sequence, consequence.location)
        for kind, groups in (
            ("initiating-event-group", model.initiating_event_groups),
            ("consequence-group", model.consequence_groups),
        ):
            for group in groups:
                key = self._define(kind, group)
                if group.event_tree is not None:
                    self._use(key, "event-tree", group.event_tree, group.location)
                for member in group.members:
                    self._use(key, member.kind, member.name, group.at(member.line))

    def _extras(self, model: Model) -> None:
        for trees in model.event_tree_groups:
            key = self._define("event-tree-group", trees)
            for member in trees.members:
                self._use(key, member.kind, member.name, trees.at(member.line))
        for group in model.ccf_groups:
            self._define("CCF-group", group)
        for substitution in model.substitutions:
            if substitution.name:
                self._define("substitution", substitution)
        for library in model.extern_libraries:
            self._define("extern-library", library)
        for function in model.extern_functions:
            key = self._define("extern-function", function)
            self._use(key, "extern-library", function.library, function.location)

    def forks(self) -> Iterator[tuple[Key, Element, Fork]]:
        """Every fork, with the tree or named branch that holds it."""
        for key, owner, start in self.starts:
            yield from ((key, owner, b.end) for b in start.walk() if isinstance(b.end, Fork))


class TreeQuantity(NamedTuple):
    """A value, with what it serves as and the words that say where it comes from."""

    role: str
    value: float
    origin: str
    where: Location | None


def quantities(model: Model, values: Values, frequencies: Container[str]) -> list[TreeQuantity]:
    """The values that can be known before the analysis. Failures go to `values`."""
    found = []
    takers: dict[str, list[str]] = {}
    for event in model.basic_events:
        if isinstance(event.expression, ParameterRef) and event.name not in frequencies:
            takers.setdefault(event.expression.name, []).append(event.name)
    for owner, item in model.instructions():
        if not isinstance(item, CollectExpression | SetExpression | If):
            continue
        if values.varies(item.expression):
            continue
        if (value := values.value(owner, item.expression, item.line)) is None:
            continue
        if isinstance(item, CollectExpression):
            role, verb = "factor", "collects"
        elif isinstance(item, SetExpression) and item.kind == "basic-event":
            role = "frequency" if item.name in frequencies else "probability"
            verb = f"sets for basic event {item.name}"
        elif isinstance(item, SetExpression) and item.name in takers:
            role = "probability"
            verb = f"sets for {listed(takers[item.name])}, through parameter {item.name},"
        else:
            continue
        found.append(TreeQuantity(role, value, f"that {titled(owner)} {verb}", owner.at(item.line)))
    for initiator in model.initiating_events:
        source = initiator.source if isinstance(initiator.source, ParameterRef) else None
        for expression in (initiator.frequency, source):
            if (
                expression is not None
                and (value := values.value(initiator, expression)) is not None
            ):
                origin = f"of {titled(initiator)}"
                found.append(TreeQuantity("frequency", value, origin, initiator.location))
    return found
