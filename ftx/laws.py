"""Failure models and distributions, for the events and parameters of a `ModelBuilder`.

Each argument is a number, a parameter, or another of these. Rates are per hour and times in hours.
A value out of range is reported when the model is built, as in a file.

Examples:
    >>> plant = ftx.ModelBuilder(mission_time=24)
    >>> rate = plant.parameter("Rate", ftx.laws.lognormal(1e-3, error_factor=3))
    >>> _ = plant.gate("Top", plant.event("Pump", ftx.laws.exponential(rate)))
    >>> round(ftx.analyze(plant.build()).results[0].probability, 5)
    0.02371
"""

from ftx.model.expression import MISSION_TIME, Expression, Operation

__all__ = [
    "beta",
    "exponential",
    "gamma",
    "lognormal",
    "normal",
    "periodic_test",
    "repairable",
    "uniform",
    "weibull",
]


def exponential(rate: Expression, time: Expression = MISSION_TIME) -> Operation:
    """A component that fails at a constant `rate` and is not repaired within the `time`."""
    return Operation("exponential", (rate, time))


def repairable(
    rate: Expression,
    repair_rate: Expression,
    on_demand: Expression = 0.0,
    time: Expression = MISSION_TIME,
) -> Operation:
    """A component whose failures are seen at once and repaired; it may also fail `on_demand`."""
    return Operation("GLM", (on_demand, rate, repair_rate, time))


def weibull(
    scale: Expression, shape: Expression, shift: Expression = 0.0, time: Expression = MISSION_TIME
) -> Operation:
    """A component that ages, from the time `shift` on. `scale` is its characteristic life."""
    return Operation("Weibull", (scale, shape, shift, time))


def periodic_test(
    rate: Expression,
    interval: Expression,
    first_test: Expression | None = None,
    repair_rate: Expression | None = None,
    time: Expression = MISSION_TIME,
) -> Operation:
    """A standby component whose failures only a test reveals. Analyse it with `average=True`.

    The `first_test` is after one `interval` by default. Without a `repair_rate`, repair is instant.
    """
    repair = () if repair_rate is None else (repair_rate,)
    first = interval if first_test is None else first_test
    return Operation("periodic-test", (rate, *repair, interval, first, time))


def lognormal(mean: Expression, error_factor: Expression, level: Expression = 0.95) -> Operation:
    """An uncertain value. The `error_factor` is its percentile at `level` over its median."""
    return Operation("lognormal-deviate", (mean, error_factor, level))


def gamma(shape: Expression, scale: Expression) -> Operation:
    """An uncertain rate, with the mean `shape` × `scale`."""
    return Operation("gamma-deviate", (shape, scale))


def beta(a: Expression, b: Expression) -> Operation:
    """An uncertain probability, with the mean `a` / (`a` + `b`)."""
    return Operation("beta-deviate", (a, b))


def normal(mean: Expression, deviation: Expression) -> Operation:
    """An uncertain value with this `mean` and standard `deviation`."""
    return Operation("normal-deviate", (mean, deviation))


def uniform(low: Expression, high: Expression) -> Operation:
    """An uncertain value anywhere from `low` to `high`."""
    return Operation("uniform-deviate", (low, high))
