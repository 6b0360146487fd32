"""The plots of a total: shares, risk significance and uncertainty."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ftx.analysis.importance.estimates import FUSSELL_VESELY_THRESHOLD, RAW_THRESHOLD
from ftx.analysis.time_curves.results import Uncertainty
from ftx.report.html.axes import LEFT, TOP, Frame, decades, linear
from ftx.report.html.markup import Content, line, svg, tag, text

_BAR = 90
_LEAST_SHARE = FUSSELL_VESELY_THRESHOLD * 2e-4
_MOST_NAMES, _LETTER = 16, 5.2

_Box = tuple[float, float, float]


class Ranked(NamedTuple):
    """An event or a group by its exact measures. It `crosses` if cut sets screen it otherwise."""

    name: str
    label: str
    share: float
    raw: float
    crosses: bool


def share_bar(share: float) -> Content:
    """A share of the whole, for a cell of a table."""
    bar = tag("rect.bar", width=_BAR * min(share, 1), height=9)
    return svg(_BAR, 9, f"{share:.1%}", tag("rect.track", width=_BAR, height=9), bar)


def significance(measure: str, rows: Sequence[Ranked]) -> Content:
    """Each event's share against its RAW, with the region that is below both thresholds."""
    if not rows:
        return None
    shares = [max(row.share, _LEAST_SHARE) for row in rows if row.share < math.inf]
    worths = [max(row.raw, 1) for row in rows if row.raw < math.inf]
    across = decades(measure, [*shares, FUSSELL_VESELY_THRESHOLD, 1])
    frame = Frame(across, decades("RAW", [*worths, 1, 10]), 780, 340)
    x, y = frame.x(FUSSELL_VESELY_THRESHOLD), frame.y(RAW_THRESHOLD)
    # One mark for each spot keeps the plot small, however many events there are.
    spots = {(r.crosses, round(frame.x(r.share)), round(frame.y(r.raw))): r for r in reversed(rows)}
    marks = [
        tag("path.flag.wrong", _tip(row), d=f"M{cx} {cy - 4}l4 4l-4 4l-4 -4z")
        if crosses
        else tag("circle.dot", _tip(row), cx=cx, cy=cy, r=2.5)
        for (crosses, cx, cy), row in sorted(spots.items())
    ]
    return frame.draw(
        f"{measure} against RAW",
        tag("rect.band", x=LEFT, y=y, width=x - LEFT, height=frame.bottom - y),
        line(x, TOP, x, frame.bottom, "limit"),
        line(LEFT, y, frame.right, y, "limit"),
        text(x, TOP - 5, f"threshold {FUSSELL_VESELY_THRESHOLD:g}", "soft"),
        text(LEFT - 7, y + 3.5, f"{RAW_THRESHOLD:g}", "end.bold"),
        marks,
        _names(frame, rows, [(cx, cy) for _, cx, cy in spots]),
    )


def _tip(row: Ranked) -> Content:
    words = f"{row.name}: {row.share:.3g}, RAW {row.raw:.4g}"
    return tag("title", words, row.label and f". {row.label}")


def _names(
    frame: Frame, rows: Sequence[Ranked], spots: Sequence[tuple[int, int]]
) -> Iterator[Content]:
    """The names of the leading events by either measure, where they cover no name and no mark."""
    by_share = sorted(rows, key=lambda row: -row.share)[:_MOST_NAMES]
    by_worth = sorted(rows, key=lambda row: -row.raw)[: _MOST_NAMES // 2]
    taken: list[_Box] = [(x - 2, x + 2, y) for x, y in spots]
    for row in dict.fromkeys([*by_share, *by_worth]):
        x, y, width = frame.x(row.share), frame.y(row.raw), _LETTER * len(row.name)
        for start, end, side in ((x + 6, x + 6 + width, "start"), (x - 6 - width, x - 6, "end")):
            free = all(end < a or b < start or abs(y - level) > 7 for a, b, level in taken)
            if free and start > LEFT and end < frame.width:
                taken.append((start, end, y))
                yield text(start if side == "start" else end, y + 3, row.name, f"tiny.halo.{side}")
                break


def distribution(found: Uncertainty) -> Content:
    """The share of the trials below each value, with the mean and the point value."""
    values = found.percentiles or ()
    if not values or values[0] == values[-1]:
        return None
    named = [("point value", found.point_value, "exact"), ("mean", found.mean, "mean")]
    span = [*values, *(value for _, value, _ in named if value is not None)]
    title, positive = found.quantity.capitalize(), [value for value in span if value > 0]
    if max(positive) > 5 * min(positive):
        across = decades(title, positive)
    else:
        across = linear(title, min(span), max(span), "{:.4g}".format)
    frame = Frame(across, linear("Trials below", 0, 1, "{:.0%}".format))
    last = len(values) - 1
    points = " ".join(f"{frame.x(v):.1f},{frame.y(i / last):.1f}" for i, v in enumerate(values))
    low, high = frame.x(found.p05), frame.x(found.p95)
    marks: list[Content] = [
        tag("rect.track", x=low, y=TOP, width=high - low, height=frame.bottom - TOP),
        tag("rect.track", x=LEFT + 190, y=2, width=22, height=9),
        text(LEFT + 216, 10, "5% to 95%", "start"),
        tag("polyline.curve", points=points),
    ]
    for place, (name, value, style) in zip((LEFT, LEFT + 110), named, strict=True):
        if value is not None:
            marks.append(line(frame.x(value), TOP, frame.x(value), frame.bottom, style))
            marks += [line(place, 6.5, place + 22, 6.5, style), text(place + 26, 10, name, "start")]
    return frame.draw("The distribution of the trials", marks)
