"""Pushes negation down to the events, for a format that cannot negate a gate."""

from dataclasses import replace

from ftx.formats.features import Features
from ftx.formats.reshaping import reshape
from ftx.model.elements import Gate
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.fresh_names import FreshNames, taken_names
from ftx.model.model import Model

_NEGATING = frozenset(("not", "nand", "nor", "xor", "iff", "imply", "cardinality"))


def reshape_without_negated_gates(model: Model, holds: Features, title: str) -> Model:
    """`reshape`, and then a dual gate, by De Morgan's laws, for each gate that is used negated."""
    model = reshape(model, (holds - _NEGATING) | {"negated-arguments"}, title)
    fresh = FreshNames(taken_names(model))
    duals: dict[str, str] = {}
    waiting: list[Gate] = []

    def pushed(formula: Formula, negate: bool) -> Formula:
        if isinstance(formula, bool):
            return formula != negate
        if isinstance(formula, Ref):
            gate = model.events.get(formula.name)
            if not negate or not isinstance(gate, Gate):
                return Connective("not", (formula,)) if negate else formula
            if gate.name not in duals:
                duals[gate.name] = fresh.like(f"not_{gate.local_name}")
                waiting.append(gate)
            return Ref(duals[gate.name], "gate")
        if formula.op == "not":
            return pushed(formula.args[0], not negate)
        args = tuple(pushed(arg, negate) for arg in formula.args)
        if not negate:
            return replace(formula, args=args)
        if formula.op == "atleast":
            return Connective("atleast", args, len(args) - (formula.min or 0) + 1)
        return Connective("or" if formula.op == "and" else "and", args)

    gates = [replace(gate, formula=pushed(gate.formula, False)) for gate in model.gates]
    while waiting:
        gate = waiting.pop()
        dual = pushed(gate.formula, True)
        gates.append(Gate(duals[gate.name], dual, scope=gate.scope[:1], location=gate.location))
    return replace(model, gates=tuple(gates))
