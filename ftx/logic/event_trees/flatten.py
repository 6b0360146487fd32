"""Event trees as gates, for formats that hold fault trees only."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ftx.core.diagnostics import error
from ftx.core.errors import ModelError
from ftx.logic.circuit import TRUE
from ftx.logic.event_trees.cases import constraints
from ftx.logic.event_trees.flatten_plan import (
    keeps_switches,
    path_builder,
    with_tops_apart,
    with_values,
    without_value,
)
from ftx.logic.event_trees.paths import Walker
from ftx.logic.event_trees.selection import Pair, every_sequence
from ftx.logic.event_trees.sequences import Sequences
from ftx.logic.event_trees.totals import named, sums
from ftx.logic.event_trees.written_initiators import mentioning
from ftx.logic.polarity import NEGATIVE, polarities
from ftx.logic.targets import Case, Sum, Target
from ftx.model.elements import BasicEvent, Element, Gate, HouseEvent
from ftx.model.expression import Expression, ParameterRef
from ftx.model.formula import Connective, Formula, Ref, references
from ftx.model.model import Model
from ftx.model.naming import FreshNames
from ftx.model.rewrite import joined, negated

_ROUNDING = 1e-12
UNDEFINED = "undefined-flag-sets"
"""The loss of the sequences and tops that have no value, and so get no gate."""


class LostInFlattening(NamedTuple):
    """Something that gates cannot express."""

    feature: str
    what: str
    names: tuple[str, ...]
    changes_results: bool


class Flattened(NamedTuple):
    """A model of fault trees, and what it lacks of the original."""

    model: Model
    lost: tuple[LostInFlattening, ...]


def flatten(model: Model, totals: Sequence[str] = ()) -> Flattened:
    """A valid model with a top gate for each sequence, and with flags and constraints as logic.

    Common-cause groups are expanded too, if there is anything else to do.
    Each of the names in `totals` that means one gets a gate too: the OR of its sequences.
    """
    layers = (
        model.event_trees,
        model.initiating_events,
        model.initiating_event_groups,
        model.rules,
        model.flag_set_uses,
    )
    if not any((*layers, model.consequence_groups, model.alignments, constraints(model))):
        kept = tuple(each for each in model.substitutions if not each.declarative)
        same = kept == model.substitutions
        return Flattened(model if same else replace(model, substitutions=kept), ())
    apart = with_tops_apart(replace(model, alignments=()))
    sequences = Sequences(path_builder(apart, keeps_switches(model)))
    pairs = every_sequence(sequences)[0]
    targets = {pair: sequences.sequence(*pair, None) for pair in with_values(sequences, pairs)}
    writer = _GateWriter(sequences)
    writer.name(pairs, totals)
    tops = writer.sequences(targets)
    sums_asked = writer.totals(targets)
    base = sequences.model
    gates = writer.tops()
    tops += [name for name in base.top_names if name not in writer.left_out] + sums_asked
    flat = replace(
        base,
        gates=(*writer.gates, *gates),
        basic_events=(*base.basic_events, *writer.events),
        substitutions=tuple(each for each in base.substitutions if not each.declarative),
        initiating_events=(),
        initiating_event_groups=(),
        event_trees=(),
        rules=(),
        consequences=(),
        consequence_groups=(),
        event_tree_groups=(),
        flag_sets=(),
        flag_set_uses=(),
    )
    if base.tops or {*flat.top_names} != {*tops}:
        flat = replace(flat, tops=tuple(tops))
    return Flattened(flat, tuple(each for each in _lost(model, sequences, writer) if each.names))


def _lost(model: Model, sequences: Sequences, writer: "_GateWriter") -> Iterator[LostInFlattening]:
    def names(*groups: Sequence[Element]) -> tuple[str, ...]:
        return tuple(each.name for group in groups for each in group)

    what = "the forks of event trees; each sequence is a gate"
    yield LostInFlattening("event-trees", what, names(model.event_trees), False)
    yield LostInFlattening(
        "rules", "rules, which are built into the gates", names(model.rules), False
    )
    yield LostInFlattening(
        "initiating-event-groups", "groups", names(model.initiating_event_groups), False
    )
    what = "consequences, and so their totals"
    yield LostInFlattening(
        "consequences", what, names(model.consequences, model.consequence_groups), False
    )
    yield LostInFlattening(
        "event-tree-groups", "groups of event trees", names(model.event_tree_groups), False
    )
    what = "a total as a sum; it is the OR of its sequences, which is less where they overlap"
    yield LostInFlattening("consequences", what, tuple(writer.joined), False)
    if not all(each.declarative for each in model.substitutions):
        what = "substitutions on each sequence of a total; they would act on the whole"
        yield LostInFlattening("substitutions", what, tuple(writer.joined), True)
    what = "flag sets as such; their flags are built into the gates"
    yield LostInFlattening("flag-sets", what, names(model.flag_sets), False)
    what = "results whose flag set is not defined; they are left out"
    yield LostInFlattening(UNDEFINED, what, tuple(writer.left_out), True)
    if (model.event_trees or model.flag_set_uses) and not keeps_switches(model):
        what = "switches in sequences and flagged tops; their present settings are built in"
        yield LostInFlattening("house-events", what, names(model.house_events), False)
    what = "alignments; the gates have the settings that hold outside any phase"
    yield LostInFlattening("alignments", what, names(model.alignments), True)
    declarative = [each for each in model.substitutions if each.declarative]
    what = "declarative substitutions as such; they are built into the gates"
    yield LostInFlattening("substitutions", what, names(declarative), False)
    mixed = {ref.name for rule in constraints(model) for ref in references(rule)}
    what = "substitutions over initiators, which would count as initiators of every top"
    yield LostInFlattening(
        "substitutions", what, tuple(sorted(mixed & sequences.cases.initiators.keys())), True
    )
    what = "the cut sets of sequences with collected factors; exact values are kept"
    yield LostInFlattening("event-trees", what, tuple(writer.weighted), False)
    what = "conditional probabilities; the value of each sequence is kept, as a frequency"
    yield LostInFlattening("initiating-events", what, tuple(dict.fromkeys(writer.rescaled)), False)
    used = {*sequences.trees, *(each.initiating_event for each in model.consequences)}
    what = "initiating events that start no event tree"
    yield LostInFlattening(
        "initiating-events", what, tuple(sorted(sequences.initiators.keys() - used)), False
    )


class _GateWriter:
    """Writes cases as gates, over the model's own gates wherever those mean the same."""

    def __init__(self, sequences: Sequences) -> None:
        self.gates: list[Gate] = []
        self.events: list[BasicEvent] = []
        self.weighted: list[str] = []
        self.joined: list[str] = []
        self._names: dict[Pair, str] = {}
        self._totals: dict[str, Sum] = {}
        self.rescaled: list[str] = []
        self.left_out: dict[str, None] = {}
        self._sequences = sequences
        self._model = sequences.model
        self._builder = sequences.flavours.builder
        self._new = FreshNames(self._model.events, "-", 2)
        self._initiators: dict[tuple[str | None, float], Ref] = {}
        self._known: dict[int, Formula] = {TRUE: True, TRUE ^ 1: False}
        self._flagged = {use.name for use in self._model.flag_set_uses if use.kind == "gate"}
        gates = [(self._builder.event(g.name), Ref(g.name, "gate")) for g in self._model.gates]
        self._written: dict[int, Formula] = {}
        for literal, formula in (*sequences.flavours.written.items(), *gates):
            used = [ref.name for ref in references(formula)]
            if self._flagged.isdisjoint(used) and not any(map(sequences.written_under, used)):
                self._written.setdefault(literal, formula)

    def name(self, pairs: Sequence[Pair], wanted: Sequence[str]) -> None:
        """Names the gates of the sequences, and of the totals among names that mean nothing else.

        New events then avoid these names, as that of an initiator must if its total is wanted.
        """
        uses = Counter(end.casefold() for _, end in pairs)
        free = {name for name, n in uses.items() if n == 1} - self._new.taken
        self._new.taken |= free
        names = [end if end.casefold() in free else self._fresh(f"{i}-{end}") for i, end in pairs]
        self._names = dict(zip(pairs, names, strict=True))
        others = [x for x in wanted if x not in self._model.events and x not in names]
        every = [each for each in sums(self._sequences) if each.members] if others else []
        found = {name: named(every, self._sequences.trees, name) for name in others}
        self._totals = {name: total for name, total in found.items() if total}
        self._new.taken |= {name.casefold() for name in self._totals}

    def sequences(self, targets: Mapping[Pair, Target]) -> list[str]:
        """Adds a gate for each sequence that has a target, and gives their names."""
        defined = {each.name: each for tree in self._model.event_trees for each in tree.sequences}
        tops = []
        for pair, name in self._names.items():
            if pair in targets:
                own, formula = defined[pair[1]], self._sequence(name, targets[pair])
                tops.append(Gate(name, formula, label=own.label, attributes=own.attributes))
            else:
                self.left_out[name] = None
        self.gates[:0] = tops
        return [gate.name for gate in tops]

    def totals(self, targets: Mapping[Pair, Target]) -> list[str]:
        """The same for the totals."""
        for name, total in self._totals.items():
            members = [self._names[pair] for pair in total.members]
            if self.left_out.keys().isdisjoint(members):
                own = {self._names[pair]: targets[pair] for pair in total.members}
                self.gates.append(Gate(name, self._total(name, own)))
                self.joined.append(name)
            else:
                self.left_out[name] = None
        return self.joined

    def _total(self, name: str, sequences: Mapping[str, Target]) -> Formula:
        """The OR of their gates, if that adds them up.

        It does not where they collect factors, whose events are independent from gate to gate, or
        where one frequency starts several trees. Those become the exclusive cases of one gate.
        """
        targets = sequences.values()
        unrated = any(target.cases[0].frequency is None for target in targets)
        if unrated and len({target.initiator for target in targets}) > 1:
            message = f"{name} has no total, since some of its initiators have no frequency"
            fix = "give each initiating event a frequency"
            raise ModelError(error("no-total", message, fix=fix))
        plain: dict[tuple[str | None, Case], list[int]] = defaultdict(list)
        weighted = []
        for target in targets:
            origins = Counter(case.origin for case in target.cases)
            for case in target.cases:
                if case.weight == 1 == origins[case.origin]:
                    key = Case(0, frequency=case.frequency, origin=case.origin)
                    plain[target.initiator, key].append(case.root)
                else:
                    weighted.append(case)
        starts = [self._start(name, case.origin, case.frequency) for _, case in plain]
        if not weighted and len(set(starts)) == len(starts):
            return joined("or", [Ref(x, "gate") for x in sequences])
        united = (x._replace(root=self._builder.circuit.disjoin(plain[i, x])) for i, x in plain)
        return self._sum(name, [*united, *weighted])

    def tops(self) -> Sequence[Gate]:
        """The model's gates, with the constraints on each top, and with their own flags."""
        rules, lacking = constraints(self._model), without_value(self._model)
        bound = set(self._model.top_names) - self._flagged if rules else set()
        # Under the constraint a top equals its old self, so other users of it are not affected.
        rule = self._gate("constraints", joined("and", rules)) if bound else True
        gates = []
        for gate in self._model.gates:
            if gate.name in lacking:
                self.left_out[gate.name] = None
            elif gate.name in self._flagged:
                gates.append(replace(gate, formula=self._with_flags(gate.name, rules)))
            elif gate.name in bound:
                gates.append(replace(gate, formula=joined("and", [gate.formula, rule])))
            else:
                gates.append(gate)
        return gates

    def _with_flags(self, name: str, rules: Sequence[Formula]) -> Formula:
        flavours = self._sequences.flavours
        walker = Walker(flavours)
        setting = walker.setting(walker.flagged(walker.start(None, None), "gate", name))
        root = flavours.literal(joined("and", [Ref(name, "gate"), *rules]), setting)
        folded = self._sequences.written_under(name) - self._sequences.cases.initiators_under(
            [root]
        )
        return mentioning(self._formula(name, root), folded)

    def _sequence(self, name: str, target: Target) -> Formula:
        if target.given:
            self.rescaled.append(name)
        return self._sum(name, target.cases)

    def _sum(self, name: str, every: Sequence[Case]) -> Formula:
        groups: dict[tuple[Ref, ...], list[Case]] = defaultdict(list)
        for case in every:
            groups[self._start(name, case.origin, case.frequency)].append(case)
        if any(case.weight != 1 for case in every):
            self.weighted.append(name)
        options = []
        for start, cases in groups.items():
            whole = math.fsum(case.weight for case in cases)
            if whole > 1 + _ROUNDING:  # no probability can stand for that
                self.rescaled.append(name)
                frequency = 1.0 if cases[0].frequency is None else cases[0].frequency
                start = (self._event(f"{name}-factor", whole * frequency, True),)
                cases = [case._replace(weight=case.weight / whole) for case in cases]
            options.append(joined("and", [*start, self._mixture(name, cases)]))
        return joined("or", options)

    def _start(self, name: str, origin: str | None, frequency: float | None) -> tuple[Ref, ...]:
        return () if frequency is None else (self._initiator(origin or name, frequency),)

    def _mixture(self, name: str, cases: Sequence[Case]) -> Formula:
        """Exclusive cases: an event for "one of them", and then a binary tree of choices."""

        def choice(part: Sequence[Case]) -> Formula:
            if len({case.root for case in part}) == 1:
                return self._formula(name, part[0].root)
            # The lighter half goes first, so that no small weight is found by subtraction.
            halves = sorted((part[: len(part) // 2], part[len(part) // 2 :]), key=_weight)
            event = self._event(f"{name}-choice", _weight(halves[0]) / _weight(part))
            sides: list[Formula] = [event, Connective("not", (event,))]
            options = [
                joined("and", [s, choice(half)]) for s, half in zip(sides, halves, strict=True)
            ]
            return self._gate(f"{name}-case", joined("or", options))

        cases = [case for case in cases if case.weight]
        if not cases:
            return False
        share = [self._event(f"{name}-factor", _weight(cases))] if _weight(cases) < 1 else []
        return joined("and", [*share, choice(cases)])

    def _initiator(self, origin: str, frequency: float) -> Ref:
        if (origin, frequency) not in self._initiators:
            own = self._sequences.initiators.get(origin)
            source = own.source if own and own.frequency is None else None
            event = self._model.events.get(source.name if isinstance(source, Ref) else origin)
            stated = own.frequency if own else None
            expression = source if isinstance(source, ParameterRef) else stated
            if isinstance(event, BasicEvent) and event.initiator and self._is(event, frequency):
                ref = Ref(event.name, "basic-event")
            else:
                label = own.label if own else None
                new = BasicEvent(self._fresh(origin), expression, True, label=label)
                self.events.append(
                    new if self._is(new, frequency) else replace(new, expression=frequency)
                )
                ref = Ref(new.name, "basic-event")
            self._initiators[origin, frequency] = ref
        return self._initiators[origin, frequency]

    def _is(self, event: BasicEvent, value: float) -> bool:
        return self._sequences.flavours.own_value(event) == value

    def _formula(self, name: str, root: int) -> Formula:
        circuit = self._builder.circuit

        def is_leaf(node: int) -> bool:
            return any(x in self._known or x in self._written for x in (2 * node, 2 * node + 1))

        nodes = circuit.cone([root], is_leaf)
        senses = polarities(circuit, root, nodes)
        for node in nodes:
            if is_leaf(node):
                continue
            if variable := circuit.variables.get(node):
                own = self._builder.event(variable.name) == 2 * node
                house = isinstance(self._model.events.get(variable.name), HouseEvent)
                self._known[2 * node] = (
                    Ref(variable.name, "house-event" if house else "basic-event")
                    if own
                    else self._event(variable.name, variable.expression)
                )
                continue
            inputs, literal = circuit.inputs[node], 2 * node
            if not circuit.is_and(node):
                formula: Formula = Connective(
                    "atleast", tuple(map(self._use, inputs)), circuit.votes[node]
                )
            elif senses[node] == NEGATIVE:
                formula, literal = joined("or", [self._use(x ^ 1) for x in inputs]), literal + 1
            else:
                formula = joined("and", [self._use(x) for x in inputs])
            if literal == root:
                return formula
            self._known[literal] = self._gate(f"{name}-part", formula)
        return self._use(root)

    def _use(self, literal: int) -> Formula:
        for table in (self._known, self._written):
            if literal in table:
                return table[literal]
        return negated(self._use(literal ^ 1))

    def _gate(self, name: str, formula: Formula) -> Ref:
        self.gates.append(Gate(self._fresh(name), formula))
        return Ref(self.gates[-1].name, "gate")

    def _event(self, name: str, expression: Expression | None, initiator: bool = False) -> Ref:
        self.events.append(BasicEvent(self._fresh(name), expression, initiator))
        return Ref(self.events[-1].name, "basic-event")

    def _fresh(self, wanted: str) -> str:
        return self._new.like(wanted.replace(".", "-"))


def _weight(cases: Sequence[Case]) -> float:
    return math.fsum(case.weight for case in cases)
