"""A model's data and logic, in a form that does not depend on how its files are laid out."""

import hashlib
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ftx.analysis.sameness import facts, switchable
from ftx.analysis.sameness.data import frequency_name
from ftx.analysis.sameness.facts import PRESENT
from ftx.analysis.sameness.logic import formula_text, named_gates
from ftx.core.errors import ModelError
from ftx.logic.circuit import Circuit, Variable
from ftx.logic.event_trees.cases import constraints
from ftx.logic.from_model import Builder
from ftx.logic.selection import targets
from ftx.logic.targets import Target
from ftx.model.elements import Element
from ftx.model.expression import Expression, ParameterRef
from ftx.model.formula import Connective, Formula
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator

_LONGEST_TEXT = 160


def top_key(name: str, kind: str, initiator: str | None, alignment: str | None) -> str:
    """What tells a top from all others of its model."""
    key = f"{initiator}/{name}" if kind == "sequence" and initiator else name
    return f"{key} in {alignment}" if alignment else key


def snapshot(model: Model, tops: Sequence[str] = ()) -> dict[str, Any]:
    """The value of each event, each gate's formula, the facts, and fingerprints of the logic.

    `tops` are asked for besides the model's own. "version-1" has what that version of the baseline
    recorded otherwise.
    """
    gates = tuple(replace(gate, formula=_sorted(gate.formula)) for gate in model.gates)
    builder = Builder(replace(model, gates=gates))
    evaluator = Evaluator(builder.model)

    def value(expression: Expression | None) -> float | None:
        found = evaluator.value_or(expression, None)  # some have one only on a path of a tree
        return None if found is None else float(f"{found:.14g}")

    events: dict[str, Any] = {e.name: value(e.expression) for e in builder.model.basic_events}
    events |= {e.name: e.value for e in model.house_events}
    for initiator in model.initiating_events:
        if initiator.frequency is not None:
            events[frequency_name(initiator.name)] = value(initiator.frequency)
    logic = {gate.name: _fingerprint(gate.formula) for gate in model.gates}
    for mission in model.missions:
        logic[f"{mission.name} (mission)"] = ", ".join(phase.top.name for phase in mission.phases)
        for phase in mission.phases:
            events[f"{phase.name} (hours in {mission.name})"] = phase.duration
        for data in mission.components:
            for phase, number in zip(mission.phases, data.values, strict=True):
                events[f"{data.name} ({data.kind}: {phase.name} of {mission.name})"] = number
    rates = {
        frequency_name(each.name): value(each.source)
        for each in model.initiating_events
        if each.frequency is None and isinstance(each.source, ParameterRef)
    }
    stated = facts(builder.model)
    stated.pop("mission", None)  # among the gates and events
    if starts := [each.name for each in model.basic_events if each.initiator]:
        stated["initiator"] = dict.fromkeys(starts, PRESENT)
    if any("t" in re.split(r"[(), /]", law) for law in stated.get("law", {}).values()):
        stated["setting"] = {"mission time": f"{model.hours:.14g} h"}
    for each in constraints(model):
        stated.setdefault("substitution", {})[formula_text(each, {})] = PRESENT
    first: dict[str, Any] = {"events": events, "sequences": _first_sequences(builder)}
    if "mard" in model.formats:
        drawn = {
            x.name
            for x in model.sequences
            if x.location and x.location.file.lower().endswith(".etl")
        }
        first["mard"] = {
            "parameters": {each.name: value(each.expression) for each in model.parameters},
            "drawn": [key for key in first["sequences"] if key.partition("/")[2] in drawn],
        }
    return {
        "events": events | rates,
        "gates": logic,
        **_fingerprints(builder, tops),
        "facts": stated,
        "cutoff": model.cutoff,
        "version-1": first,
    }


def places(model: Model) -> dict[str, Any]:
    """The file and line of each name that a snapshot or a result may hold."""
    elements: list[Element] = [*model.sequences, *model.initiating_events, *model.parameters]
    elements += [*model.ccf_groups, *model.events.values()]
    found = {each.name: each.location for each in elements if each.location}
    others = (*model.consequences, *model.consequence_groups, *model.flag_sets, *model.change_sets)
    found = {each.name: each.location for each in others if each.location} | found
    found |= {f"rule {n}": x.location for n, x in enumerate(model.cut_set_rules, 1) if x.location}
    for each in model.flag_sets:
        lines = ((flag.name, each.at(flag.line)) for flag in each.flags)
        found |= {f"{name} in {each.name}": where for name, where in lines if where}
    return {name: group.location for name, group in model.ccf_members.items()} | found


def _digest(parts: Iterable[object]) -> str:
    return hashlib.sha256(ascii(list(parts)).encode()).hexdigest()[:16]


def _sorted(formula: Formula) -> Formula:
    """The circuit folds a long xor from the left, so the order of arguments would show in it."""
    if not isinstance(formula, Connective):
        return formula
    args = list(map(_sorted, formula.args))
    if formula.op in ("xor", "iff"):
        args.sort(key=lambda each: formula_text(each, {}))
    return replace(formula, args=tuple(args))


def _fingerprint(formula: Formula) -> str:
    """The text itself where it is short, so that a reviewer can read the change."""
    text = formula_text(formula, {})
    if len(text) <= _LONGEST_TEXT or not isinstance(formula, Connective):
        return text
    return f"{text.partition('(')[0]}({len(formula.args)} inputs, #{_digest([text])})"


class _Marks:
    """A fingerprint of each literal under some roots, in which gates have no names."""

    def __init__(
        self, circuit: Circuit, roots: Iterable[int], leaf: Callable[[Variable], list[object]]
    ) -> None:
        self._marks = {0: "false"}
        for node in circuit.cone(roots):
            if variable := circuit.variables.get(node):
                self._marks[node] = _digest(leaf(variable))
            else:
                self._marks[node] = _digest([circuit.votes[node], *self.of(circuit.inputs[node])])

    def of(self, literals: Iterable[int]) -> list[str]:
        return sorted("/" * (x & 1) + self._marks[x >> 1] for x in literals)


def _key(target: Target) -> str:
    return top_key(target.name, target.kind, target.initiator, target.alignment)


def _fingerprints(plain: Builder, tops: Sequence[str]) -> dict[str, dict[str, str]]:
    """Those of the sequences, and of the gates that count by name, in every setting."""
    model = plain.model
    builder = switchable(Builder(model), (house.name for house in model.house_events))
    try:
        chosen = targets(builder)
    except ModelError:  # not every setting is valid, so only the gates' own texts can vouch
        builder, chosen = plain, [top for top in targets(plain) if top.kind == "sequence"]
        named = {}
    else:
        gates = [*named_gates(model), *(name for name in tops if name in model.events)]
        named = {name: builder.event(name) for name in gates}
    evaluator = Evaluator(model)

    def leaf(variable: Variable) -> list[object]:
        own = getattr(model.events.get(variable.name), "expression", None)
        if variable.expression is None or variable.expression == own:
            return [variable.name]
        return [variable.name, f"{evaluator.value(variable.expression):.10g}"]

    roots = [case.root for top in chosen for case in (*top.cases, *top.given)]
    marks = _Marks(builder.circuit, [*roots, *named.values()], leaf)
    found: dict[str, dict[str, str]] = {"sequences": {}, "logic": {}}
    found["logic"] = {name: _digest(marks.of([root])) for name, root in named.items()}
    for top in chosen:
        cases = sorted(
            f"{marks.of([case.root])} {case.weight:.10g} {case.origin} {case.phase}"
            for case in top.cases
        )
        section = found["sequences" if top.kind == "sequence" else "logic"]
        section[_key(top)] = _digest([section.get(_key(top)), *cases])
    return found


def _first_sequences(builder: Builder) -> dict[str, str]:
    """The fingerprints of version 1, which knew only the present setting."""
    tops = targets(builder) if builder.model.event_trees else []
    sequences = [top for top in tops if top.kind == "sequence"]
    roots = (case.root for top in sequences for case in top.cases)
    marks = _Marks(builder.circuit, roots, lambda variable: [variable.name])
    return {_key(top): _digest(marks.of(case.root for case in top.cases)) for top in sequences}
