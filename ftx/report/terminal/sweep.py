"""The terminal report of a sweep over cut-offs and orders."""

import math
from collections.abc import Iterator, Sequence
from textwrap import wrap

from ftx.analysis.checking.results import Sweep, SweepPoint
from ftx.report.terminal.totals import CAUSES, cause_cells, filled
from ftx.report.text import big, number, percent, styled

_HEAD = ("Sets", "Conventional", "Change", "Of exact", *CAUSES[1:], "Verdict")


def lines(sweep: Sweep) -> Iterator[str]:
    """A table for each series, and the advice."""
    yield from _series("Cut-off", [f"{point.cutoff:g}" for point in sweep.cutoffs], sweep.cutoffs)
    yield from _series("Order", [str(point.max_order) for point in sweep.orders], sweep.orders)
    for line in wrap(sweep.advice, 78):
        yield styled("  " + line, "good" if sweep.sound else "warn")
    if sweep.sound and sweep.lowest_order is not None:
        yield f"  With no cut-off, the lowest order limit that meets it is {sweep.lowest_order}."
    misleading = bool(sweep.convergence and sweep.convergence.misleading)
    for line in wrap(convergence_text(sweep), 78):
        yield styled("  " + line, "warn") if misleading else "  " + line


def convergence_text(sweep: Sweep) -> str:
    """The outcome of the usual test of convergence, and what the exact value says of it."""
    test = "ASME/ANS test of convergence (a change per decade under 5%, and shrinking)"
    if not (found := sweep.convergence):
        return f"No cut-off tried passes the {test}." if sweep.cutoffs else ""
    text = f"The {test} first passes at {found.cutoff:g}"
    if not found.misleading:
        return f"{text}, and the exact value bears that out."
    return f"{text}, but MISLEADS: the error against the exact value is {percent(found.error)}."


def _series(name: str, limits: Sequence[str], points: Sequence[SweepPoint]) -> Iterator[str]:
    rows = [
        [
            limit,
            big(point.count),
            number(point.conventional),
            "" if point.change in (None, math.inf) else percent(point.change or 0.0),
            f"{point.share:.2%}" if point.share < 100 else percent(point.error.total),
            *cause_cells(point.error, "-")[1:],
            "UNDER" if point.verdict == "under" else point.verdict,
        ]
        for limit, point in zip(limits, points, strict=True)
    ]
    if rows:
        yield from filled([[name, *_HEAD], *rows], "lrrrrrrrrl", 2)
        yield ""
