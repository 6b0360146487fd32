"""Totals that are held at certainty, since their sequences overlap and add up to more."""

from ftx.analysis.study import Study
from ftx.analysis.totals import OVERLAP, AskedTotal
from ftx.core.diagnostics import warning
from ftx.exact.engine import CLOSE


def is_capped(study: Study, asked: AskedTotal) -> bool:
    """Whether a curve or trials would be of a sum that is not its value. If so, it says so."""
    total = asked.total
    if not (total.overlap and asked.target.initiator and total.value):
        return False
    summed = study.exact(asked.target).value
    if summed is None or summed <= total.value * (1 + CLOSE):
        return False
    message = (
        f"{total.name} has no curve or trials, since its sequences overlap and add up to over 1"
    )
    fix = "let each path collect the success of the systems that work on it"
    study.report(warning(OVERLAP, message, fix=fix))
    return True
