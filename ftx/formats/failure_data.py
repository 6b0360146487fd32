"""Lowers failure data to numbers, and says what a number cannot tell."""

from dataclasses import replace
from typing import Any

from ftx.formats.losses import Ledger
from ftx.model.elements import BasicEvent, Element, Parameter
from ftx.model.errors import ModelError
from ftx.model.evaluate import Evaluator
from ftx.model.expression import Expression, Operation, ParameterRef, parameters_of, subexpressions
from ftx.model.formula import Connective, subformulas
from ftx.model.graph import postorder
from ftx.model.mapping import with_expressions
from ftx.model.model import DEFAULT_MISSION_TIME, Model
from ftx.model.operations import DEVIATES

_DIGITS = 1e-6  # the relative change in 1 − p that shows in a printed result


def keeps_expressions(model: Model, ledger: Ledger) -> bool:
    """Whether the format holds the model's expressions with all that they depend on."""
    timed = model.mission_time is None or "mission-time" in ledger.holds
    closed = not model.extern_functions or "extern-functions" in ledger.holds
    return "expressions" in ledger.holds and timed and closed


def unwritable_data(model: Model, ledger: Ledger, expressions: bool) -> dict[str, BasicEvent]:
    """What is left of each event whose data cannot be written, even as a number."""
    lost: list[BasicEvent] = []
    if "probabilities" not in ledger.holds:
        lost = [event for event in model.basic_events if event.expression is not None]
        ledger.lose_each("probabilities", "the failure data", lost, grave=True)
    elif not expressions:
        evaluator = Evaluator(model)
        for event in model.basic_events:
            try:
                evaluator.value(event.expression or 0.0)
            except ModelError:
                lost.append(event)
        then = ", which has no point value"
        ledger.lose_each("probabilities", "the expression", lost, then, grave=True)
    left = {event.name: replace(event, expression=None) for event in lost}
    if "initiators" not in ledger.holds:
        # A frequency must never pass for a probability, so the value goes too.
        lost = [event for event in model.basic_events if event.initiator]
        ledger.lose_each("initiators", "the initiator frequency", lost, grave=True)
        left |= {e.name: replace(e, expression=None, initiator=False) for e in lost}
    return left


def point_values(model: Model, ledger: Ledger) -> Model:
    """The model with a number for each expression, and no parameters."""
    computed = [
        (owner, expression)
        for owner, expression in model.expressions()
        if isinstance(expression, Operation | ParameterRef) and not isinstance(owner, Parameter)
    ]
    under = _Operations(model)
    found = [(owner, under.of(expression)) for owner, expression in computed]
    owners: list[Element] = [owner for owner, _ in found]
    ledger.lose_each("expressions", "the expression", owners, "; point values are written")
    random = [owner for owner, ops in found if not ops.isdisjoint(DEVIATES)]
    then = "; each deviate is replaced by its mean"
    ledger.lose_each("distributions", "the uncertainty distribution", random, then)
    timed = [owner for owner, ops in found if "system-mission-time" in ops]
    hours = DEFAULT_MISSION_TIME if model.mission_time is None else model.mission_time
    then = f"; values at {hours:g} h are written"
    ledger.lose_each("time-dependence", "the time dependence", timed, then)
    ledger.lose_each("parameters", "the parameter definition", model.parameters)
    evaluator = Evaluator(model)
    value = evaluator.value
    chances = ((e, evaluator.chance(x)) for e, x in computed if isinstance(e, BasicEvent))
    rounded = [e for e, (p, q) in chances if not e.initiator and abs(1 - p - q) > _DIGITS * q]
    if rounded and _negates(model):
        then = ", too small to show in a probability of failure"
        ledger.lose_each("complements", "the chance of success", rounded, then, grave=True)

    def point(_: Any, expression: Expression) -> Expression:
        return value(expression) if isinstance(expression, Operation | ParameterRef) else expression

    bare = replace(model, parameters=())
    return with_expressions(bare, point) if computed else bare


def _negates(model: Model) -> bool:
    parts = (part for _, formula in model.formulas() for part in subformulas(formula))
    return any(isinstance(x, Connective) and x.op not in ("and", "or", "atleast") for x in parts)


class _Operations:
    """The operations that an expression depends on, through its parameters too."""

    def __init__(self, model: Model) -> None:
        self._under: dict[str, frozenset[str]] = {}
        index = model.parameter_index

        def needs(name: str) -> list[str]:
            return [ref.name for ref in parameters_of(index[name].expression)]

        for name in postorder(index, needs):
            self._under[name] = self.of(index[name].expression)

    def of(self, expression: Expression) -> frozenset[str]:
        own = frozenset(x.op for x in subexpressions(expression) if isinstance(x, Operation))
        return own.union(*(self._under[ref.name] for ref in parameters_of(expression)))
