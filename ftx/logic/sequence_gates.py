"""Event trees as gates, for formats that hold fault trees only."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from ftx.logic.build import Builder
from ftx.logic.cases import constraints
from ftx.logic.circuit import TRUE
from ftx.logic.polarity import NEGATIVE, polarities
from ftx.logic.selection import every_sequence
from ftx.logic.sequences import Sequences
from ftx.logic.targets import Case, Target
from ftx.model.ccf import expand
from ftx.model.elements import BasicEvent, Element, Gate
from ftx.model.expression import Expression, ParameterRef
from ftx.model.formula import Connective, Formula, Operator, Ref, references
from ftx.model.fresh_names import FreshNames, taken_names
from ftx.model.instructions import SetFormula
from ftx.model.mapping import mapped
from ftx.model.model import Model

_ROUNDING = 1e-12


class Lost(NamedTuple):
    """Something that gates cannot express."""

    feature: str
    what: str
    names: tuple[str, ...]
    changes_results: bool


class Flattened(NamedTuple):
    """A model of fault trees, and what it lacks of the original."""

    model: Model
    lost: tuple[Lost, ...]


def flatten(model: Model) -> Flattened:
    """A valid model with a top gate for each sequence, and declarative substitutions as logic.

    Common-cause groups are expanded too, if there is anything else to do.
    """
    layers = (
        model.event_trees,
        model.initiating_events,
        model.initiating_event_groups,
        model.rules,
    )
    if not any((*layers, model.consequence_groups, model.alignments, constraints(model))):
        kept = tuple(each for each in model.substitutions if not each.declarative)
        same = kept == model.substitutions
        return Flattened(model if same else replace(model, substitutions=kept), ())
    sequences = Sequences(Builder(_with_tops_apart(replace(model, alignments=()))))
    targets = [sequences.sequence(*pair, None) for pair in every_sequence(sequences)[0]]
    writer = _Writer(sequences)
    tops = writer.sequences(targets)
    base = sequences.model
    gates = writer.constrained()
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
    )
    if base.tops or {*flat.top_names} != {*tops, *base.top_names}:
        flat = replace(flat, tops=(*tops, *base.top_names))
    return Flattened(flat, tuple(each for each in _lost(model, sequences, writer) if each.names))


def _lost(model: Model, sequences: Sequences, writer: "_Writer") -> Iterator[Lost]:
    def names(*groups: Sequence[Element]) -> tuple[str, ...]:
        return tuple(each.name for group in groups for each in group)

    what = "the forks of event trees; each sequence is a gate"
    yield Lost("event-trees", what, names(model.event_trees), False)
    yield Lost("rules", "rules, which are built into the gates", names(model.rules), False)
    yield Lost("initiating-event-groups", "groups", names(model.initiating_event_groups), False)
    what = "consequences, and so their totals"
    yield Lost("consequences", what, names(model.consequences, model.consequence_groups), False)
    what = "alignments; the gates have the settings that hold outside any phase"
    yield Lost("alignments", what, names(model.alignments), True)
    declarative = [each for each in model.substitutions if each.declarative]
    what = "declarative substitutions as such; they are built into the gates"
    yield Lost("substitutions", what, names(declarative), False)
    mixed = {ref.name for rule in constraints(model) for ref in references(rule)}
    what = "substitutions over initiators, which would count as initiators of every top"
    yield Lost(
        "substitutions", what, tuple(sorted(mixed & sequences.cases.initiators.keys())), True
    )
    what = "the cut sets of sequences with collected factors; exact values are kept"
    yield Lost("event-trees", what, tuple(writer.weighted), False)
    what = "conditional probabilities; the value of each sequence is kept, as a frequency"
    yield Lost("initiating-events", what, tuple(dict.fromkeys(writer.rescaled)), False)
    used = {*sequences.trees, *(each.initiating_event for each in model.consequences)}
    what = "initiating events that start no event tree"
    yield Lost("initiating-events", what, tuple(sorted(sequences.initiators.keys() - used)), False)


def _with_tops_apart(model: Model) -> Model:
    """The same model, in which nothing uses a top: constraints are about to be added to each."""
    if not constraints(model):
        return model
    model = replace(expand(model))  # with no other gate, the members of groups become the tops
    used = {ref.name for _, refs in model.uses for ref in refs}.intersection(model.top_names)
    fresh = FreshNames(taken_names(model))
    inner = {g.name: fresh.after(g.local_name) for g in model.gates if g.name in used}

    def edit(item: Any) -> Any:
        if isinstance(item, Gate) and item.name in inner:
            return Gate(inner[item.name], item.formula, scope=item.scope, location=item.location)
        moved = isinstance(item, Ref | SetFormula) and item.name in inner
        return replace(item, name=inner[item.name]) if moved else item

    if not inner:
        return model
    tops = [replace(g, formula=Ref(inner[g.name], "gate")) for g in model.gates if g.name in inner]
    below = mapped(model, edit)
    return replace(below, gates=(*below.gates, *tops), tops=model.top_names)


class _Writer:
    """Writes cases as gates, over the model's own gates wherever those mean the same."""

    def __init__(self, sequences: Sequences) -> None:
        self.gates: list[Gate] = []
        self.events: list[BasicEvent] = []
        self.weighted: list[str] = []
        self.rescaled: list[str] = []
        self._sequences = sequences
        self._model = sequences.model
        self._builder = sequences.flavours.builder
        self._taken = {name.casefold() for name in self._model.events}
        self._numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(2))
        self._initiators: dict[tuple[str | None, float], Ref] = {}
        self._known: dict[int, Formula] = {TRUE: True, TRUE ^ 1: False}
        gates = [(self._builder.event(g.name), Ref(g.name, "gate")) for g in self._model.gates]
        self._written: dict[int, Formula] = {}
        for literal, formula in (*sequences.flavours.written.items(), *gates):
            if not any(sequences.written_under(ref.name) for ref in references(formula)):
                self._written.setdefault(literal, formula)

    def sequences(self, targets: Sequence[Target]) -> list[str]:
        """Adds a gate for each sequence, and gives their names."""
        uses = Counter(target.name.casefold() for target in targets)
        free = {name for name, n in uses.items() if n == 1} - self._taken
        self._taken |= free
        names = [
            t.name if t.name.casefold() in free else self._fresh(f"{t.initiator}-{t.name}")
            for t in targets
        ]
        defined = {each.name: each for tree in self._model.event_trees for each in tree.sequences}
        tops = []
        for name, target in zip(names, targets, strict=True):
            own = defined[target.name]
            formula = self._sequence(name, target)
            tops.append(Gate(name, formula, label=own.label, attributes=own.attributes))
        self.gates[:0] = tops
        return names

    def constrained(self) -> Sequence[Gate]:
        """The model's gates, with the constraints on each top."""
        rules, tops = constraints(self._model), set(self._model.top_names)
        if not rules or not tops:
            return self._model.gates
        # Under the constraint a top equals its old self, so other users of it are not affected.
        rule = self._gate("constraints", _join("and", rules))
        return [
            replace(gate, formula=_join("and", [gate.formula, rule])) if gate.name in tops else gate
            for gate in self._model.gates
        ]

    def _sequence(self, name: str, target: Target) -> Formula:
        groups: dict[tuple[str | None, float | None], list[Case]] = defaultdict(list)
        for case in target.cases:
            groups[case.origin, case.frequency].append(case)
        if target.given:
            self.rescaled.append(name)
        if any(case.weight != 1 for case in target.cases):
            self.weighted.append(name)
        options = []
        for (origin, frequency), cases in groups.items():
            whole = math.fsum(case.weight for case in cases)
            if whole > 1 + _ROUNDING:  # no probability can stand for that
                self.rescaled.append(name)
                origin, frequency = (
                    f"{name}-factor",
                    whole * (1 if frequency is None else frequency),
                )
                cases = [case._replace(weight=case.weight / whole) for case in cases]
            start = [] if frequency is None else [self._initiator(origin or name, frequency)]
            options.append(_join("and", [*start, self._mixture(name, cases)]))
        return _join("or", options)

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
                _join("and", [s, choice(half)]) for s, half in zip(sides, halves, strict=True)
            ]
            return self._gate(f"{name}-case", _join("or", options))

        cases = [case for case in cases if case.weight]
        if not cases:
            return False
        share = [self._event(f"{name}-factor", _weight(cases))] if _weight(cases) < 1 else []
        return _join("and", [*share, choice(cases)])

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
                self._known[2 * node] = (
                    Ref(variable.name, "basic-event")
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
                formula, literal = _join("or", [self._use(x ^ 1) for x in inputs]), literal + 1
            else:
                formula = _join("and", [self._use(x) for x in inputs])
            if literal == root:
                return formula
            self._known[literal] = self._gate(f"{name}-part", formula)
        return self._use(root)

    def _use(self, literal: int) -> Formula:
        for table in (self._known, self._written):
            if literal in table:
                return table[literal]
        opposite = self._use(literal ^ 1)
        if isinstance(opposite, Connective) and opposite.op == "not":
            return opposite.args[0]
        return Connective("not", (opposite,))

    def _gate(self, name: str, formula: Formula) -> Ref:
        self.gates.append(Gate(self._fresh(name), formula))
        return Ref(self.gates[-1].name, "gate")

    def _event(self, name: str, expression: Expression | None) -> Ref:
        self.events.append(BasicEvent(self._fresh(name), expression))
        return Ref(self.events[-1].name, "basic-event")

    def _fresh(self, wanted: str) -> str:
        name = wanted = wanted.replace(".", "-")
        while name.casefold() in self._taken:
            name = f"{wanted}-{next(self._numbers[wanted])}"
        self._taken.add(name.casefold())
        return name


def _weight(cases: Sequence[Case]) -> float:
    return math.fsum(case.weight for case in cases)


def _join(op: Operator, formulas: Sequence[Formula]) -> Formula:
    args: list[Formula] = []
    for formula in formulas:
        if isinstance(formula, Connective) and formula.op == op:
            args += formula.args
        elif formula is not (op == "and"):
            args.append(formula)
    args = list(dict.fromkeys(args))
    return Connective(op, tuple(args)) if args[1:] else args[0] if args else op == "and"
