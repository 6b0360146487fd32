"""The rows of an importance analysis."""

import math
from typing import Literal, NamedTuple

GroupSource = Literal["ccf", "pattern", "attribute", "table"]


class Estimate(NamedTuple):
    """The measures as a cut-set tool gives them, from the rare-event sum of the retained sets."""

    birnbaum: float
    fussell_vesely: float
    raw: float
    rrw: float


class Importance(NamedTuple):
    """One event. `estimate` is from cut sets; `failure` and `repair` are for non-coherent tops.

    Those two and `fussell_vesely` are NaN where they were too costly. An initiator has a
    `frequency`, and NaN for `probability` and `raw`.
    """

    event: str
    probability: float
    birnbaum: float
    criticality: float
    fussell_vesely: float
    raw: float
    rrw: float
    structural: float
    failure: float | None = None
    repair: float | None = None
    estimate: Estimate | None = None
    frequency: float | None = None


class EstimatedEvent(NamedTuple):
    """An event or an initiator with the measures of an `Estimate`, and no exact ones."""

    event: str
    birnbaum: float
    fussell_vesely: float
    raw: float
    rrw: float


class EstimatedImportance(NamedTuple):
    """For a result without exact importance: estimates from `count` sets that reach a cut-off.

    `events` has those that occur in the sets, by Fussell-Vesely.
    """

    cutoff: float
    max_order: int | None
    count: int  # type: ignore[assignment]
    rare_event: float
    events: tuple[EstimatedEvent, ...]


class Crossing(NamedTuple):
    """An event that passes a screening threshold by one method only.

    `measure` names the exact one: `raw`, `fussell_vesely`, or `criticality` where that stands in.
    """

    event: str
    measure: str
    threshold: float
    exact: float
    estimate: float


class GroupImportance(NamedTuple):
    """A group of `events` that are all set together. `source` says how it was defined."""

    group: str
    source: GroupSource
    events: tuple[str, ...]
    birnbaum: float
    criticality: float
    raw: float
    rrw: float
    estimate: Estimate | None = None
    crossings: tuple[Crossing, ...] | None = None


def ratio(part: float, whole: float, neutral: float) -> float:
    """A quotient, in which 0/0 is the measure's value for an event without effect."""
    if whole:
        return part / whole
    return math.copysign(math.inf, part) if part else neutral
