"""Lowers failure data to numbers, and says what a number cannot tell."""

from dataclasses import replace
from typing import Any

from ftx.conversion.losses import LossLog
from ftx.formats.features import Features
from ftx.model.elements import BasicEvent, Element, Parameter
from ftx.model.expression import (
    MISSION_TIME,
    Expression,
    Operation,
    ParameterRef,
    parameters_of,
    subexpressions,
)
from ftx.model.formula import Connective, subformulas
from ftx.model.model import DEFAULT_MISSION_TIME, Model
from ftx.model.stochastic.evaluate import Evaluator
from ftx.model.stochastic.operations import DEVIATES
from ftx.model.transform import with_expressions

_DIGITS = 1e-6  # the relative change in 1 − p that shows in a printed result


def keeps_expressions(model: Model, log: LossLog) -> bool:
    """Whether the format holds the model's expressions with all that they depend on."""
    timed = model.mission_time is None or "mission-time" in log.holds
    closed = not model.extern_functions or "extern-functions" in log.holds
    return "expressions" in log.holds and timed and closed


def unwritable_data(model: Model, log: LossLog, expressions: bool) -> dict[str, BasicEvent]:
    """What is left of each event whose data cannot be written, even as a number."""
    lost: list[BasicEvent] = []
    if "probabilities" not in log.holds:
        lost = [event for event in model.basic_events if event.expression is not None]
        log.record_each("probabilities", "the failure data", lost, changes_results=True)
    elif not expressions:
        value = Evaluator(model).value_or
        lost = [e for e in model.basic_events if value(e.expression or 0.0, None) is None]
        then = ", which has no point value"
        log.record_each("probabilities", "the expression", lost, then, changes_results=True)
    left = {event.name: replace(event, expression=None) for event in lost}
    if "initiators" not in log.holds:
        # A frequency must never pass for a probability, so the value goes too.
        lost = [event for event in model.basic_events if event.initiator]
        log.record_each("initiators", "the initiator frequency", lost, changes_results=True)
        left |= {e.name: replace(e, expression=None, initiator=False) for e in lost}
    return left


def point_values(model: Model, log: LossLog) -> Model:
    """The model with a number or a plain failure rate for each expression, and no parameters."""
    evaluator = Evaluator(model)
    laws = _rate_laws(model, evaluator, log.holds)
    computed = [
        (owner, expression)
        for owner, expression in model.expressions()
        if isinstance(expression, Operation | ParameterRef) and not isinstance(owner, Parameter)
        if laws.get(id(owner)) != expression
    ]
    under = _Operations(model)
    found = [(owner, under.of(expression)) for owner, expression in computed]
    owners: list[Element] = [owner for owner, _ in found]
    log.record_each("expressions", "the expression", owners, "; point values are written")
    random = [owner for owner, ops in found if not ops.isdisjoint(DEVIATES)]
    then = "; each deviate is replaced by its mean"
    log.record_each("distributions", "the uncertainty distribution", random, then)
    following = {key for key, law in laws.items() if law.args[1] == MISSION_TIME}
    timed = [x for x, ops in found if "system-mission-time" in ops and id(x) not in following]
    then = f"; values at {model.hours:g} h are written"
    log.record_each("time-dependence", "the time dependence", timed, then)
    log.record_each("parameters", "the parameter definition", model.parameters)
    value = evaluator.value
    numbers = ((e, x) for e, x in computed if isinstance(e, BasicEvent) and id(e) not in laws)
    probabilities = ((e, evaluator.probability(x)) for e, x in numbers)
    rounded = [e for e, (p, q) in probabilities if not e.initiator and abs(1 - p - q) > _DIGITS * q]
    if rounded and _negates(model):
        then = ", too small to show in a probability of failure"
        log.record_each("complements", "the chance of success", rounded, then, changes_results=True)

    def point(owner: Any, expression: Expression) -> Expression:
        if id(owner) in laws:
            return laws[id(owner)]
        return value(expression) if isinstance(expression, Operation | ParameterRef) else expression

    bare = replace(model, parameters=())
    return with_expressions(bare, point) if computed else bare


def _rate_laws(model: Model, evaluator: Evaluator, holds: Features) -> dict[int, Operation]:
    """The exponential laws that the format holds, with numbers as arguments, by their event's id.

    A law follows the mission time only if reading it back gives the same time.
    """
    if holds.isdisjoint(("rates", "timed-rates")):
        return {}
    same_time = "mission-time" in holds or model.mission_time in (None, DEFAULT_MISSION_TIME)
    under, index = _Operations(model), model.parameter_index
    laws = {}
    for event in model.basic_events:
        law = _resolved(event.expression, index)
        if event.initiator or not isinstance(law, Operation) or law.op != "exponential":
            continue
        rate, time = law.args[0], _resolved(law.args[1], index)
        follows = isinstance(time, Operation) and time.op == MISSION_TIME.op
        if follows and same_time and "rates" in holds and MISSION_TIME.op not in under.of(rate):
            laws[id(event)] = Operation(law.op, (evaluator.value(rate), MISSION_TIME))
        elif "timed-rates" in holds:
            laws[id(event)] = Operation(law.op, tuple(map(evaluator.value, law.args)))
    return laws


def _resolved(expression: Expression | None, index: dict[str, Parameter]) -> Expression | None:
    while isinstance(expression, ParameterRef):
        expression = index[expression.name].expression
    return expression


def _negates(model: Model) -> bool:
    parts = (part for _, formula in model.formulas() for part in subformulas(formula))
    return any(isinstance(x, Connective) and x.op not in ("and", "or", "atleast") for x in parts)


class _Operations:
    """The operations that an expression depends on, through its parameters too."""

    def __init__(self, model: Model) -> None:
        self._under: dict[str, frozenset[str]] = {}
        for name in model.parameters_under(model.parameter_index):
            self._under[name] = self.of(model.parameter_index[name].expression)

    def of(self, expression: Expression) -> frozenset[str]:
        own = frozenset(x.op for x in subexpressions(expression) if isinstance(x, Operation))
        return own.union(*(self._under[ref.name] for ref in parameters_of(expression)))
