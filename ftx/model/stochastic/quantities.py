"""Expressions with the unit that they are in, and arithmetic on those units.

A constant such as 8760 may or may not be the model's own conversion, so a product can be in any of
several units. Where one of them fits its use, the model is taken to convert by itself.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

from ftx.model.expression import MISSION_TIME, Expression, Operation
from ftx.model.stochastic.units import FIT, YEAR, Unit

_CONVERSIONS = (YEAR, 365, 52, 12, 730, 168, 30, 24, 7, 60, 3600, 1e3, 1e6, 1e9, 1 / (FIT * YEAR))
_ROUNDING = 0.015  # a year of 52 weeks, or of 12 months of 30 days, is still a year
_MOST_SIZES = 64
_POWERS = sorted(product(range(-2, 3), repeat=2), key=lambda pair: abs(pair[0]) + abs(pair[1]))

MISSION_YEARS = Operation("div", (MISSION_TIME, YEAR))


class Quantity(NamedTuple):
    """An expression that, times one of `sizes`, is in hours to the `power`.

    The first size is the declared one. `via` names the parameters without a unit through which it
    got that size. `doubtful` marks a sum of a value in another unit and a number without one.
    """

    expression: Expression
    sizes: tuple[float, ...] = (1.0,)
    power: int = 0
    via: frozenset[str] = frozenset()
    doubtful: bool = False

    def fits(self, size: float) -> bool:
        """Whether it can be taken to be in units of this size as it stands."""
        return any(_same(own, size) for own in self.sizes)

    @property
    def bare(self) -> bool:
        """Whether it has no unit, or units that cancel."""
        return self.power == 0 and self.fits(1.0)


def declared(expression: Expression, unit: Unit) -> Quantity:
    """An expression that is stated to be in a unit."""
    return Quantity(expression, (unit.size,), unit.power)


def constant(value: float) -> Quantity:
    """A number, which may be a factor between two units."""
    for factor in _CONVERSIONS:
        for size in (factor, 1 / factor):
            if 0 < value < 1e300 and _same(value, size):
                return Quantity(value, (1.0, 1 / size))
    return Quantity(value)


def multiplied(
    expression: Expression, args: Sequence[Quantity], exponents: Iterable[int]
) -> Quantity:
    """The unit of a product of powers."""
    sizes, power = [1.0], 0
    for arg, exponent in zip(args, exponents, strict=False):
        found = (size * own**exponent for size in sizes for own in arg.sizes)
        sizes = list(dict.fromkeys(x for x in found if 1e-60 < x < 1e60))[:_MOST_SIZES] or [1.0]
        power += arg.power * exponent
    return joined(expression, args)._replace(sizes=tuple(sizes), power=power)


def joined(expression: Expression, args: Sequence[Quantity]) -> Quantity:
    """The unit of a sum: it has the sizes that all its terms share, which may be none."""
    first, *others = args
    return Quantity(
        expression,
        tuple(size for size in first.sizes if all(other.fits(size) for other in others)),
        next((arg.power for arg in args if arg.power), 0),
        frozenset().union(*(arg.via for arg in args)),
        any(arg.doubtful for arg in args),
    )


def rescaled(quantity: Quantity, size: float) -> Expression:
    """The expression in units of another size, by factors that `constant` knows for conversions."""
    expression = quantity.expression
    for years, fits in _POWERS:
        if not quantity.fits(size * YEAR**years * FIT**fits):
            continue
        if expression == MISSION_YEARS and (years, fits) == (1, 0):
            return MISSION_TIME
        for factor, count in ((YEAR, years), (FIT, fits)):
            if count:
                args = (expression, *[factor] * abs(count))
                expression = Operation("mul" if count > 0 else "div", args)
        return expression
    return Operation("mul", (expression, quantity.sizes[0] / size))


def _same(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=_ROUNDING)
