"""Proof that a model which was read back means the same as the one that was written."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, NoReturn

from ftx.analysis.sameness import differences, shared_houses, switchable
from ftx.conversion.lowering.pipeline import Lowered
from ftx.core.diagnostics import error
from ftx.core.errors import InternalError
from ftx.core.limits import Limits
from ftx.equivalence.comparison import decide
from ftx.formats.features import LAYERS, TREES
from ftx.logic.circuit import Circuit, Variable
from ftx.logic.event_trees.written_initiators import written_initiators
from ftx.logic.from_model import Builder
from ftx.logic.votes import ladder
from ftx.model.elements import BasicEvent, Element, Gate, HouseEvent
from ftx.model.formula import Connective, Formula
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator


class Proof(NamedTuple):
    """How many gates, events and sequences were shown to be the same."""

    gates: int
    events: int
    sequences: int = 0


class _ByName(Circuit):
    """A circuit in which two models share the variables that have the same name."""

    def variable(self, variable: Variable) -> int:
        return super().variable(Variable(variable.name))


class _Unrolled(Builder):
    """Builds each vote by its recurrence, so that a ladder of gates has the very same nodes.

    At least k of i arguments are true if k of the first i − 1 are, or k − 1 of them and the last.
    The lowering has a ladder of its own, so that a fault in one cannot prove itself.
    """

    def formula(self, formula: Formula) -> int:
        if not isinstance(formula, Connective) or formula.op != "atleast":
            return super().formula(formula)
        return ladder(self.circuit, formula.min or 0, list(map(self.formula, formula.args)))


def prove(lowered: Lowered, copy: Model, limits: Limits) -> Proof:
    """Shows that a valid copy agrees with the lowered model's meaning in all that is quantified.

    "The same" is as `sameness` defines it. The copy may have more gates, but no other tops.
    Raises `InternalError` otherwise.
    """
    original = lowered.meaning
    if changed := {*lowered.tops} ^ {*copy.top_names}:
        _fail(f"{min(changed)} is a top in only one of them")
    leaves = (*original.basic_events, *original.house_events)
    events = {*(event.name for event in leaves), *original.ccf_members}
    sequences = sum(len(tree.sequences) for tree in lowered.model.event_trees)
    proof = Proof(len(original.gates), len(events), sequences)
    limits.stage("Proving the conversion")
    if lowered.flattening:
        from ftx.conversion.proof_event_trees import flattening_difference

        if reason := flattening_difference(*lowered.flattening, limits):
            _fail(reason)
    if _equal(original, copy):
        return proof
    _same_definitions(lowered, copy)
    if original.ccf_groups or copy.ccf_groups:
        from ftx.model.ccf import expand

        original, copy = expand(original), expand(copy)
    _same_data(original, copy)
    alike = _same_gates(original, copy, limits)
    _same_initiators(original, copy)
    # Set instructions reach into gates and expressions, so those must agree in every setting.
    before, after = _layers(original), _layers(copy)
    if any((*before, *after)) and not (alike and lowered.expressions and _equal(before, after)):
        from ftx.conversion.proof_event_trees import difference

        if reason := difference(original, copy, limits):
            _fail(reason)
    _same_facts(lowered, copy)
    return proof


def _equal(a: object, b: object) -> bool:
    try:
        return a == b
    except RecursionError:  # very deep forks; the long way needs no recursion
        return False


def _layers(model: Model) -> list[object]:
    return [getattr(model, LAYERS[feature].name) for feature in ("substitutions", *sorted(TREES))]


def _same_definitions(lowered: Lowered, copy: Model) -> None:
    """Even a definition that takes part in no result must not go missing."""
    for feature, part in LAYERS.items():
        written, found = (len(getattr(model, part.name)) for model in (lowered.model, copy))
        if found < written or (found > written and feature != "event-trees"):  # rows repeat one
            _fail(f"it has {found} {feature.replace('-', ' ')} instead of {written}")
    for feature in ("extern-libraries", "extern-functions"):
        for ours in getattr(lowered.meaning, LAYERS[feature].name):
            if _bare(ours) not in map(_bare, getattr(copy, LAYERS[feature].name)):
                _fail(f"the declaration of {ours.name} differs")


def _bare(item: Element) -> Element:
    return replace(item, label=None, attributes=())


def _same_facts(lowered: Lowered, copy: Model) -> None:
    """Laws, distributions, totals, rules and flags. A format may imply a convention of its own."""
    stated = lowered.stated
    for change in differences(
        stated, replace(copy, convention=stated.convention and copy.convention)
    ):
        _fail(f"the {change.kind} of {change.name} is {change.b} instead of {change.a}")
    if lowered.expressions and stated.mission_time != copy.mission_time:
        _fail("the mission time differs")


def _same_initiators(original: Model, copy: Model) -> None:
    """With the same logic and data, these settle the frequency of each gate."""
    before, after = written_initiators(original), written_initiators(copy)
    for gate in original.gates:
        if changed := before.get(gate.name, frozenset()) ^ after.get(gate.name, frozenset()):
            _fail(f"the initiator {min(changed)} counts for {gate.name} in only one of them")


def _same_gates(original: Model, copy: Model, limits: Limits) -> bool:
    """Proves each gate, and says whether each definition agreed on its own."""
    for gate in original.gates:
        if not isinstance(copy.events.get(gate.name), Gate):
            _fail(f"gate {gate.name} is missing")
    doubtful = _locally_different(original, copy, limits)
    _same_functions(original, copy, doubtful, limits)
    return not doubtful


def _same_functions(original: Model, copy: Model, names: Sequence[str], limits: Limits) -> None:
    """Compares the named gates in full, down to the basic and house events."""
    circuit = _ByName()
    houses = shared_houses(original, copy)
    before, after = (switchable(Builder(each, circuit), houses) for each in (original, copy))
    pairs = [(before.event(name), after.event(name)) for name in names]
    for name, decision in zip(names, decide(circuit, pairs, limits), strict=True):
        if decision.equal is None:
            _fail(f"the comparison of gate {name} is undecided")
        if not decision.equal:
            true = sorted(circuit.variables[node].name for node in decision.witness or ())
            _fail(f"gate {name} differs when the true events are {{{', '.join(true)}}}")


def _locally_different(original: Model, copy: Model, limits: Limits) -> list[str]:
    """The gates whose own definitions do not agree when the gates under them are free variables.

    By induction from the leaves, the others are equal if these are. Each comparison spans one
    definition, so the proof is quick even for a model that is too large to solve.
    """
    circuit = _ByName()
    houses = shared_houses(original, copy)
    free = {gate.name: circuit.variable(Variable(gate.name)) for gate in original.gates}
    before, after = (switchable(Builder(each, circuit), houses) for each in (original, copy))
    before.literals.update(free)
    after.literals.update(free)
    unrolled = _Unrolled(original, circuit)
    unrolled.literals.update(before.literals)
    pairs = {}
    for gate in original.gates:
        twin = copy.events[gate.name]
        assert isinstance(twin, Gate)
        a, b = before.formula(gate.formula), after.formula(twin.formula)
        if a != b:
            ladder = unrolled.formula(gate.formula)
            pairs[gate.name] = (ladder if ladder == b else a, b)
    decisions = decide(circuit, list(pairs.values()), limits)
    return [name for name, decision in zip(pairs, decisions, strict=True) if not decision.equal]


def _same_data(original: Model, copy: Model) -> None:
    before, after = Evaluator(original), Evaluator(copy)
    for event in original.basic_events:
        twin = copy.events.get(event.name, BasicEvent(event.name))
        if not isinstance(twin, BasicEvent) or twin.initiator != event.initiator:
            _fail(f"{event.name} is another kind of event")
        a = before.value_or(event.expression, event.expression)
        if a != (b := after.value_or(twin.expression, twin.expression)):
            _fail(f"the value of {event.name} is {b} instead of {a}")
    for house in original.house_events:
        twin = copy.events.get(house.name, house)  # absent where it is built into the logic
        if not isinstance(twin, HouseEvent) or twin.value != house.value:
            _fail(f"house event {house.name} differs")
    for event in copy.basic_events:
        if event.expression is not None and event.name not in original.events:
            _fail(f"{event.name} has gained a value")


def _fail(reason: str) -> NoReturn:
    message = f"the output was not proved to mean the same as the model: {reason}"
    fix = "nothing was written; report this as a defect of ftx, and try another format"
    raise InternalError(error("proof-failed", message, fix=fix))
