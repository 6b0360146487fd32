"""From the model's formulas to circuit literals."""

from functools import reduce

from ftx.core.checkpoints import checkpoint
from ftx.core.graph import postorder
from ftx.logic.circuit import FALSE, TRUE, Circuit, Lit, Mark, Variable, negate
from ftx.model.elements import Gate, HouseEvent
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model


class Builder:
    """Translates the events of one valid model, each once and only when asked for.

    `model` is the given model with its common-cause groups expanded. With `marking`, every
    negation and every branch of a sequence leaves a `Mark` in the circuit.
    """

    def __init__(self, model: Model, circuit: Circuit | None = None, marking: bool = False) -> None:
        self.ccf_members = model.ccf_members
        if model.ccf_groups:
            from ftx.model.ccf import expand

            model = expand(model)
        self.model = model
        self.circuit = circuit or Circuit()
        self.literals: dict[str, Lit] = {}
        self.marking = marking
        self.delete_terms = {each.name for each in model.delete_terms}

    def event(self, name: str) -> Lit:
        """The literal of a gate, basic event or house event."""
        checkpoint()
        if name not in self.literals:
            for each in postorder([name], self.model.inputs_of, self.literals):
                self.literals[each] = self._define(each)
        return self.literals[name]

    def formula(self, formula: Formula) -> Lit:
        """The literal of a formula."""
        if isinstance(formula, Ref):
            return self.event(formula.name)
        if isinstance(formula, bool):
            return TRUE if formula else FALSE
        args = [self.formula(arg) for arg in formula.args]
        if self.marking and formula.op in ("not", "nor", "nand"):
            args = list(map(self.circuit.marked, args, map(self._negation, formula.args)))
        return connect(self.circuit, formula, args)

    def _negation(self, formula: Formula) -> Mark:
        if not isinstance(formula, Ref):
            return Mark("gate")
        if formula.name in self.delete_terms:
            return Mark("delete-term", formula.name)
        return Mark("gate" if isinstance(self.model.events.get(formula.name), Gate) else "event")

    def _define(self, name: str) -> Lit:
        event = self.model.events.get(name)
        if isinstance(event, Gate):
            return self.formula(event.formula)
        if isinstance(event, HouseEvent):
            return TRUE if event.value else FALSE
        return self.circuit.variable(Variable(name, event.expression if event else None))


def connect(circuit: Circuit, connective: Connective, args: list[Lit]) -> Lit:
    """The connective applied to literals."""
    match connective.op:
        case "and":
            return circuit.conjoin(args)
        case "or":
            return circuit.disjoin(args)
        case "not":
            return negate(args[0])
        case "nand":
            return negate(circuit.conjoin(args))
        case "nor":
            return negate(circuit.disjoin(args))
        case "xor":
            return reduce(circuit.xor, args)
        case "iff":
            return reduce(lambda a, b: negate(circuit.xor(a, b)), args)
        case "imply":
            return circuit.disjoin([negate(args[0]), args[1]])
        case "atleast":
            return circuit.at_least(connective.min or 0, args)
        case "cardinality":
            too_many = circuit.at_least((connective.max or 0) + 1, args)
            enough = circuit.at_least(connective.min or 0, args)
            return circuit.conjoin([enough, negate(too_many)])
