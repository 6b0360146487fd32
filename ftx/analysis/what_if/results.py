"""What scenarios give."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from ftx.logic.targets import SumKind, TargetKind


class ScenarioValue(NamedTuple):
    """A total, top or sequence in one scenario, after any rules. `base` is its value without.

    If it is not `exact` it has `bounds`, and where their middle is within 0.1% of both, that is its
    `value`. `change` is the value less the base, and `ratio` their quotient. `change_error` is the
    most by which the change can be off, where either is not exact.
    """

    name: str
    kind: TargetKind
    total_of: SumKind | None
    initiator: str | None
    alignment: str | None
    quantity: Literal["probability", "frequency"]
    exact: bool = False
    value: float | None = None
    bounds: tuple[float, float] | None = None
    base: float | None = None
    change: float | None = None
    ratio: float | None = None
    change_error: float | None = None


class Scenario(NamedTuple):
    """`solved_again` says why the diagrams of the base could not serve, if they could not."""

    name: str
    settings: Mapping[str, bool | float]
    results: tuple[ScenarioValue, ...]
    solved_again: str | None = None
