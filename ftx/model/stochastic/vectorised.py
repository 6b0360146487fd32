"""Arithmetic, failure models and deviates on arrays. A value is a pair: x and 1 - x.

These follow `probability` and `failure_models`, and tests hold them to those.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ftx.model.stochastic.failure_models import SAME_INSTANT, advanced, followed_by

Array = Any
"""An array, or a number that stands for equal entries."""
Pair = tuple[Array, Array]


def number(x: Array) -> Pair:
    """Values whose complements are known no better than by subtraction."""
    return x, 1 - x


def _exp(x: Array) -> Pair:
    return np.exp(x), -np.expm1(x)


def _near_one(a: Pair, b: Pair) -> Array:
    return (abs(a[1]) < 0.5) & (abs(b[1]) < 0.5)


def _add(a: Pair, b: Pair) -> Pair:
    return a[0] + b[0], np.where(a[0] >= b[0], a[1] - b[0], b[1] - a[0])


def _subtract(a: Pair, b: Pair) -> Pair:
    return np.where(_near_one(a, b), b[1] - a[1], a[0] - b[0]), a[1] + b[0]


def _multiply(a: Pair, b: Pair) -> Pair:
    return a[0] * b[0], np.where(_near_one(a, b), a[1] + a[0] * b[1], 1 - a[0] * b[0])


def _divide(a: Pair, b: Pair) -> Pair:
    return a[0] / b[0], _subtract(b, a)[0] / b[0]


ARITHMETIC: dict[str, Callable[[list[Pair]], Pair]] = {
    "add": lambda args: reduce(_add, args),
    "sub": lambda args: reduce(_subtract, args),
    "mul": lambda args: reduce(_multiply, args),
    "div": lambda args: reduce(_divide, args),
    "neg": lambda args: number(-args[0][0]),
    "exp": lambda args: _exp(args[0][0]),
}


class State(NamedTuple):
    """Unavailability, availability, and the unconditional intensity of failure."""

    p: Array
    q: Array
    failing: Array


def _exponential(rate: Array, time: Array) -> State:
    q, p = _exp(-rate * time)
    return State(p, q, rate * q)


def _glm(on_demand: Array, rate: Array, repair: Array, time: Array) -> State:
    initial, settled = _exp(-(rate + repair) * time)
    total = np.where(rate + repair == 0, 1, rate + repair)
    p = on_demand * initial + rate / total * settled
    q = (1 - on_demand) * initial + repair / total * settled
    return State(p / (p + q), q / (p + q), rate * q)


def _weibull(scale: Array, shape: Array, shift: Array, time: Array) -> State:
    age = np.maximum(time - shift, 0) / scale
    q, p = _exp(-(age**shape))
    return State(
        p, q, np.where((time < shift) | (q == 0), 0, shape / scale * age ** (shape - 1) * q)
    )


def _periodic_test(*args: Array) -> State:
    if len(args) > 4:
        return _tested(*in_full(args))
    rate, interval, first, time = args
    tests, since = _schedule(interval, first, time)
    since = np.where(since > 0, since, np.where(tests > 0, interval, first))
    return _exponential(rate, np.where(time <= first, time, since))


def in_full(args: tuple[Array, ...]) -> tuple[Array, ...]:
    """The eleven arguments of a periodic test that has five or eleven."""
    return args if len(args) > 5 else (args[0], 0.0, *args[1:4], 0.0, 0.0, 1.0, 1.0, 0.0, args[4])


def _tested(*args: Array) -> State:
    rate, rate_in_test, repair, interval, first, harm, duration, usable, coverage, bad, time = args

    def test(hours: Array) -> Any:
        survives, fails = _exp(-rate_in_test * hours)
        broken = harm + (1 - harm) * fails
        working = (1 - harm) * survives, broken * (1 - coverage), broken * coverage
        return working, (0, 1 - coverage, coverage), _after_repair(rate, repair, bad, hours)

    def service(hours: Array) -> Any:
        return (*_exp(-rate * hours), 0), (0, 1, 0), _after_repair(rate, repair, bad, hours)

    periods, since = _schedule(interval, first, time)
    state: Any = (*_exp(-rate * first), 0)
    period = followed_by(test(duration), service(interval - duration))
    while np.any(periods > 0):
        state = _either(periods % 2 == 1, advanced(state, period), state)
        period, periods = followed_by(period, period), periods // 2
    testing = (duration > 0) & (since <= duration + SAME_INSTANT * time)
    working, *others = test(np.minimum(since, duration))
    working = _either(testing & (usable == 0), (0, 1, 0), working)
    rest = service(np.where(testing, 0, since - duration))
    available, failed, in_repair = advanced(advanced(state, (working, *others)), rest)
    under_test = np.where(testing, state[0] * working[0], 0)
    failing = rate_in_test * under_test + rate * (available - under_test)
    found = _either(
        time <= first, _exponential(rate, time), (failed + in_repair, available, failing)
    )
    return State(*_either(duration > interval, (np.nan,) * 3, found))


def _either(condition: Array, yes: Any, no: Any) -> tuple[Array, ...]:
    return tuple(np.where(condition, a, b) for a, b in zip(yes, no, strict=True))


def _schedule(interval: Array, first: Array, time: Array) -> tuple[Array, Array]:
    periods, since = np.divmod(np.maximum(time - first, 0), interval)
    due = interval - since <= SAME_INSTANT * time
    periods = np.where(np.isfinite(periods), periods + due, 0)
    return periods, np.where(due | (since <= SAME_INSTANT * time), 0, since)


def _after_repair(rate: Array, repair: Array, bad: Array, hours: Array) -> tuple[Array, ...]:
    slow, fast = np.minimum(rate, repair) * hours, np.maximum(rate, repair) * hours
    between = np.exp(-slow) * np.where(fast > slow, np.expm1(slow - fast) / (slow - fast), 1)
    series, mixed, power = 0.0, 1.0, 1.0
    for k in range(20):
        series, power = series + mixed / float(math.factorial(k + 2)), -slow * power
        mixed = power - fast * mixed
    again = np.where(fast >= 1, -np.expm1(-slow) - slow * between, slow * fast * series)
    waiting, repaired = _exp(-repair * hours)
    return (1 - bad) * repair * hours * between, bad * repaired + (1 - bad) * again, waiting


LAWS: dict[str, Callable[..., State]] = {
    "exponential": _exponential,
    "GLM": _glm,
    "Weibull": _weibull,
    "periodic-test": _periodic_test,
}


def draw(op: str, args: list[Array], random: Any, count: int) -> Array:
    """Values of a deviate. They are NaN where the arguments do not fit each other."""
    a, b = args[:2]
    if op == "uniform-deviate":
        return np.where(a <= b, a + (b - a) * random.random(count), np.nan)
    if op == "normal-deviate":
        return a + b * random.standard_normal(count)
    if op == "gamma-deviate":
        return b * random.standard_gamma(a, count)
    if op == "beta-deviate":
        return random.beta(a, b, count)
    if op == "histogram":
        bounds = np.array([np.broadcast_to(x, count) for x in (a, *args[1::2])])
        values = np.array([np.broadcast_to(x, count) for x in args[2::2]])
        at = bounds[0] + (bounds[-1] - bounds[0]) * random.random(count)
        chosen = values[(bounds[1:-1] <= at).sum(axis=0), np.arange(count)]
        return np.where((np.diff(bounds, axis=0) > 0).all(axis=0), chosen, np.nan)
    if len(args) == 3:  # a lognormal by its mean, and its error factor at a one-sided level
        from statistics import NormalDist

        z = np.vectorize(NormalDist().inv_cdf)(np.where(args[2] > 0.5, args[2], 0.5))
        b = np.where(z > 0, np.log(b) / z, np.nan)
        a = np.log(a) - b * b / 2
    return np.exp(a + b * random.standard_normal(count))
