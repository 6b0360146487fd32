"""The table of operations: each one's arguments, their domains, and its point value."""

import math
import operator
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error
from ftx.model.expression import Expression, Operation, ParameterRef, subexpressions
from ftx.model.stochastic import failure_models
from ftx.model.stochastic import probability as chance
from ftx.model.stochastic.probability import Probability, number


class Domain(NamedTuple):
    """The values that an argument may take. `hours` is 1 for a time and -1 for a rate."""

    text: str
    holds: Callable[[float], bool]
    hours: int = 0


Compute = Callable[[list[Probability]], Probability]


class Form(NamedTuple):
    """One way to call an operation: named arguments, then any number of groups of `more`.

    `compute` is None where the evaluator acts itself. It raises ValueError, with the rest of a
    sentence about the operation, if the arguments do not fit each other.
    """

    arguments: tuple[tuple[str, Domain], ...]
    compute: Compute | None = None
    more: int = 0

    def takes(self, count: int) -> bool:
        """Whether it can have so many arguments."""
        extra = count - len(self.arguments)
        return extra == 0 or (extra > 0 and self.more > 0 and extra % self.more == 0)


ANY = Domain("finite", math.isfinite)
POSITIVE = Domain("above 0", lambda x: x > 0)
NOT_NEGATIVE = Domain("at least 0", lambda x: x >= 0)
PROBABILITY = Domain("from 0 to 1", lambda x: 0 <= x <= 1)
_SINE = Domain("from -1 to 1", lambda x: -1 <= x <= 1)
_RATE = NOT_NEGATIVE._replace(hours=-1)
_TIME = NOT_NEGATIVE._replace(hours=1)
_SPAN = POSITIVE._replace(hours=1)
_X = ("argument", ANY)


def _form(compute: Compute, **arguments: Domain) -> Form:
    return Form(tuple((name.replace("_", " "), d) for name, d in arguments.items()), compute)


def _law(function: Callable[..., Probability], **arguments: Domain) -> Form:
    return _form(lambda args: function(*(x.p for x in args)), **arguments)


def _unary(function: Callable[[float], float], domain: Domain = ANY) -> list[Form]:
    return [_form(lambda args: number(function(args[0].p)), argument=domain)]


def _many(compute: Compute | None) -> list[Form]:
    return [Form((_X, _X), compute, more=1)]


def _fold(function: Callable[[Probability, Probability], Probability]) -> list[Form]:
    return _many(lambda args: reduce(function, args))


def _comparison(function: Callable[[float, float], bool]) -> list[Form]:
    return [Form((_X, _X), lambda args: number(function(args[0].p, args[1].p)))]


def _mean(args: list[Probability]) -> Probability:
    return chance.average(args, [1.0] * len(args))


def _modulo(dividend: float, divisor: float) -> Probability:
    if divisor == 0:
        raise ZeroDivisionError
    return number(math.fmod(dividend, divisor))


def _log10(args: list[Probability]) -> Probability:
    (x,) = args
    return number(chance.log(x) / math.log(10) if abs(x.q) < 0.5 else math.log10(x.p))


def _uniform(args: list[Probability]) -> Probability:
    if args[0].p > args[1].p:
        raise ValueError(f"has its lower bound {args[0].p:g} above its upper bound {args[1].p:g}")
    return _mean(args)


def _histogram(args: list[Probability]) -> Probability:
    bounds = [x.p for x in (args[0], *args[1::2])]
    for low, high in pairwise(bounds):
        if low >= high:
            raise ValueError(f"needs rising bounds, but {high:g} follows {low:g}")
    return chance.average(args[2::2], [high - low for low, high in pairwise(bounds)])


_first: Compute = operator.itemgetter(0)
_SCHEDULE = {"test_interval": _SPAN, "time_of_first_test": _TIME}

DEVIATES: dict[str, list[Form]] = {
    "uniform-deviate": [_form(_uniform, lower_bound=ANY, upper_bound=ANY)],
    "normal-deviate": [_form(_first, mean=ANY, standard_deviation=NOT_NEGATIVE)],
    "lognormal-deviate": [
        _law(lambda mu, sigma: chance.exp(mu + sigma**2 / 2), mu=ANY, sigma=NOT_NEGATIVE),
        _form(
            _first,
            mean=POSITIVE,
            error_factor=Domain("at least 1", lambda x: x >= 1),
            confidence_level=Domain("above 0 and below 1", lambda x: 0 < x < 1),
        ),
    ],
    "gamma-deviate": [_law(lambda k, theta: number(k * theta), shape=POSITIVE, scale=POSITIVE)],
    "beta-deviate": [
        _law(
            lambda a, b: Probability(1 / (1 + b / a), 1 / (1 + a / b)),
            alpha=POSITIVE,
            beta=POSITIVE,
        )
    ],
    "histogram": [Form((_X, _X, _X), _histogram, more=2)],
}
"""The random deviates, whose point value is their mean."""

OPERATIONS: dict[str, list[Form]] = {
    **{
        name: _unary(getattr(math, name))
        for name in ("cos", "sin", "tan", "cosh", "sinh", "tanh", "atan", "ceil", "floor")
    },
    "acos": _unary(math.acos, _SINE),
    "asin": _unary(math.asin, _SINE),
    "sqrt": [_form(lambda args: chance.square_root(args[0]), argument=NOT_NEGATIVE)],
    "neg": _unary(operator.neg),
    "abs": [Form((_X,), lambda args: args[0] if args[0].p >= 0 else number(-args[0].p))],
    "pi": [_law(lambda: number(math.pi))],
    "exp": [_law(chance.exp, argument=ANY)],
    "log": [_form(lambda args: number(chance.log(args[0])), argument=POSITIVE)],
    "log10": [_form(_log10, argument=POSITIVE)],
    "mod": [_law(_modulo, dividend=ANY, divisor=ANY)],
    "pow": [_form(lambda args: chance.power(*args), base=ANY, exponent=ANY)],
    "add": _fold(chance.add),
    "sub": _fold(chance.subtract),
    "mul": _fold(chance.multiply),
    "div": _fold(chance.divide),
    "min": _many(lambda args: min(args, key=lambda x: (x.p, -x.q))),
    "max": _many(lambda args: max(args, key=lambda x: (x.p, -x.q))),
    "mean": _many(_mean),
    "not": _unary(operator.not_),
    "and": _many(None),
    "or": _many(None),
    "eq": _comparison(operator.eq),
    "df": _comparison(operator.ne),
    "lt": _comparison(operator.lt),
    "gt": _comparison(operator.gt),
    "leq": _comparison(operator.le),
    "geq": _comparison(operator.ge),
    "ite": [Form((_X, _X, _X))],
    "switch": [Form((_X,), more=2)],
    "system-mission-time": [Form(())],
    "extern-function": [Form((), more=1)],
    # Outside the walk of an event tree, no event has occurred.
    "test-initiating-event": [_law(lambda: number(False))],
    "test-functional-event": [_law(lambda: number(False))],
    "exponential": [_law(failure_models.exponential, failure_rate=_RATE, time=_TIME)],
    "GLM": [
        _law(
            failure_models.glm,
            probability_on_demand=PROBABILITY,
            failure_rate=_RATE,
            repair_rate=_RATE,
            time=_TIME,
        )
    ],
    "Weibull": [
        _law(failure_models.weibull, scale=_SPAN, shape=POSITIVE, time_shift=_TIME, time=_TIME)
    ],
    "periodic-test": [
        _law(
            failure_models.tested_with_instant_repair, failure_rate=_RATE, **_SCHEDULE, time=_TIME
        ),
        _law(
            failure_models.tested_instantly,
            failure_rate=_RATE,
            repair_rate=_RATE,
            **_SCHEDULE,
            time=_TIME,
        ),
        _law(
            failure_models.tested,
            failure_rate=_RATE,
            failure_rate_in_test=_RATE,
            repair_rate=_RATE,
            **_SCHEDULE,
            probability_of_failure_by_test=PROBABILITY,
            test_duration=_TIME,
            availability_in_test=Domain("true or false", lambda x: x in (0, 1)),
            test_coverage=PROBABILITY,
            probability_of_bad_restart=PROBABILITY,
            time=_TIME,
        ),
    ],
    **DEVIATES,
}


def form_of(operation: Operation) -> Form | None:
    """The form that the operation is in, if it is known and has a right number of arguments."""
    return next((f for f in OPERATIONS.get(operation.op, ()) if f.takes(len(operation.args))), None)


def place(item: Operation | ParameterRef, where: Location | None) -> Location | None:
    """The place of a part of the definition at `where`."""
    return Location(where.file, item.line) if where and item.line else where


def malformed(expression: Expression, where: Location | None = None) -> Iterator[Diagnostic]:
    """An error for each unknown operation and wrong count, also in branches that are not taken."""
    for item in subexpressions(expression):
        if not isinstance(item, Operation) or form_of(item):
            continue
        at = place(item, where)
        if item.op not in OPERATIONS:
            fix = "use an operation of the Open-PSA format"
            yield error("unknown-operation", f"{item.op} is not an operation", at, fix)
            continue
        forms = OPERATIONS[item.op]
        *others, last = (_counts(form) for form in forms)
        counts = f"{', '.join(others)} or {last}" if others else last
        message = f"{item.op} takes {counts} argument{'s' * (counts != '1')}, not {len(item.args)}"
        named = [[name for name, _ in f.arguments] for f in forms if _X not in f.arguments]
        lists = "; or ".join(", ".join(names) for names in named if len(names) > 1)
        fix = f"give, in order: {lists}" if lists else "add or remove arguments"
        yield error("invalid-expression", message, at, fix)


def _counts(form: Form) -> str:
    least = len(form.arguments)
    return (f"{least}", f"{least} or more", f"{least}, {least + 2}, {least + 4} or more")[form.more]
