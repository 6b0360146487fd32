"""The importance of basic events."""

from typing import NamedTuple


class Importance(NamedTuple):
    """One event. `fussell_vesely` is NaN where it was too costly. `estimate` is from cut sets."""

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
    estimate: "Estimate | None" = None


class Estimate(NamedTuple):
    """The measures as a cut-set tool gives them."""

    birnbaum: float
    fussell_vesely: float
    raw: float
    rrw: float


class Crossing(NamedTuple):
    """An event that passes a screening threshold by one method only."""

    event: str
    measure: str
    threshold: float
    exact: float
    estimate: float
