"""Models and results in a notebook, as rows and as a graph."""

import re
from importlib.resources import files

from ftx.api.graph import to_networkx
from ftx.api.reports import to_text
from ftx.api.tables import rows
from ftx.model.model import Model
from ftx.report.html.drawing import Artist
from ftx.report.html.layout import sheets
from ftx.report.html.markup import Markup, tag
from ftx.report.text import counted

__all__ = ["notebook_html", "rows", "to_networkx"]

_MOST_SHEETS = 4
_OF_DRAWINGS = re.compile(r"^(?:text|\.wire|\.box|\.symbol)\b.*$", re.MULTILINE)


def notebook_html(item: object) -> str:
    """A model's first fault trees as drawings, or a result's report."""
    if not isinstance(item, Model):
        return tag("pre", (Markup(f"{tag('span', x)}\n") for x in to_text(item).splitlines()))
    roots, placed = sheets(item, list(item.top_names), _MOST_SHEETS)
    counts = counted(len(item.gates), "gate"), counted(len(item.basic_events), "basic event")
    summary = f"{item.name or 'Model'}: {', '.join(counts)}"
    if item.event_trees:
        summary += f", {counted(len(item.event_trees), 'event tree')}"
    if hidden := sum((gate.name, 0) not in placed for gate in item.gates):
        summary += f". {counted(hidden, 'gate')} not drawn; the page of `check` draws more."
    artist = Artist(item, placed)
    drawn = (
        tag(
            "figure", tag("figcaption", f"Sheet {number}") if roots[1:] else None, artist.draw(root)
        )
        for number, root in enumerate(roots, 1)
    )
    return tag("div.ftx", tag("style", Markup(_style())), tag("p", summary), drawn)


def _style() -> str:
    """The page's rules for drawings, confined to ours, so that the notebook keeps its own look."""
    page = files("ftx.report.html").joinpath("style.css").read_text("utf-8")
    colours = re.findall(r"--[a-z]+: #\w+;", page.partition(":root")[2].partition("}")[0])
    own = f".ftx svg {{ {' '.join(colours)} background: #fff; max-width: 100%; height: auto; }}"
    return "\n".join((own, *(f".ftx {rule}" for rule in _OF_DRAWINGS.findall(page))))
