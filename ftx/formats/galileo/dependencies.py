"""Functional dependencies as static logic: a dependent event fails by itself or by a trigger."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ftx.core.diagnostics import error
from ftx.core.errors import ModelError
from ftx.formats.galileo.statements import Dynamic
from ftx.model.elements import BasicEvent, Gate
from ftx.model.formula import Connective, Formula, Ref, references
from ftx.model.model import Model
from ftx.model.naming import FreshNames
from ftx.model.transform import mapped

_MOST_GATES = 100_000


def with_dependencies(model: Model, dependencies: Sequence[Dynamic], gone: set[str]) -> Model:
    """The model with a gate in place of each dependent event. The event keeps its name."""
    fresh = FreshNames(model.events)
    triggers: dict[str, list[Formula]] = defaultdict(list)
    probabilities = []
    for each in dependencies:
        trigger: Formula = each.inputs[0]
        if each.inputs[0].name in gone:
            continue
        if each.chance != 1:
            label = f"The failure of {each.inputs[0].name} spreads"
            probabilities.append(
                BasicEvent(each.name, each.chance, label=label, location=each.where)
            )
            trigger = Connective("and", (trigger, Ref(each.name, "basic-event")))
        for ref in each.inputs[1:]:
            if ref.name not in gone and trigger not in triggers[ref.name]:
                triggers[ref.name].append(trigger)
    forced = {name: fresh.like(f"{name}_or_trigger") for name in triggers}
    gates = [_redirected(gate, forced) for gate in model.gates]
    for name, causes in triggers.items():
        args = (Ref(name, "basic-event"), *(_redirected(cause, forced) for cause in causes))
        label, where = f"{name} fails, or is made to fail", model.events[name].location
        gates.append(Gate(forced[name], Connective("or", args), label=label, location=where))
    return replace(
        model,
        gates=tuple(_unrolled(gates, {*forced.values()}, fresh)),
        basic_events=(*model.basic_events, *probabilities),
        tops=tuple(forced.get(top, top) for top in model.tops),
    )


def _redirected(item: Any, names: Mapping[str, str]) -> Any:
    def edit(part: Any) -> Any:
        moved = isinstance(part, Ref) and part.name in names
        return Ref(names[part.name], "gate", part.line) if moved else part

    return mapped(item, edit)


def _unrolled(gates: list[Gate], forced: Collection[str], fresh: FreshNames) -> list[Gate]:
    """Without the loops of events that trigger each other.

    Failures spread in rounds. Each forces one more event or is the last, so a loop has a copy for
    each of its dependent events, whose triggers are read in the copy before.
    """
    looped = _looped(gates)
    rounds = sum(gate.name in forced for gate in looped)
    if not rounds:
        return gates
    if rounds * len(looped) > _MOST_GATES:
        message = f"{rounds:,} dependent events trigger each other, which is too many to unroll"
        raise ModelError(error("galileo-dynamic-gate", message, looped[0].location, "use Storm"))
    names = {gate.name for gate in looped}
    found = [gate for gate in gates if gate.name not in names]
    before: dict[str, str] = {}
    for left in range(rounds, -1, -1):
        now = {gate.name: fresh.after(gate.name) if left else gate.name for gate in looped}
        for gate in looped:
            formula = gate.formula
            if gate.name in forced and not before:
                assert isinstance(formula, Connective)
                formula = formula.args[0]
            formula = _redirected(formula, before if gate.name in forced else now)
            found.append(replace(gate, name=now[gate.name], formula=formula))
        before = now
    return found


def _looped(gates: Sequence[Gate]) -> list[Gate]:
    """The gates on loops and between them: what is left when ends are cut off, again and again."""
    below = {gate.name: {ref.name for ref in references(gate.formula)} for gate in gates}
    above: dict[str, set[str]] = {name: set() for name in below}
    for name, inputs in below.items():
        inputs -= {each for each in inputs if each not in above}
        for each in inputs:
            above[each].add(name)
    pending, left = list(below), set(below)
    while pending:
        if (name := pending.pop()) in left and not (below[name] and above[name]):
            left.remove(name)
            for near, back in ((below, above), (above, below)):
                for each in near[name]:
                    back[each].discard(name)
                    pending.append(each)
    return [gate for gate in gates if gate.name in left]
