"""The distribution of a result over its trials."""

from collections.abc import Iterator

from ftx.analysis.checking.results import CheckResult
from ftx.report.html.cells import APPROXIMATE
from ftx.report.html.markup import Content, note, pair, tag
from ftx.report.html.risk_plots import distribution
from ftx.report.terminal.varying import trials_text, uncertainty_rows


def uncertainty(result: CheckResult) -> Iterator[Content]:
    """The plot and the statistics, if there were trials."""
    if not (found := result.uncertainty):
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


def unsampled(asked: bool) -> Content:
    """Says why there is no distribution, by whether trials were `asked` for."""
    remedy = "See the diagnostics." if asked else "Add --trials 1000 to sample."
    return tag("p", f"Not sampled: every number of this total is a point value. {remedy}")
