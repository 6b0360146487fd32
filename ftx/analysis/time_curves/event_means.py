"""Each datum's own mean over the mission, for what needs one number for each event."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from ftx.analysis.batch.dependence import Datum, Dependence, on_time
from ftx.analysis.load import read
from ftx.analysis.scope import scope_of
from ftx.analysis.time_curves.average import EVENT_MEANS, NOTHING_VARIES, mission_hours
from ftx.analysis.time_curves.means import mean_of
from ftx.core.diagnostics import Diagnostic, error, note
from ftx.core.errors import ModelError
from ftx.core.graph import postorder
from ftx.core.limits import Limits
from ftx.core.wording import listed
from ftx.model.elements import Element, Gate, Parameter
from ftx.model.expression import Expression, Operation, parameters_of, subexpressions
from ftx.model.instructions import If, SetExpression
from ftx.model.model import Model
from ftx.model.stochastic.operations import DEVIATES
from ftx.model.transform import with_expressions

_PATH_TESTS = ("test-initiating-event", "test-functional-event")


@np.errstate(all="ignore")
def with_means(model: Model) -> Model:
    """The model with a number for each expression of time, and a note. Raises `ModelError`."""
    alone = Model(
        gates=(Gate("top", True),), parameters=model.parameters, mission_time=model.mission_time
    )
    data = on_time(scope_of(alone), Limits())
    uses = [pair for pair in model.expressions() if not isinstance(pair[0], Parameter)]
    timed = [(owner, expression) for owner, expression in uses if data.varies(expression)]
    if not timed:
        return _noted(model, note("flat-curve", NOTHING_VARIES))
    _check_paths(model, data, timed)
    means: dict[Expression, float] = {}
    for owner, expression in timed:
        if expression not in means:
            means[expression] = mean_of(data, Datum(owner.name, expression, owner.location))

    def edit(holder: Any, old: Expression) -> Expression:
        return old if isinstance(holder, Parameter) else means.get(old, old)

    initiators = tuple(
        replace(each, frequency=each.source, source=None)
        if each.frequency is None and each.source in means
        else each
        for each in model.initiating_events
    )
    new = with_expressions(replace(model, initiating_events=initiators), edit)
    left = (x for owner, x in new.expressions() if not isinstance(owner, Parameter))
    idle = _under(data, means) - _under(data, left)
    others = (each.expression for each in model.parameters if each.name not in idle)
    idle -= _under(data, others)
    message = (
        f"each event has its own mean over the mission of {mission_hours(model):,g} h:"
        f" {listed(list(dict.fromkeys(owner.name for owner, _ in timed)))}. Results from these can"
        " be lower than the means of the results themselves, which `ftx analyze --average` gives"
    )
    if not _operations(data, means).isdisjoint(DEVIATES):
        message += "; their uncertainty distributions are dropped"
    kept = tuple(each for each in new.parameters if each.name not in idle)
    return _noted(replace(new, parameters=kept), note(EVENT_MEANS, message))


def _noted(model: Model, said: Diagnostic) -> Model:
    return read(replace(model, diagnostics=(*model.diagnostics, said)))


def _under(data: Dependence, expressions: Iterable[Expression]) -> set[str]:
    """The parameters that the expressions depend on."""
    named = [ref.name for expression in expressions for ref in parameters_of(expression)]
    return set(postorder(named, data.needs))


def _operations(data: Dependence, expressions: Iterable[Expression]) -> set[str]:
    own = list(expressions)
    own += [data.model.parameter_index[name].expression for name in _under(data, own)]
    return {x.op for each in own for x in subexpressions(each) if isinstance(x, Operation)}


def _check_paths(
    model: Model, data: Dependence, timed: Sequence[tuple[Element, Expression]]
) -> None:
    """Refuses data that have no one mean, since they differ from path to path."""

    def refuse(owner: Element, line: int | None, what: str) -> NoReturn:
        message = f"{what}, so the events that depend on time have no single mean each"
        fix = "give each path its own basic event, with set-basic-event"
        raise ModelError(*model.diagnostics, error("cannot-vary", message, owner.at(line), fix))

    parameters = _under(data, (expression for _, expression in timed))
    for owner, step in model.instructions():
        if isinstance(step, If) and data.varies(step.expression):
            refuse(owner, step.line, f"a condition in {owner.name} depends on time")
        if not isinstance(step, SetExpression) or step.kind != "parameter":
            continue
        if step.name in parameters or data.varies(step.expression):
            refuse(owner, step.line, f"{owner.name} sets the parameter {step.name}")
    for owner, expression in timed if model.event_trees else ():
        if not _operations(data, [expression]).isdisjoint(_PATH_TESTS):
            refuse(owner, None, f"{owner.name} tests the path taken")
