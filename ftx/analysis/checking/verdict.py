"""The error of a conventional value, its causes, and the verdict on it."""

import math
from typing import Literal, NamedTuple

from ftx.analysis.cut_sets.results import CutSetTotals, Retained

Verdict = Literal["pass", "over", "under", "unknown"]
_ROUNDING = 1e-12


class ErrorSplit(NamedTuple):
    """Conventional minus exact, as a share of exact. The causes add up to `total`.

    `approximation` and `success_branches` are None where the exact union of the cut sets is out of
    reach, and all causes where the BDD is.
    """

    total: float
    truncation: float | None = None
    approximation: float | None = None
    success_branches: float | None = None

    @property
    def before_rules(self) -> float | None:
        """A cause that only a `RuledErrorSplit` has."""
        return None

    @property
    def rest(self) -> float:
        """All that no cut-off mends."""
        return self.total - (self.truncation or 0.0)


class RuledErrorSplit(NamedTuple):
    """The error of a model with rules, which has one more cause.

    `before_rules` is the loss of the sets that were cut off before a rule would have raised them
    above the cut-off. It is a class of its own since programs unpack an `ErrorSplit` into four.
    """

    total: float
    truncation: float | None
    approximation: float | None
    success_branches: float | None
    before_rules: float

    @property
    def rest(self) -> float:
        """All that no cut-off mends."""
        return self.total - (self.truncation or 0.0) - self.before_rules


AnyErrorSplit = ErrorSplit | RuledErrorSplit


class AcceptanceCriterion(NamedTuple):
    """Which conventional value is judged, and how far it may be from the exact one."""

    approximation: str
    tolerance: float

    def value(self, sets: CutSetTotals | Retained) -> float:
        """The conventional value of some sets."""
        value = sets.mcub if self.approximation == "mcub" else sets.rare_event
        assert value is not None
        return value

    def verdict(self, conventional: float, exact: float) -> Verdict:
        """The verdict on a conventional value."""
        error = share(conventional, exact, exact)
        if abs(error) <= self.tolerance:
            return "pass"
        return "over" if error > 0 else "under"

    def within(self, conventional: float, bounds: tuple[float, float] | None) -> Verdict:
        """The verdict that holds wherever the exact value lies in its bounds, or "unknown"."""
        verdicts = {self.verdict(conventional, end) for end in bounds or ()}
        return verdicts.pop() if len(verdicts) == 1 else "unknown"


def split_error(
    conventional: float,
    untruncated: float,
    union: float | None,
    exact: float,
    raised: float | None = None,
) -> AnyErrorSplit:
    """The error along the chain from the retained sets to all sets, their union and the truth.

    `raised` is what the sets that were cut off before the rules would add to the retained ones.
    """
    reaching = conventional + (raised or 0.0)
    split = ErrorSplit(
        share(conventional, exact, exact),
        share(reaching, untruncated, exact),
        None if union is None else share(untruncated, union, exact),
        None if union is None else share(union, exact, exact),
    )
    if raised is None:
        return split
    return RuledErrorSplit(*split, share(conventional, reaching, exact))


def share(a: float, b: float, whole: float) -> float:
    """The difference a − b as a share of a whole. Rounding noise gives 0, and no whole infinity."""
    if math.isclose(a, b, rel_tol=_ROUNDING):
        return 0.0
    return (a - b) / whole if whole else math.copysign(math.inf, a - b)
