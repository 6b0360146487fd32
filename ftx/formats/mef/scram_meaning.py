"""Gives a model that was written for SCRAM 0.16.2 the meaning that it has there."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

from ftx.model.elements import Parameter
from ftx.model.event_trees import Phase
from ftx.model.expression import MISSION_TIME, Expression, Operation, ParameterRef
from ftx.model.instructions import SetExpression
from ftx.model.model import Model
from ftx.model.naming import FreshNames
from ftx.model.transform import mapped


def as_scram_reads(model: Model) -> Model:
    """The model with SCRAM's histograms, `mod` and times of phases said in standard MEF."""
    share = FreshNames(model.parameter_index).like("time-fraction")
    shortened = False

    def edit(item: Any) -> Any:
        nonlocal shortened
        if not isinstance(item, Operation):
            return item
        if item.op == "histogram" and len(item.args) > 2:
            return _histogram(item)
        if item.op == "mod":
            return replace(item, args=tuple(map(_truncated, item.args)))
        if item.op == MISSION_TIME.op and model.alignments:
            shortened = True
            return Operation("mul", (item, ParameterRef(share)), line=item.line)
        return item

    def timed(phase: Phase) -> Phase:
        step = SetExpression("parameter", share, phase.time_fraction)
        return replace(phase, instructions=(*phase.instructions, step))

    model = mapped(model, edit)
    if not shortened:
        return model
    alignments = (replace(x, phases=tuple(map(timed, x.phases))) for x in model.alignments)
    parameters = (*model.parameters, Parameter(share, 1.0))
    return replace(model, alignments=tuple(alignments), parameters=parameters)


def _histogram(item: Operation) -> Operation:
    """SCRAM picks a bin by its weight and a value evenly within it. MEF picks by a bin's width."""
    bounds, weights = pairwise((item.args[0], *item.args[1::2])), item.args[2::2]
    args: list[Expression] = [0.0]
    reached: Expression = 0.0
    for span, weight in zip(bounds, weights, strict=True):
        if weight != 0:
            if isinstance(reached, float) and isinstance(weight, int | float):
                reached += weight
            else:
                reached = Operation("add", (reached, weight), line=item.line)
            args += [reached, Operation("uniform-deviate", span, line=item.line)]
    return replace(item, args=tuple(args))


def _truncated(x: Expression) -> Expression:
    if isinstance(x, int | float):
        return x if x % 1 == 0 or x - x != 0 else float(int(x))
    down, up = (Operation(op, (x,)) for op in ("floor", "ceil"))
    return Operation("ite", (Operation("geq", (x, 0.0)), down, up))
