"""How each event fails and is repaired over time."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ftx.analysis.batch.dependence import Datum, Dependence
from ftx.analysis.batch.values import Batch
from ftx.core.diagnostics import error
from ftx.core.errors import ModelError
from ftx.core.graph import postorder
from ftx.model.expression import Expression, Operation, parameters_of, subexpressions
from ftx.model.stochastic.vectorised import LAWS, Array, in_full

_MOST_TESTS = 200_000


class Process(NamedTuple):
    """An event as `factor` times a failure model, or with no `law` as any expression of time.

    `args` lacks the time. `obstacle` says why the event has no failure intensity.
    """

    law: str | None = None
    args: tuple[float, ...] = ()
    factor: float = 1.0
    obstacle: str | None = None

    @property
    def repairable(self) -> bool:
        """Whether the event can end. If not, its intensity is the slope of its probability."""
        return self.law == "periodic-test" or (self.law == "GLM" and self.args[2] > 0)

    def failing(self, times: Array) -> Array:
        """The unconditional failure intensity under its law."""
        return self.factor * LAWS[self.law or ""](*map(np.float64, self.args), times).failing


def process_of(data: Dependence, datum: Datum) -> Process:
    """Recognises a failure model, also behind parameters and the factors of a CCF group."""
    item, factor = data.resolved(datum.expression), 1.0
    while isinstance(item, Operation) and item.op == "mul":
        varying, *others = filter(data.varies, item.args)
        if others:
            break
        factor *= math.prod(data.point.value(arg) for arg in item.args if not data.varies(arg))
        item = data.resolved(varying)
    if (found := _law(data, item)) and (factor <= 1 or not found.repairable):
        if found.law == "periodic-test" and len(found.args) > 4:
            harm, duration, usable = found.args[5:8]
            if harm or (duration and not usable):
                return Process(obstacle="is failed or taken out of service by its tests")
        return found._replace(factor=factor)
    for each in _operations(data, datum.expression):
        repaired = each.op == "GLM" and (
            data.varies(each.args[2]) or data.point.value(each.args[2])
        )
        if repaired or each.op == "periodic-test":
            return Process(obstacle="has a repairable failure model inside another expression")
    return Process()


def corners(data: Dependence, datum: Datum, end: float) -> Iterator[Array]:
    """The instants at which the failure models in an expression jump or bend."""
    for item in _operations(data, datum.expression):
        law, args, *_ = _law(data, item) or Process()
        if law == "Weibull":
            yield np.array([args[2]])
        elif law == "periodic-test":
            interval, first, duration = *args[1:3], 0.0
            if len(args) > 3:
                interval, first, _, duration = in_full((*args, 0.0))[3:7]
            if (end - first) / interval > _MOST_TESTS:
                message = f"{datum.name} has over {_MOST_TESTS:,} tests, too many for a curve"
                fix = "shorten --mission-time"
                raise ModelError(error("too-many-tests", message, datum.where, fix))
            tests = first + interval * np.arange(max(0, (end - first) // interval + 1))
            yield from (tests, tests + duration)


def slope(data: Dependence, datum: Datum, times: Array, end: float) -> Array:
    """The derivative just before each time, or just after 0. NaN where there is none."""
    step = np.where(times > 0, -1e-4 * times, 1e-8 * end)
    grid = times + np.outer((0, 1, 2, 4), step)
    p, q = (x.reshape(grid.shape) for x in Batch(data, grid.size, grid.ravel()).value(datum))
    x = np.where(p[0] < 0.5, p, -q)
    near = (4 * (x[1] - x[0]) - (x[2] - x[0])) / (2 * step)
    far = (4 * (x[2] - x[0]) - (x[3] - x[0])) / (4 * step)
    smooth = abs(near - far) <= 1e-4 * abs(near) + 1e-14 * abs(x[0] / step)
    return np.where(smooth, np.maximum((4 * near - far) / 3, 0), np.nan)


def _law(data: Dependence, item: Expression) -> Process | None:
    if not isinstance(item, Operation) or item.op not in LAWS:
        return None
    *args, time = item.args
    if getattr(data.resolved(time), "op", "") != "system-mission-time":
        return None
    if any(map(data.varies, args)):
        return None
    return Process(item.op, tuple(map(data.point.value, args)))


def _operations(data: Dependence, expression: Expression) -> Iterator[Operation]:
    """The failure models that depend on time, in an expression and its parameters."""
    names = postorder([ref.name for ref in parameters_of(expression)], data.needs)
    for each in (expression, *(data.model.parameter_index[name].expression for name in names)):
        for item in subexpressions(each):
            if isinstance(item, Operation) and item.op in LAWS and data.varies(item):
                yield item
