"""From the model's formulas to circuit literals."""

from functools import reduce

from ftx.logic.circuit import FALSE, TRUE, Circuit, Variable
from ftx.model.elements import Gate, HouseEvent
from ftx.model.formula import Connective, Formula, Ref, references
from ftx.model.graph import postorder
from ftx.model.model import Model


class Builder:
    """Translates the events of one valid model, each once and only when asked for.

    `model` is the given model with its common-cause groups expanded.
    """

    def __init__(self, model: Model, circuit: Circuit | None = None) -> None:
        if model.ccf_groups:
            from ftx.model.ccf import expand

            model = expand(model)
        self.model = model
        self.circuit = circuit or Circuit()
        self.literals: dict[str, int] = {}

    def event(self, name: str) -> int:
        """The literal of a gate, basic event or house event."""
        if name not in self.literals:
            for each in postorder([name], self._inputs, self.literals):
                self.literals[each] = self._define(each)
        return self.literals[name]

    def formula(self, formula: Formula) -> int:
        """The literal of a formula."""
        if isinstance(formula, Ref):
            return self.event(formula.name)
        if isinstance(formula, bool):
            return TRUE if formula else FALSE
        return connect(self.circuit, formula, [self.formula(arg) for arg in formula.args])

    def _inputs(self, name: str) -> list[str]:
        event = self.model.events.get(name)
        return [ref.name for ref in references(event.formula)] if isinstance(event, Gate) else []

    def _define(self, name: str) -> int:
        event = self.model.events.get(name)
        if isinstance(event, Gate):
            return self.formula(event.formula)
        if isinstance(event, HouseEvent):
            return TRUE if event.value else FALSE
        return self.circuit.variable(Variable(name, event.expression if event else None))


def connect(circuit: Circuit, connective: Connective, args: list[int]) -> int:
    """The connective applied to literals."""
    match connective.op:
        case "and":
            return circuit.conjoin(args)
        case "or":
            return circuit.disjoin(args)
        case "not":
            return args[0] ^ 1
        case "nand":
            return circuit.conjoin(args) ^ 1
        case "nor":
            return circuit.disjoin(args) ^ 1
        case "xor":
            return reduce(circuit.xor, args)
        case "iff":
            return reduce(lambda a, b: circuit.xor(a, b) ^ 1, args)
        case "imply":
            return circuit.disjoin([args[0] ^ 1, args[1]])
        case "atleast":
            return circuit.at_least(connective.min or 0, args)
        case "cardinality":
            too_many = circuit.at_least((connective.max or 0) + 1, args)
            return circuit.conjoin([circuit.at_least(connective.min or 0, args), too_many ^ 1])
