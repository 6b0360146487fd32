"""One of the two models, in the form in which it is compared."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from operator import or_

from ftx.analysis.sameness import switchable
from ftx.core.errors import ModelError
from ftx.logic.from_model import Builder
from ftx.logic.selection import select, targets
from ftx.logic.targets import Target
from ftx.model.elements import BasicEvent, Gate, HouseEvent
from ftx.model.expression import Expression
from ftx.model.formula import references
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator


class Side:
    """`written` is the model as read. `model` has its common-cause groups expanded.

    Against a model without event trees, it also has a gate for each sequence, just as a
    conversion would. It is then `flat`, and `lost` names what those gates cannot express.

    If both models have house events, those in `houses` are variables of the circuit. The side is
    `pinned` if they had to keep their values, because its paths are not valid in every setting.
    """

    def __init__(self, written: Model, other: Model, wanted: Sequence[str]) -> None:
        self.written = model = written
        self._wanted = wanted
        self.lost: list[tuple[str, str]] = []
        self.from_sequences: set[str] = set()
        self.flat = bool(written.event_trees and not other.event_trees)
        if self.flat:
            from ftx.logic.event_trees.flatten import flatten

            model, lost = flatten(written)
            self.lost = [(feature, what) for feature, what, _, matters in lost if matters]
            self.from_sequences = set(model.top_names) - set(written.events)
        elif written.event_trees:
            model = _every_tree_started(written)
        self.builder = Builder(model)
        self.model = model = self.builder.model
        self.evaluator = Evaluator(model)
        self.gates = {gate.name: gate for gate in model.gates}
        self.houses = {house.name for house in model.house_events if other.house_events}
        self.pinned = False
        try:
            chosen = select(switchable(self.builder, sorted(self.houses)))
        except ModelError:
            self.builder, self.houses, self.pinned = Builder(model), set(), True
            chosen = select(self.builder)
        every, self.sequences = chosen.targets, chosen.sequences
        self.circuit = self.builder.circuit
        self.only_top = every[0].name if len({(t.name, t.initiator) for t in every}) == 1 else None
        inner = sorted(self.gates.keys() & {*wanted} - {target.name for target in every})
        self.tops = _by_unique_name(every + (targets(self.builder, inner) if inner else []))
        self._inner: dict[str, Target] = {}

    @cached_property
    def leaves(self) -> dict[str, BasicEvent | HouseEvent]:
        """The basic and house events, with those that are used but not defined."""
        used = [ref.name for _, refs in self.model.uses for ref in refs]
        defined: list[BasicEvent | HouseEvent] = [
            *self.model.basic_events,
            *self.model.house_events,
        ]
        undefined = {name: BasicEvent(name) for name in used if name not in self.model.events}
        return {event.name: event for event in defined} | undefined

    @cached_property
    def collected(self) -> dict[str, tuple[set[str], set[str]]]:
        """For each gate that a fork collects: its functional event's names, and its sequences."""
        found: dict[str, tuple[set[str], set[str]]] = defaultdict(lambda: (set(), set()))
        for tree in self.model.event_trees:
            from ftx.model.event_trees import Fork
            from ftx.model.instructions import CollectFormula

            labels = {event.name: event.label or event.name for event in tree.functional_events}
            for start in (tree.initial_state, *(named.branch for named in tree.branches)):
                for fork in [b.end for b in start.walk() if isinstance(b.end, Fork)]:
                    for path in fork.paths:
                        steps = [
                            i for i in path.branch.instructions if isinstance(i, CollectFormula)
                        ]
                        refs = [ref for step in steps for ref in references(step.formula)]
                        if len(refs) != 1 or refs[0].name not in self.gates:
                            continue
                        names, ends = found[refs[0].name]
                        names |= {fork.functional_event, labels[fork.functional_event]}
                        sign = "" if steps[0].formula is refs[0] else "/"
                        under = [branch.end for branch in path.branch.walk()]
                        ends |= {sign + end.name for end in under if not isinstance(end, Fork)}
        return dict(found)

    @cached_property
    def sequence_tops(self) -> dict[tuple[str | None, str, str | None], str]:
        """The name of each sequence among the tops, by its initiator, own name and alignment."""
        tops = self.tops.items()
        return {(t.initiator, t.name, t.alignment): x for x, t in tops if t.kind == "sequence"}

    def target(self, name: str) -> Target:
        """A top, a sequence or an inner gate."""
        if name not in self.tops and name not in self._inner:
            self._inner[name] = targets(self.builder, [name])[0]
        return self.tops.get(name) or self._inner[name]

    def named(self, name: str) -> list[str]:
        """What a user means by a name: a top, a sequence after each initiator, or a gate."""
        return [key for key, t in self.tops.items() if name in (key, t.name, t.key)]

    def is_sequence(self, name: str) -> bool:
        """Whether a top was written as a sequence."""
        return name in self.from_sequences or self.target(name).kind == "sequence"

    def gates_of(self, name: str) -> list[str]:
        """The gate that is a top, or the events that a sequence may collect."""
        target = self.target(name)
        if target.kind == "gate":
            return [target.name]
        under = set(self.circuit.cone([case.root for case in target.cases]))
        ends = {target.name, f"/{target.name}"}
        return [
            each
            for each in self._collectable
            if (each not in self.collected and each in self.gates)
            or self.builder.event(each) >> 1 in under
            or not ends.isdisjoint(self.collected.get(each, ((), ()))[1])
        ]

    @cached_property
    def _collectable(self) -> list[str]:
        uses = [refs for owner, refs in self.model.uses if not isinstance(owner, Gate)]
        return list(dict.fromkeys(ref.name for refs in uses for ref in refs))

    @cached_property
    def local_data(self) -> set[int]:
        """The variables to which an instruction gave another probability than the model's."""
        return {
            node
            for node, (name, expression, *_) in self.circuit.variables.items()
            if expression != getattr(self.leaves.get(name), "expression", None)
        }

    @cached_property
    def sources(self) -> dict[str | None, str]:
        """The name by which rules know each initiating event."""
        return {each.name: each.known_as for each in self.model.initiating_events}

    def lacks(self, name: str) -> str | None:
        """The flag set that a top needs, if the model does not define it."""
        if name in self.from_sequences:  # its gate may have the initiator's name in front
            known, uses = {x.name for x in self.written.flag_sets}, self.written.flag_set_uses
            needed = (
                u.flag_set for u in uses if u.kind == "gate" or f"-{name}".endswith(f"-{u.name}")
            )
            return next((each for each in needed if each not in known), None)
        return self.target(name).lacks

    @cached_property
    def as_set(self) -> "Side":
        """A side whose cases are those of an analysis. Open house events can split them further."""
        sequences = [top for top in self.tops.values() if top.kind == "sequence"]
        split = any(c.origin not in (None, top.initiator) for top in sequences for c in top.cases)
        if not self.houses or not sequences or not (split or self.local_data):
            return self
        return Side(self.written, replace(self.written, house_events=()), self._wanted)

    def depending_on(self, events: set[str], tops: Iterable[str]) -> set[str]:
        """Those of the tops that have one of the events under them."""
        return {name for name, mask in self._masks(dict.fromkeys(events, 1), tops).items() if mask}

    def events_under(self, events: set[str], tops: Iterable[str]) -> dict[str, set[str]]:
        """For each of the tops, those of the events that are under it."""
        bits = {name: 1 << i for i, name in enumerate(events)}
        masks = self._masks(bits, tops)
        return {top: {x for x, bit in bits.items() if bit & mask} for top, mask in masks.items()}

    def _masks(self, bits: dict[str, int], tops: Iterable[str]) -> dict[str, int]:
        roots = {name: [case.root for case in self.target(name).cases] for name in tops}
        masks = [0] * len(self.circuit.inputs)
        for node, variable in self.circuit.variables.items():
            masks[node] = bits.get(variable.name, 0)
        for node, inputs in enumerate(self.circuit.inputs if bits else ()):
            for x in inputs:
                masks[node] |= masks[x >> 1]
        return {name: reduce(or_, (masks[x >> 1] for x in own), 0) for name, own in roots.items()}

    def value(self, expression: Expression | None) -> float | str | None:
        """The point value, or the expression as text where it has none."""
        found = self.evaluator.value_or(expression, None)
        return describe(expression) if found is None and expression is not None else found

    def fault_tree(self, gate: Gate) -> str | None:
        """The name of the fault tree that holds a gate."""
        return gate.scope[0] if gate.scope else None


def _every_tree_started(model: Model) -> Model:
    """A tree that nothing leads to is never quantified, but it is still compared."""
    from ftx.model.event_trees import InitiatingEvent
    from ftx.model.instructions import Call

    used = {each.event_tree for each in model.initiating_events}
    used |= {each.event_tree for each in model.initiating_event_groups if each.members}
    used |= {i.name for _, i in model.instructions() if isinstance(i, Call) and i.kind != "rule"}
    idle = [tree.name for tree in model.event_trees if tree.name not in used]
    added = [InitiatingEvent(f"start of {name}", event_tree=name) for name in idle]
    return replace(model, initiating_events=(*model.initiating_events, *added)) if idle else model


def describe(expression: object) -> str:
    """An expression or a formula in one line."""
    args = getattr(expression, "args", None)
    name = getattr(expression, "name", None)
    if args is None:
        return name or str(expression)
    return f"{name or getattr(expression, 'op', '')}({', '.join(map(describe, args))})"


def _by_unique_name(every: list[Target]) -> dict[str, Target]:
    """Targets that share a name are told apart by their initiator and alignment."""
    initiators = Counter(
        name for name, _ in {(t.name, t.initiator) for t in every if t.kind == "sequence"}
    )
    alignments = Counter((t.name, t.initiator if t.kind == "sequence" else t.kind) for t in every)
    gates = {t.name for t in every if t.kind == "gate"}
    found = {}
    for t in every:
        is_sequence = t.kind == "sequence"
        shared = is_sequence and (initiators[t.name] > 1 or t.name in gates)
        name = t.key if shared else t.name
        several = alignments[t.name, t.initiator if is_sequence else t.kind] > 1
        found[f"{name} in {t.alignment}" if several else name] = t
    return found
