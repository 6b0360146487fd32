"""Arithmetic that carries 1 - x beside x, so that digits survive near 0 and near 1."""

import math
from typing import NamedTuple


class Probability(NamedTuple):
    """A probability and its complement, each computed on its own so that neither loses digits.

    Inside an expression it stands for any number, and `q` is still 1 - `p`.
    """

    p: float
    q: float

    def negated(self) -> "Probability":
        """The chance of the opposite event."""
        return Probability(self.q, self.p)


def number(value: float) -> Probability:
    """A number whose complement is known no better than by subtraction."""
    return Probability(float(value), 1.0 - value)


def exp(x: float) -> Probability:
    """e to the power x."""
    return Probability(math.exp(x), -math.expm1(x))


def log(x: Probability) -> float:
    """The natural logarithm."""
    return math.log1p(-x.q) if _near_one(x) else math.log(x.p)


def add(a: Probability, b: Probability) -> Probability:
    """a + b."""
    return Probability(a.p + b.p, _rest(a.q, b.p) if a.p >= b.p else _rest(b.q, a.p))


def subtract(a: Probability, b: Probability) -> Probability:
    """a - b. Between numbers near 1, it is the complements that hold the digits."""
    if _near_one(a) and _near_one(b):
        return Probability(_rest(b.q, a.q, 1e-14), a.q + b.p)
    return Probability(_rest(a.p, b.p, 1e-14), _rest(a.q, -b.p))


def multiply(a: Probability, b: Probability) -> Probability:
    """a * b."""
    if _near_one(a) and _near_one(b):
        return Probability(a.p * b.p, _rest(a.q, -a.p * b.q))
    return number(a.p * b.p)


def divide(a: Probability, b: Probability) -> Probability:
    """a / b."""
    return Probability(a.p / b.p, subtract(b, a).p / b.p)


def power(base: Probability, exponent: Probability) -> Probability:
    """base to the power exponent."""
    if base.p == 0 and exponent.p < 0:
        raise ZeroDivisionError
    if base.p < 0 and not exponent.p.is_integer():
        raise ValueError(f"cannot raise {base.p:g} to the fractional power {exponent.p:g}")
    if base.p <= 0:
        return number(math.pow(base.p, exponent.p))
    result = exp(exponent.p * log(base))
    # Where the base holds all its digits, pow is exact on whole numbers and exp(log) is not.
    if not _near_one(base) or base.q == 1 - base.p:
        return Probability(math.pow(base.p, exponent.p), result.q)
    return result


def square_root(x: Probability) -> Probability:
    """The square root."""
    root = math.sqrt(x.p)
    return Probability(root, x.q / (1 + root))


def average(values: list[Probability], weights: list[float]) -> Probability:
    """The weighted mean."""
    total = math.fsum(weights)
    p, q = (
        math.fsum(x * weight for x, weight in zip(side, weights, strict=True)) / total
        for side in zip(*values, strict=True)
    )
    return Probability(p, q)


def _near_one(x: Probability) -> bool:
    return abs(x.q) < 0.5


def _rest(x: float, y: float, relative: float = 1e-9) -> float:
    """x - y, or 0 if only rounding is left: 1 - (0.9 + 0.1) is not a negative probability."""
    return 0.0 if abs(x - y) <= min(math.ulp(1.0), relative * abs(y)) else x - y
