"""The axes and the frame of a plot."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ftx.report.html.markup import Content, Markup, line, svg, tag, text

WIDTH, HEIGHT = 380, 215
LEFT, RIGHT, TOP, BOTTOM = 56, 364, 19, 178


class Axis(NamedTuple):
    """From `first` to `last`, with labelled ticks. All are exponents if it is logarithmic."""

    title: str
    first: float
    last: float
    ticks: Sequence[tuple[float, str]]
    logarithmic: bool = False

    def share(self, value: float) -> float:
        """How far along the axis a value lies. One beyond an end is put at that end."""
        if self.logarithmic:
            value = math.log10(value) if value > 0 else -math.inf
        return min(1.0, max(0.0, (value - self.first) / (self.last - self.first)))


def linear(
    title: str, low: float, high: float, label: Callable[[float], str], least_step: float = 0
) -> Axis:
    """An axis with round ticks that takes in both ends."""
    rough = max((high - low) / 6, least_step) or 1
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * k for k in (1, 2, 5, 10) if unit * k >= rough)
    first = math.floor(low / step)
    last = max(math.ceil(high / step), first + 1)
    ticks = [(k * step, label(k * step)) for k in range(first, last + 1)]
    return Axis(title, first * step, last * step, ticks)


def decades(title: str, values: Sequence[float]) -> Axis:
    """A logarithmic axis of whole decades that takes in some positive values."""
    low = math.floor(math.log10(min(values)) + 1e-9)
    high = max(math.ceil(math.log10(max(values)) - 1e-9), low + 1)
    powers = range(low, high + 1, math.ceil((high - low) / 7))
    ticks = [(k, f"{10.0**k:g}" if abs(k) < 3 else f"1e{k}") for k in powers]
    return Axis(title, low, high, ticks, logarithmic=True)


class Frame(NamedTuple):
    """Two axes, and the size of the drawing around them."""

    across: Axis
    up: Axis
    width: int = WIDTH
    height: int = HEIGHT

    @property
    def right(self) -> int:
        return RIGHT + self.width - WIDTH

    @property
    def bottom(self) -> int:
        return BOTTOM + self.height - HEIGHT

    def x(self, value: float) -> float:
        return LEFT + self.across.share(value) * (self.right - LEFT)

    def y(self, value: float) -> float:
        return self.bottom - self.up.share(value) * (self.bottom - TOP)

    def draw(self, description: str, *marks: Content) -> Markup:
        plain = self._replace(
            across=self.across._replace(logarithmic=False), up=self.up._replace(logarithmic=False)
        )
        parts: list[Content] = []
        for value, label in self.across.ticks:
            x = plain.x(value)
            parts += [
                line(x, self.bottom, x, self.bottom + 4),
                text(x, self.bottom + 15, label, "soft"),
            ]
        for value, label in self.up.ticks:
            y = plain.y(value)
            parts += [line(LEFT, y, self.right, y, "grid"), line(LEFT - 4, y, LEFT, y)]
            parts.append(text(LEFT - 7, y + 3.5, label, "soft.end"))
        turned = f"translate(11 {(TOP + self.bottom) // 2}) rotate(-90)"
        titles = (
            text((LEFT + self.right) / 2, self.height - 5, self.across.title),
            tag("text", self.up.title, transform=turned),
        )
        axes = tag("path.wire", d=f"M{LEFT} {TOP}V{self.bottom}H{self.right}")
        return svg(self.width, self.height, description, parts, titles, marks, axes)
