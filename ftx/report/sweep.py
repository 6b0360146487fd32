"""The terminal report of a sweep over cut-offs and orders."""

from collections.abc import Iterator, Sequence
from textwrap import wrap

from ftx.analysis.sweep import Sweep, SweepPoint
from ftx.report.text import big, number, percent, styled, table

_HEAD = ("Sets", "Conventional", "Of exact", "Truncation", "Approx.", "Success", "Verdict")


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
            *("-" if part is None else percent(part) for part in point.error[1:4]),
            "UNDER" if point.verdict == "under" else point.verdict,
        ]
        for limit, point in zip(limits, points, strict=True)
    ]
    if rows:
        yield from table([[name, *_HEAD], *rows], "lrrrrrrl")
        yield ""
