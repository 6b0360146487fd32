"""How a run solves: the choices that change its speed and reach, and never its results."""

from dataclasses import dataclass, field

from ftx.core.errors import require
from ftx.core.limits import Limits
from ftx.exact.engine import engine_module


@dataclass(frozen=True)
class SolverOptions:
    """Raises `UsageError` about a choice that does not exist. Work starts at the `effort` level.

    `scheduler` is the address of a Dask cluster for the event trees of a plant.
    """

    limits: Limits = field(default_factory=Limits)
    engine: str = "kernel"
    order: str | None = None
    jobs: int | None = None
    effort: int = 0
    scheduler: str | None = None

    def __post_init__(self) -> None:
        engine_module(self.engine)
        require(self.jobs is None or self.jobs > 0, "the number of jobs must be 1 or more")
        if self.order is not None:
            from ftx.exact.ordering.published import ORDERS

            message = f"there is no order {self.order}; choose from {', '.join(ORDERS)}"
            require(self.order in ORDERS, message)
            require(self.engine == "kernel", "only the default engine takes an order")


def require_trials(trials: int | None, seed: int | None, sampling: str | None) -> None:
    """Raises `UsageError` unless the arguments for uncertainty fit each other."""
    require(trials is None or trials >= 2, "the number of trials must be 2 or more")
    require(seed is None or trials is not None, "--seed needs --trials")
    require(sampling is None or trials is not None, "--sampling needs --trials")
    require(sampling in (None, "random", "lhs"), f"sampling is random or lhs, not {sampling}")
