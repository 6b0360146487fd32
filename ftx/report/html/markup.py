"""HTML and SVG elements. Any string that did not come from `tag` is text, and is escaped."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TypeAlias

from ftx.report.text import render


class Markup(str):
    """Finished markup. Joining or formatting it gives a plain string, which is text again."""


Content: TypeAlias = "str | Iterable[Content] | None"


def markup(content: Content) -> Markup:
    """The content in order, with its text escaped and its control characters spelt out."""
    if isinstance(content, Markup):
        return content
    if isinstance(content, str):
        text = render([content], colour=False)[:-1]
        return Markup(escape(text.encode(errors="backslashreplace").decode()))
    return Markup("".join(map(markup, content or ())))


def tag(name: str, /, *content: Content, **attributes: str | float | None) -> Markup:
    """An element. `name` may end in classes, as in "td.r"; `_` in an attribute stands for `-`."""
    name, *classes = name.split(".")
    attributes["class"] = " ".join(filter(None, classes)) or None
    written = "".join(
        f' {key.replace("_", "-")}="{markup(_attribute(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    end = "" if name == "meta" else f"{markup(content)}</{name}>"
    return Markup(f"<{name}{written}>{end}")


def _attribute(value: str | float) -> str:
    return f"{value}" if isinstance(value, str) else f"{round(value, 1):g}"


def table(
    head: Sequence[Content], rows: Sequence[Sequence[Content]], align: str, most: int = 200
) -> Content:
    """Rows under a heading, less the empty columns. `align` has an "l" or an "r" for each."""
    shown = rows[:most]
    kept = [i for i in range(len(head)) if any(row[i] for row in shown)]
    if not kept:
        return None
    heading = tag("tr", (tag(f"th.{align[i]}", head[i], scope="col") for i in kept))
    body = (tag("tr", (tag(f"td.{align[i]}", row[i]) for i in kept)) for row in shown)
    return tag("table", tag("thead", heading), tag("tbody", body)), left_out(len(rows) - most)


def facts(rows: Iterable[tuple[str, Content]]) -> Markup:
    """Named values, less the empty ones."""
    return tag("dl", (tag("div", tag("dt", k), tag("dd", v)) for k, v in rows if v))


def note(*content: Content) -> Markup:
    """A remark in small print."""
    return tag("p.note", content)


def left_out(count: int, remedy: str = "--json") -> Content:
    """Says that a list was cut short, if it was."""
    return note(f"Left out: {count:,} more. {remedy} lists all.") if count > 0 else None


def part(title: str, *content: Content, level: str = "h3") -> Content:
    """Content under a heading, or nothing if there is no content."""
    return (tag(level, title), body) if (body := markup(content)) else None


def svg(width: float, height: float, description: str, *content: Content) -> Markup:
    """A drawing that shrinks with the page."""
    box = f"0 0 {width:g} {height:g}"
    return tag("svg", content, viewBox=box, width=width, height=height, aria_label=description)


def text(x: float, y: float, words: Content, style: str = "") -> Markup:
    """A line of text in a drawing."""
    return tag(f"text.{style}", words, x=x, y=y)


def line(x1: float, y1: float, x2: float, y2: float, style: str = "wire") -> Markup:
    """A straight line in a drawing."""
    return tag(f"line.{style}", x1=x1, y1=y1, x2=x2, y2=y2)


def pair(*figures: tuple[str, Content]) -> Content:
    """Figures side by side under their captions, less the empty ones."""
    drawn = [tag("figure", tag("figcaption", name), plot) for name, plot in figures if plot]
    return tag("div.pair", drawn) if drawn else None
