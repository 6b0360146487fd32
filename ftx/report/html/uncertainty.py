"""The distribution of a result over its trials."""

from collections.abc import Iterator

from ftx.analysis.checking.results import CheckResult
from ftx.report.html.cells import APPROXIMATE
from ftx.report.html.markup import Content, note, pair, tag
from ftx.report.html.risk_plots import distribution
from ftx.report.terminal.varying import trials_text, uncertainty_rows


def uncertainty(result: CheckResult, advise: bool = False) -> Iterator[Content]:
    """The plot and the statistics. Without trials, it can `advise` how to get them."""
    if not (found := getattr(result, "uncertainty", None)):
        words = "Not sampled: every number here is a point value. Add --trials 1000 to sample."
        yield tag("p", words) if advise else None
        return
    if result.after_rules and not result.after_rules.exact:
        yield tag("p.caution", APPROXIMATE)
    rows = (tag("tr", tag("td.l", name), tag("td.r", x)) for name, x in uncertainty_rows(found))
    yield pair(
        (f"Distribution of the {found.quantity}", distribution(found)),
        (trials_text(found), tag("table.statistics", rows)),
    )
    if result.kind == "total":
        yield note("In each trial, all the sequences share the same draws.")
