"""A model's data and logic, in a form that does not depend on how its files are laid out."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ftx.logic.build import Builder
from ftx.logic.targets import targets
from ftx.model.elements import Element
from ftx.model.errors import ModelError
from ftx.model.evaluate import Evaluator
from ftx.model.expression import Expression
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model

_LONGEST_TEXT = 160


def top_key(name: str, kind: str, initiator: str | None, alignment: str | None) -> str:
    """What tells a top from all others of its model."""
    key = f"{initiator}/{name}" if kind == "sequence" and initiator else name
    return f"{key} in {alignment}" if alignment else key


def snapshot(model: Model) -> dict[str, Any]:
    """The value of each event, and a fingerprint of each gate and of each sequence's logic."""
    gates = tuple(replace(gate, formula=_canonical(gate.formula)[1]) for gate in model.gates)
    builder = Builder(replace(model, gates=gates))
    evaluator = Evaluator(builder.model)

    def value(expression: Expression | None) -> float | None:
        try:
            return None if expression is None else float(f"{evaluator.value(expression):.14g}")
        except ModelError:  # it has a value only along a path of an event tree
            return None

    events: dict[str, Any] = {e.name: value(e.expression) for e in builder.model.basic_events}
    events |= {e.name: e.value for e in model.house_events}
    for initiator in model.initiating_events:
        if initiator.frequency is not None:
            events[f"{initiator.name} (frequency)"] = value(initiator.frequency)
    logic = {gate.name: _fingerprint(gate.formula) for gate in model.gates}
    for mission in model.missions:
        logic[f"{mission.name} (mission)"] = ", ".join(phase.top.name for phase in mission.phases)
        for phase in mission.phases:
            events[f"{phase.name} (hours in {mission.name})"] = phase.duration
        for data in mission.components:
            for phase, number in zip(mission.phases, data.values, strict=True):
                events[f"{data.name} ({data.kind}: {phase.name} of {mission.name})"] = number
    return {
        "events": events,
        "gates": logic,
        "sequences": _sequences(builder) if model.event_trees else {},
    }


def places(model: Model) -> dict[str, Any]:
    """The file and line of each name that a snapshot or a result may hold."""
    elements: list[Element] = [s for tree in model.event_trees for s in tree.sequences]
    elements += [*model.initiating_events, *model.parameters, *model.ccf_groups]
    elements += model.events.values()
    found = {each.name: each.location for each in elements if each.location}
    return {name: group.location for name, group in model.ccf_members.items()} | found


def _digest(parts: Iterable[object]) -> str:
    return hashlib.sha256(ascii(list(parts)).encode()).hexdigest()[:16]


def _canonical(formula: Formula) -> tuple[str, Formula]:
    """The formula with its arguments sorted, as text and as itself."""
    if not isinstance(formula, Connective):
        return formula.name if isinstance(formula, Ref) else str(formula).lower(), formula
    args = [_canonical(each) for each in formula.args]
    if formula.op != "imply":
        args.sort(key=lambda pair: pair[0])
    operator = " ".join(str(x) for x in (formula.op, formula.min, formula.max) if x is not None)
    text = f"{operator}({', '.join(text for text, _ in args)})"
    return text, replace(formula, args=tuple(each for _, each in args))


def _fingerprint(formula: Formula) -> str:
    """The text itself where it is short, so that a reviewer can read the change."""
    text = _canonical(formula)[0]
    if len(text) <= _LONGEST_TEXT or not isinstance(formula, Connective):
        return text
    return f"{text.partition('(')[0]}({len(formula.args)} inputs, #{_digest([text])})"


def _sequences(builder: Builder) -> dict[str, str]:
    sequences = [target for target in targets(builder) if target.kind == "sequence"]
    circuit, marks = builder.circuit, {0: "false"}

    def mark(literals: Iterable[int]) -> list[str]:
        return sorted("/" * (x & 1) + marks[x >> 1] for x in literals)

    for node in circuit.cone(case.root for target in sequences for case in target.cases):
        if variable := circuit.variables.get(node):
            marks[node] = _digest([variable.name])
        else:
            marks[node] = _digest([circuit.votes[node], *mark(circuit.inputs[node])])
    return {
        top_key(t.name, t.kind, t.initiator, t.alignment): _digest(mark(c.root for c in t.cases))
        for t in sequences
    }
