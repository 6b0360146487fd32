"""The terminal report of a sweep over cut-offs and orders."""

from collections.abc import Iterator, Sequence
from textwrap import wrap

from ftx.analysis.checking.results import Sweep, SweepPoint
from ftx.report.terminal.totals import CAUSES, cause_cells, filled
from ftx.report.text import big, number, percent, styled

_HEAD = ("Sets", "Conventional", "Of exact", *CAUSES[1:], "Verdict")


def lines(sweep: Sweep) -> Iterator[str]:
    """A table for each series, and the advice."""
    yield from _series("Cut-off", [f"{point.cutoff:g}" for point in sweep.cutoffs], sweep.cutoffs)
    yield from _series("Order", [str(point.max_order) for point in sweep.orders], sweep.orders)
    for line in wrap(sweep.advice, 78):
        yield styled("  " + line, "good" if sweep.sound else "warn")
    if sweep.sound and sweep.lowest_order is not None:
        yield f"  With no cut-off, the lowest order limit that meets it is {sweep.lowest_order}."


def _series(name: str, limits: Sequence[str], points: Sequence[SweepPoint]) -> Iterator[str]:
    rows = [
        [
            limit,
            big(point.count),
            number(point.conventional),
            f"{point.share:.2%}" if point.share < 100 else percent(point.error.total),
            *cause_cells(point.error, "-")[1:],
            "UNDER" if point.verdict == "under" else point.verdict,
        ]
        for limit, point in zip(limits, points, strict=True)
    ]
    if rows:
        yield from filled([[name, *_HEAD], *rows], "lrrrrrrrl", 2)
        yield ""
