"""What curves and trials give."""

from typing import Literal, NamedTuple

Sampling = Literal["random", "lhs"]


class Point(NamedTuple):
    """One instant, in hours. `intensity` is per hour, and NaN where it has no value.

    A total over several initiators has a frequency only.
    """

    time: float
    unavailability: float | None
    frequency: float | None = None
    intensity: float | None = None


class Share(NamedTuple):
    """The expected failures of the top that one event brings about, and their share of all."""

    event: str
    expected_failures: float
    importance: float


class Curve(NamedTuple):
    """A result from time 0 to the mission time. The integrals do not depend on the points."""

    points: tuple[Point, ...]
    mean_unavailability: float | None
    mean_frequency: float | None = None
    expected_failures: float | None = None
    barlow_proschan: tuple[Share, ...] | None = None


class Uncertainty(NamedTuple):
    """The distribution of a result. `standard_error` is the mean's; `error_factor` is p95 / p50.

    `mean_shift` is how far the mean lies above the `point_value`, as a share of that.
    `correlation_shift` is the part of it that comes from events sharing their draws.
    `percentiles` has the 101 quantiles from the least trial to the greatest.
    """

    quantity: Literal["probability", "frequency"]
    trials: int
    seed: int
    mean: float
    standard_deviation: float
    standard_error: float
    p05: float
    p50: float
    p95: float
    error_factor: float
    sampling: Sampling = "random"
    point_value: float | None = None
    mean_shift: float | None = None
    correlation_shift: float | None = None
    correlation_shift_error: float | None = None
    percentiles: tuple[float, ...] | None = None
