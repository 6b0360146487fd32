"""Plots, as SVG."""

import math
from collections.abc import Mapping, Sequence

from ftx.analysis.checking.results import SweepPoint
from ftx.analysis.checking.verdict import AnyErrorSplit
from ftx.report.html.axes import (
    BOTTOM,
    HEIGHT,
    LEFT,
    RIGHT,
    TOP,
    WIDTH,
    Axis,
    Frame,
    decades,
    linear,
)
from ftx.report.html.markup import Content, Markup, line, svg, tag, text
from ftx.report.terminal.totals import causes
from ftx.report.text import big, cause_text, counted, number, percent

_LINEAR_UP_TO = 5
"""Above this multiple of the exact value, a linear axis would squash the tolerance band."""
CONVERGENCE_KEY = "Line and band: the exact value and the tolerance. ▼ under, ● pass, △ over."
_SHAPES = {"under": ("bad", "l4 -7h-8z", 4), "over": ("warn", "l4 7h-8z", -4)}


def convergence(
    points: Sequence[SweepPoint], by_order: bool, exact: float, tolerance: float, used: float | None
) -> Content:
    """The conventional value over the exact one, by cut-off or order limit. `used` is the run's."""
    points = [point for point in points if math.isfinite(point.share)]
    if not points or not exact:
        return None
    places = [(point.max_order or 0) if by_order else point.cutoff for point in points]
    span = [*places, used] if used else places
    if by_order:
        across = linear("Order limit, with no cut-off", min(span), max(span), "{:g}".format, 1)
    else:
        across = decades("Cut-off, with no order limit", span)
        across = across._replace(first=across.last, last=across.first)
    highest = max(point.share for point in points)
    if highest > _LINEAR_UP_TO:
        up = decades("Conventional / exact", [0.1, highest])
    else:
        top = max(highest, min(1 + tolerance, _LINEAR_UP_TO)) * 1.1
        up = linear("Conventional / exact", 0, top, "{:.0%}".format)
    frame = Frame(across, up)
    high, low, level = frame.y(1 + tolerance), frame.y(1 - tolerance), frame.y(1)
    spots = [(frame.x(at), frame.y(point.share)) for at, point in zip(places, points, strict=True)]
    marks: list[Content] = [
        tag("rect.band", x=LEFT, y=high, width=RIGHT - LEFT, height=low - high),
        line(LEFT, level, RIGHT, level, "exact"),
        tag("polyline.curve", points=" ".join(f"{x:.1f},{y:.1f}" for x, y in spots)),
    ]
    if used:
        x = frame.x(used)
        side, shift = ("end", -4) if x > WIDTH / 2 else ("start", 4)
        marks.append(line(x, TOP, x, BOTTOM, "limit"))
        marks.append(text(x + shift, BOTTOM - 30, f"used: {used:g}", f"halo.{side}"))
    for (x, y), point in zip(spots, points, strict=True):
        tip = tag("title", f"{counted(point.count, 'set')}: {number(point.conventional)}")
        marks.append(_mark(x, y, point.verdict, tip))
    words = f"exact value {number(exact)} ± {100 * tolerance:g}%"
    marks += [
        tag("rect.band", x=LEFT, y=2, width=22, height=9),
        line(LEFT, 6.5, LEFT + 22, 6.5, "exact"),
        text(LEFT + 27, 10, words, "start"),
    ]
    return frame.draw(f"Convergence of the conventional value. {across.title}", marks)


def _mark(x: float, y: float, verdict: str, tip: Content) -> Markup:
    if verdict not in _SHAPES:
        return tag("circle.dot", tip, cx=x, cy=y, r=2.8)
    tone, outline, rise = _SHAPES[verdict]
    return tag(f"path.flag.{tone}", tip, d=f"M{x:.1f} {y + rise:.1f}{outline}")


def error_split(error: AnyErrorSplit, tolerance: float) -> Content:
    """A bar for each cause and for their sum, over the tolerance band."""
    bars = [*causes(error), ("Total", error.total)]
    values = [value for _, value in bars]
    if not all(map(math.isfinite, values)):
        return None
    reach = min(tolerance, 1e6)
    low, high = min(-reach, *values), max(reach, *values)
    axis = linear("", low, high, lambda v: f"{100 * v:g}%", (high - low) / 4)

    def x(value: float) -> float:
        return 100 + axis.share(value) * 215

    step = (BOTTOM - TOP) / len(bars)
    band = x(tolerance) - x(-tolerance)
    parts: list[Content] = [
        tag("rect.band", x=x(-tolerance), y=TOP, width=band, height=BOTTOM - TOP),
        line(100, BOTTOM, 315, BOTTOM),
        text(207, HEIGHT - 5, "understates  ←  share of exact  →  overstates"),
    ]
    for at, label in axis.ticks:
        parts += [
            line(x(at), BOTTOM, x(at), BOTTOM + 4),
            text(x(at), BOTTOM + 15, label, "soft"),
        ]
    for row, (name, value) in enumerate(bars):
        y, whole = TOP + (row + 0.5) * step, row == len(bars) - 1
        left, right = sorted((x(0), x(value)))
        figure, style = (percent(value), "end.bold") if whole else (cause_text(value), "end")
        parts += [
            tag("rect.bar" + ".sum" * whole, x=left, y=y - 9, width=right - left, height=18),
            text(92, y + 3.5, name, style),
            text(WIDTH - 2, y + 3.5, figure, style),
        ]
    return svg(WIDTH, HEIGHT, "The error by cause", parts, line(x(0), TOP, x(0), BOTTOM))


def orders(by_order: Mapping[int, int]) -> Content:
    """The count of each order, on a logarithmic axis. Counts can be too large for a float."""
    heights = {order: math.log10(count) for order, count in by_order.items() if count}
    if not heights:
        return None
    first, last, top = min(heights), max(heights), math.floor(max(heights.values()) + 0.3) + 1
    every = range(first, last + 1, math.ceil((last - first + 1) / 12))
    powers = range(0, top + 1, math.ceil(top / 6))
    ticks = [(k, f"{10**k:,}" if top < 5 else f"1e{k}") for k in powers]
    frame = Frame(
        Axis("Order", first - 0.7, last + 0.7, [(k, str(k)) for k in every]),
        Axis("Minimal cut sets", -top / 12, top, ticks),
    )
    width = min(36, max(0.5, 0.75 * (frame.x(first + 0.5) - frame.x(first - 0.5))))
    bars: list[Content] = []
    for order, height in heights.items():
        x, y, count = frame.x(order), frame.y(height), big(by_order[order])
        tip = tag("title", f"order {order}: {count}")
        bars.append(tag("rect.bar", tip, x=x - width / 2, y=y, width=width, height=BOTTOM - y))
        if len(count) * 4.6 < width / 0.75:
            bars.append(text(x, y - 3, count, "tiny"))
    return frame.draw("Minimal cut sets by order", bars)


def agreement(
    measure: str, rows: Sequence[tuple[str, float, float]], threshold: float, crossing: set[str]
) -> Content:
    """Each event's estimate against its exact value, with the threshold on both axes."""
    floor = threshold * 1e-4
    # An estimate of 0 for an event that matters is the very thing to show: it goes on the edge.
    drawn = [row for row in rows if max(row[1:]) >= floor and not any(map(math.isnan, row[1:]))]
    if not drawn:
        return None
    values = [
        threshold,
        *(value for row in drawn for value in row[1:] if floor <= value < math.inf),
    ]
    if any(min(row[1:]) < floor for row in drawn):
        values.append(max(floor, min(values) / 10))
    frame = Frame(decades(f"Exact {measure}", values), decades("Cut-set estimate", values))
    x, y = frame.x(threshold), frame.y(threshold)
    # One mark for each spot keeps the plot small, however many events there are.
    spots = {
        (name in crossing, round(frame.x(exact)), round(frame.y(estimate))): name
        for name, exact, estimate in reversed(drawn)
    }
    marks = [
        tag("path.flag.wrong", tag("title", name), d=f"M{cx} {cy - 4}l4 4l-4 4l-4 -4z")
        if crosses
        else tag("circle.dot", tag("title", name), cx=cx, cy=cy, r=2.3)
        for (crosses, cx, cy), name in sorted(spots.items())
    ]
    off = len(rows) - len(drawn)
    return frame.draw(
        f"{measure}: estimate against exact",
        line(LEFT, BOTTOM, RIGHT, TOP, "exact"),
        line(x, TOP, x, BOTTOM, "limit"),
        line(LEFT, y, RIGHT, y, "limit"),
        text(x + 4, TOP + 8, f"threshold {threshold:g}", "halo.start.soft"),
        marks,
        text(RIGHT, 10, f"{off:,} too small to draw", "halo.end.soft") if off else None,
    )
