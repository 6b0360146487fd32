"""Proof that a model which was read back means the same as the one that was written."""

from collections.abc import Sequence
from typing import NamedTuple, NoReturn

from ftx.bdd.equivalence import decide
from ftx.logic.build import Builder
from ftx.logic.circuit import Circuit, Variable
from ftx.logic.watch import Watch
from ftx.model.diagnostics import error
from ftx.model.elements import BasicEvent, Gate, HouseEvent
from ftx.model.errors import InternalError, ModelError
from ftx.model.evaluate import Evaluator
from ftx.model.model import Model


class Proof(NamedTuple):
    """How many gates and events were shown to be the same."""

    gates: int
    events: int


class _ByName(Circuit):
    """A circuit in which two models share the variables that have the same name."""

    def variable(self, variable: Variable) -> int:
        return super().variable(Variable(variable.name))


def prove(original: Model, copy: Model, tops: Sequence[str], watch: Watch) -> Proof:
    """Shows that two valid models agree on each of the original's gates and events.

    The copy may have more gates, but just these `tops`. Raises `InternalError` otherwise.
    """
    if changed := {*tops} ^ {*copy.top_names}:
        _fail(f"{min(changed)} is a top in only one of them")
    _same_data(original, copy)
    for gate in original.gates:
        if not isinstance(copy.events.get(gate.name), Gate):
            _fail(f"gate {gate.name} is missing")
    watch.stage("Proving the conversion")
    doubtful = _locally_different(original, copy, watch)
    circuit = _ByName()
    before, after = Builder(original, circuit), Builder(copy, circuit)
    pairs = [(before.event(name), after.event(name)) for name in doubtful]
    for name, decision in zip(doubtful, decide(circuit, pairs, watch), strict=True):
        if decision.equal is None:
            _fail(f"the comparison of gate {name} is undecided")
        if not decision.equal:
            true = sorted(circuit.variables[node].name for node in decision.witness or ())
            _fail(f"gate {name} differs when the true events are {{{', '.join(true)}}}")
    return Proof(len(original.gates), len(original.basic_events) + len(original.house_events))


def _locally_different(original: Model, copy: Model, watch: Watch) -> list[str]:
    """The gates whose own definitions do not agree when the gates under them are free variables.

    By induction from the leaves, the others are equal if these are. Each comparison spans one
    definition, so the proof is quick even for a model that is too large to solve.
    """
    circuit = _ByName()
    free = {gate.name: circuit.variable(Variable(gate.name)) for gate in original.gates}
    before, after = Builder(original, circuit), Builder(copy, circuit)
    before.literals.update(free)
    after.literals.update(free)
    pairs = {}
    for gate in original.gates:
        twin = copy.events[gate.name]
        assert isinstance(twin, Gate)
        a, b = before.formula(gate.formula), after.formula(twin.formula)
        if a != b:
            pairs[gate.name] = (a, b)
    decisions = decide(circuit, list(pairs.values()), watch)
    return [name for name, decision in zip(pairs, decisions, strict=True) if not decision.equal]


def _same_data(original: Model, copy: Model) -> None:
    before, after = Evaluator(original), Evaluator(copy)
    for event in original.basic_events:
        twin = copy.events.get(event.name, BasicEvent(event.name))
        if not isinstance(twin, BasicEvent) or twin.initiator != event.initiator:
            _fail(f"{event.name} is another kind of event")
        if (a := _value(before, event)) != (b := _value(after, twin)):
            _fail(f"the value of {event.name} is {b} instead of {a}")
    for house in original.house_events:
        twin = copy.events.get(house.name, house)  # absent where it is built into the logic
        if not isinstance(twin, HouseEvent) or twin.value != house.value:
            _fail(f"house event {house.name} differs")
    for event in copy.basic_events:
        if event.expression is not None and event.name not in original.events:
            _fail(f"{event.name} has gained a value")


def _value(evaluator: Evaluator, event: BasicEvent) -> object:
    """The point value, or the expression itself where there is none."""
    try:
        return None if event.expression is None else evaluator.value(event.expression)
    except ModelError:
        return event.expression


def _fail(reason: str) -> NoReturn:
    message = f"the output was not proved to mean the same as the model: {reason}"
    fix = "nothing was written; report this as a defect of ftx, and try another format"
    raise InternalError(error("proof-failed", message, fix=fix))
