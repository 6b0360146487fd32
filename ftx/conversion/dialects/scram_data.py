"""Rewrites the expressions that SCRAM 0.16.2 would refuse, or give another value."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

from ftx.conversion.losses import LossLog
from ftx.model.ccf_groups import CcfFactor, CcfGroup
from ftx.model.elements import BasicEvent, Element, Parameter
from ftx.model.expression import MISSION_TIME, Expression, Operation, ParameterRef
from ftx.model.model import DEFAULT_MISSION_TIME, Model
from ftx.model.naming import FreshNames
from ftx.model.stochastic.evaluate import Evaluator
from ftx.model.stochastic.operations import DEVIATES, form_of
from ftx.model.transform import with_expressions

_Range = tuple[float, float]
"""The least and greatest value that SCRAM expects a sample to have."""

_LAWS = ("exponential", "GLM", "Weibull", "periodic-test")
_TRUTHS = ("not", "and", "or", "eq", "df", "lt", "gt", "leq", "geq")
_TESTS = ("test-initiating-event", "test-functional-event")
_AT_CORNERS: dict[str, Callable[[float, float], float]] = {
    "add": lambda a, b: a + b,
    "sub": lambda a, b: a - b,
    "mul": lambda a, b: a * b,
    "div": lambda a, b: a / b,
    "min": min,
    "max": max,
}
_ANY: _Range = (-1e150, 1e150)


def fitted(model: Model, log: LossLog) -> Model:
    """The model with data to which SCRAM, with its default settings, gives the same values."""
    fitter = _Fitter(model)
    result = fitter.run()
    then = ", which SCRAM would read otherwise or refuse; that part is written as its point value"
    log.record_each("expressions", "an expression", fitter.settled, then)
    if fitter.timed:
        what = f"the mission time; it is written as the parameter {fitter.time.name}"
        log.record("time-dependence", f"{what}, {fitter.hours:g} h, which no option changes")
        result = replace(result, parameters=(*result.parameters, fitter.time))
    return result


class _Fitter:
    def __init__(self, model: Model) -> None:
        self.settled: list[Element] = []
        self.timed = False
        self.hours = model.hours
        name = FreshNames(model.parameter_index).like("mission-time")
        self.time = Parameter(name, self.hours, "hours")
        self._model = model
        # SCRAM takes the time from its command line, and shortens it in each phase.
        self._fixed = self.hours != DEFAULT_MISSION_TIME or bool(model.alignments)
        self._evaluator = Evaluator(model)
        self._parameters: dict[str, tuple[Expression, _Range]] = {}
        self._owner = Element("")

    def run(self) -> Model:
        model, index = self._model, self._model.parameter_index
        for name in model.parameters_under(index):
            self._owner = index[name]
            self._parameters[name] = self._fit(index[name].expression)
        owners = {id(expression): owner for owner, expression in model.expressions()}

        def edit(holder: Any, old: Expression) -> Expression:
            if isinstance(holder, Parameter):
                return self._parameters[holder.name][0]
            self._owner = owners[id(old)]
            new, (low, high) = self._fit(old)
            is_probability = isinstance(holder, BasicEvent | CcfGroup | CcfFactor)
            outside = is_probability and low < high and (low < 0 or high > 1)
            return self._settle(old)[0] if outside else new

        return with_expressions(model, edit)

    def _value(self, item: Expression) -> float:
        return self._evaluator.value_or(item, 0.0)  # none in a branch that is not taken

    def _settle(self, item: Expression) -> tuple[Expression, _Range]:
        self.settled.append(self._owner)
        value = self._value(item)
        return value, (value, value)

    def _fit(self, item: Expression) -> tuple[Expression, _Range]:
        if isinstance(item, ParameterRef):
            return item, self._parameters[item.name][1]
        if not isinstance(item, Operation):
            return item, (item, item)
        if item.op == MISSION_TIME.op:
            self.timed |= self._fixed
            time = ParameterRef(self.time.name) if self._fixed else item
            return time, (self.hours, self.hours) if self._fixed else (0, self.hours)
        if item.op in _TESTS:
            return item, (0, 1)
        parts = [self._fit(arg) for arg in item.args]
        ranges, values = [span for _, span in parts], [self._value(arg) for arg in item.args]
        if _differs(item, values, ranges):
            return self._settle(item)
        args = tuple(arg for arg, _ in parts)
        new = item if args == item.args else replace(item, args=args)
        if item.op in DEVIATES:
            return new, _sampled(item.op, values)
        if item.op not in _LAWS and all(low == high for low, high in ranges):
            return new, (self._value(item),) * 2
        return new, _range(item.op, ranges)


def _differs(item: Operation, values: list[float], ranges: list[_Range]) -> bool:
    """Whether SCRAM refuses the operation with these arguments, or means something else by it."""
    match item.op, values:
        case "histogram", _:
            return True
        case "mod", _:
            return any(low != high or low % 1 or abs(low) >= 2**31 for low, high in ranges)
        case "div", _:
            return any(low <= 0 <= high for low, high in ranges[1:])
        case "pow", _:
            return ranges[0][0] <= 0 <= ranges[0][1] and ranges[1][0] <= 0
        case "GLM" | "periodic-test", _ if ranges[item.op == "GLM"][0] <= 0:
            return True
        case "uniform-deviate", [low, high]:
            return low >= high
        case "normal-deviate" | "lognormal-deviate", [_, spread]:
            return spread <= 0
        case "lognormal-deviate", [_, factor, level]:
            return factor <= 1 or level <= 0.5
    form = form_of(item)
    domains = zip(form.arguments if form and item.op not in DEVIATES else (), ranges, strict=False)
    return not all(domain.holds(end) for (_, domain), span in domains for end in span)


def _sampled(op: str, values: list[float]) -> _Range:
    """SCRAM's own estimate of the range of a deviate, or a little more."""
    least = math.ulp(0.0)
    match op, values:
        case "uniform-deviate", [low, high]:
            return low, high
        case "normal-deviate", [mean, deviation]:
            return mean - 6 * deviation, mean + 6 * deviation
        case "lognormal-deviate", [mu, sigma]:
            return least, math.exp(min(mu + 3 * sigma, 300))
        case "lognormal-deviate", [mean, factor, level]:
            from statistics import NormalDist

            sigma = math.log(factor) / NormalDist().inv_cdf(level)
            return least, mean * math.exp(3 * sigma - sigma**2 / 2) * (1 + 1e-9)
        case "gamma-deviate", [shape, scale]:
            return least, scale / max(1 - 0.01**shape / math.gamma(min(shape, 100) + 1), 1e-9)
        case "beta-deviate", [a, b]:  # 1 over the chance of a sample below 0.99
            tail = math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b + 1) + b * math.log(0.01)
            return 0, 1 if tail < -40 else 1 + max(2 * math.exp(min(tail, 300)), 1e-15)
    return _ANY


def _range(op: str, ranges: list[_Range]) -> _Range:
    if op in _LAWS or op in _TRUTHS:
        return 0, 1
    if op in ("ite", "switch", "mean"):
        chosen = ranges if op == "mean" else [*ranges[1::2], ranges[-1]]
        return min(low for low, _ in chosen), max(high for _, high in chosen)
    low, high = ranges[0]
    if op in _AT_CORNERS:
        for other in ranges[1:]:
            corners = [_AT_CORNERS[op](a, b) for a, b in product((low, high), other)]
            low, high = max(min(corners), _ANY[0]), min(max(corners), _ANY[1])
        return low, high
    if op == "neg":
        return -high, -low
    if op in ("exp", "sqrt", "log", "log10") and high < 300:
        return getattr(math, op)(low), getattr(math, op)(high)
    if op == "pow" and 0 <= low <= high <= 1 and ranges[1][0] >= 0:
        return 0, 1
    return _ANY
