"""Expressions in a normal form: what they make of the time and of each random draw."""

import hashlib
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from ftx.model.expression import MISSION_TIME, Expression, Operation, ParameterRef
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator
from ftx.model.stochastic.operations import DEVIATES

NUMBER = re.compile(r"(?<=[(\s])-?\d+(?:\.\d+)?(?:e[-+]\d+)?(?=[,)])")
"""A number among the arguments in the text of a law."""

TIME = MISSION_TIME.op
SET = "set-parameter"
_UNFOLDED = {*DEVIATES, TIME, "test-initiating-event", "test-functional-event", "extern-function"}
_UNORDERED = ("add", "mul", "min", "max", "mean", "and", "or", "eq", "df")
_LONGEST = 400
_LEVEL = 0.95

Draw = tuple[str, int]
"""One deviate, by the definition that holds it and its place there."""


class Law(NamedTuple):
    """An expression with its parameters written out and its constant parts computed.

    `operations` are those that are left. `draws` are its deviates, each once, in the text's order.
    """

    text: str
    operations: frozenset[str] = frozenset()
    draws: tuple[Draw, ...] = ()
    number: float | None = None
    op: str = ""
    args: tuple["Law", ...] = ()

    @property
    def varies(self) -> bool:
        """Whether it can have another value at another time or in another trial."""
        return bool(self.draws) or TIME in self.operations


class NormalLaws:
    """The laws of one model. Unless `random`, each deviate stands for its mean."""

    def __init__(self, model: Model, random: bool = True) -> None:
        self._evaluator, self._random = Evaluator(model), random
        self._unfolded = _UNFOLDED if random else _UNFOLDED - DEVIATES.keys()
        self._parameters: dict[str, Law] = {}
        index = model.parameter_index
        settable = {
            getattr(step, "name", None)
            for _, step in model.instructions()
            if getattr(step, "kind", None) == "parameter"
        }
        for name in model.parameters_under(index):
            law = self.of(index[name].expression, f"parameter {name}")
            if name in settable:  # a path can give it another value, so its uses must stay apart
                law = Law(f"{name}({law.text})", law.operations | {SET}, law.draws)
            self._parameters[name] = law

    def of(self, expression: Expression, owner: str) -> Law:
        """The law of the expression in a definition. `owner` tells its draws from all others."""
        return self._law(expression, owner, count())

    def _law(self, item: Expression, owner: str, places: Iterator[int]) -> Law:
        if isinstance(item, ParameterRef):
            law = self._parameters.get(item.name) or Law(item.name, frozenset({SET}))
            return law if law.number is None else self._folded(item) or law
        if not isinstance(item, Operation):
            return _constant(item)
        args = [self._law(arg, owner, places) for arg in item.args]
        fixed = item.op not in self._unfolded and all(arg.number is not None for arg in args)
        if fixed and (number := self._folded(item)):
            return number
        if item.op == TIME:
            return Law("t" if item.unit in (None, "hours") else f"t/{item.unit}", frozenset({TIME}))
        if item.name is not None:
            title = " ".join(filter(None, (item.op, item.name, item.state)))
            return _applied(title, args)
        op, args = _usual_spelling(item.op, args)
        if op in DEVIATES and self._random:
            law = _applied(op, args)
            return law._replace(draws=((owner, next(places)), *law.draws))
        return _combined(op, args)

    def _folded(self, item: Expression) -> Law | None:
        return None if (x := self._evaluator.value_or(item, None)) is None else _constant(x)


def _constant(number: float) -> Law:
    return Law(f"{number + 0.0:.15g}", number=float(number))


def _usual_spelling(op: str, args: list[Law]) -> tuple[str, list[Law]]:
    """One spelling of the laws that tools write in several ways."""
    numbers = [arg.number for arg in args]
    if op == "GLM" and numbers[0] == numbers[2] == 0:
        return "exponential", [args[1], args[3]]
    if op == "Weibull" and numbers[0] and numbers[1:3] == [1, 0]:
        return "exponential", [_constant(1 / numbers[0]), args[3]]
    if op == "neg":
        return "mul", [_constant(-1), *args]
    if op == "div" and all(numbers[1:]):
        return "mul", [args[0], *(_constant(1 / x) for x in numbers[1:] if x)]
    if op == "sub" and len(args) == 2 and numbers[0] == 1 and args[1].op == "exp":
        factors = _factors(_combined("mul", [_constant(-1), *args[1].args]))
        rate = [each for each in factors if each.text != "t"]
        if len(rate) == len(factors) - 1:
            return "exponential", [_combined("mul", rate), *(x for x in factors if x.text == "t")]
    if op == "lognormal-deviate" and None not in numbers and numbers[2:] != [_LEVEL]:
        with suppress(ValueError, ArithmeticError):
            return op, list(map(_constant, _lognormal([x or 0.0 for x in numbers])))
    return op, args


def _lognormal(numbers: Sequence[float]) -> tuple[float, float, float]:
    """The mean, the error factor and its level, which is always the same."""
    from statistics import NormalDist

    quantile = NormalDist().inv_cdf
    if len(numbers) == 2:
        mean, sigma = math.exp(numbers[0] + numbers[1] ** 2 / 2), numbers[1]
    else:
        mean, sigma = numbers[0], math.log(numbers[1]) / quantile(numbers[2])
    return mean, math.exp(sigma * quantile(_LEVEL)), _LEVEL


def _factors(law: Law) -> Sequence[Law]:
    return law.args if law.op == "mul" else [law]


def _combined(op: str, args: list[Law]) -> Law:
    """Sums and products are flattened, with their numbers made into one."""
    if op in ("add", "mul"):
        flat = [x for arg in args for x in (arg.args if arg.op == op else [arg])]
        numbers = [arg.number for arg in flat if arg.number is not None]
        number = math.fsum(numbers) if op == "add" else math.prod(sorted(numbers))
        args = [arg for arg in flat if arg.number is None]
        if not args or not math.isclose(number, op == "mul", rel_tol=1e-15):
            args.append(_constant(number))
        if len(args) == 1:
            return args[0]
    if op in _UNORDERED:
        args = sorted(args, key=lambda arg: (arg.number is None, arg.text, arg.draws))
    return _applied(op, args)


def _applied(op: str, args: Sequence[Law]) -> Law:
    used = [draw for arg in args for draw in arg.draws]
    places = {draw: n for n, draw in enumerate(dict.fromkeys(used), 1)}
    text = f"{op}({', '.join(arg.text for arg in args)})"
    if len(places) < len(used):
        text += f" with the draws {'-'.join(str(places[draw]) for draw in used)}"
    operations = frozenset({op}).union(*(arg.operations for arg in args))
    if len(text) <= _LONGEST:
        return Law(text, operations, tuple(places), None, op, tuple(args))
    rounded = NUMBER.sub(lambda found: f"{float(found[0]):.10g}", text)
    digest = hashlib.sha256(rounded.encode(errors="replace")).hexdigest()[:16]
    return Law(f"{op}(#{digest})", operations, tuple(places))
