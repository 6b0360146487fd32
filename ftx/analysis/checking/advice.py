"""What to do about a verdict, from the causes of the error."""

from ftx.analysis.checking.verdict import AnyErrorSplit, Verdict
from ftx.analysis.cut_sets.results import Retained
from ftx.core.wording import multiple

_USE_EXACT = "Use the exact value."
_FAR = 1.0
"""All the sets overstate the value by more than this share: keeping more is then no remedy."""


def advice(
    verdict: Verdict, error: AnyErrorSplit, retained: Retained, tolerance: float
) -> list[str]:
    """Sentences that name the main cause of a failed verdict, and what mends it."""
    if verdict not in ("over", "under"):
        return []
    limits = ["lower the cut-off"] * bool(retained.cutoff)
    limits += ["raise the order limit"] * (retained.max_order is not None)
    remedy = " or ".join(limits)
    if error.truncation is None:
        if verdict == "under" and limits:
            return [f"The cause is not known. If it is truncation, {remedy}."]
        return []
    if verdict == "over" or not limits:
        return [_unmended(error)]
    lost = "Truncation is the main cause"
    if (error.before_rules or 0.0) < error.truncation:
        lost = "Sets cut off before a rule raised them are the main cause"
    if error.rest < -tolerance:
        if error.rest <= error.total - error.rest:
            return [_unmended(error)]
        return [
            f"{lost}, but keeping more sets is not enough.",
            f"{with_all_sets(error)}. {_USE_EXACT}",
        ]
    if error.rest > _FAR:
        return [
            "Too few sets are retained, but keeping more gives no sound value either.",
            f"{with_all_sets(error)}.",
            _USE_EXACT,
        ]
    return [f"{lost}: {remedy}.", *[f"{with_all_sets(error)}."] * (error.rest > tolerance)]


def with_all_sets(error: AnyErrorSplit) -> str:
    """The error that is left when no set is cut off, and its main cause."""
    if error.rest == float("inf"):
        size = "the error is infinite"
    elif error.rest >= 9:
        size = f"the value is {multiple(error.rest + 1)} times the exact one"
    else:
        size = f"the error is {error.rest:+.2%}"
    return f"With all the sets {size}, mainly from {_lasting(error)}"


def _lasting(error: AnyErrorSplit) -> str:
    """Of the causes that no cut-off mends, the larger in the direction of their sum."""
    over = not error.rest < 0
    summing = "overlap between cut sets" if over else "the formula that adds up the cut sets"
    success = "ignored success logic" if over else "the treatment of success branches"
    if error.approximation is None or error.success_branches is None:
        return f"{summing}, or {success}"
    return summing if (error.approximation >= error.success_branches) == over else success


def _unmended(error: AnyErrorSplit) -> str:
    cause = _lasting(error)
    if cause == "ignored success logic":
        return "Success branches are the main cause: a lower cut-off will not help."
    return f"{cause[0].upper()}{cause[1:]} is the main cause: a lower cut-off will not help."
