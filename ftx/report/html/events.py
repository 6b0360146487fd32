"""Events by name, with their labels."""

from collections.abc import Sequence

from ftx.model.elements import Element
from ftx.model.model import Model
from ftx.report.html.markup import Content, tag
from ftx.report.text import counted


def label_of(item: Element | None, most: int = 300) -> str:
    """A label on one line of limited length, or nothing."""
    words = " ".join(item.label.split()) if item and item.label else ""
    return words if len(words) <= most else words[: most - 1] + "…"


def label(model: Model, name: str | None, most: int = 300) -> str:
    """The label of an event, or else of an initiating event."""
    starts = (each for each in model.initiating_events if each.name == name)
    return label_of(model.events.get(name or "") or next(starts, None), most)


def labelled(name: Content, words: str) -> Content:
    """A name with a label beside it."""
    return tag("code", name), words and tag("span.label", " ", words)


def named(name: str, *models: Model) -> Content:
    """A name, with the label from the first model that has one."""
    return labelled(name, next(filter(None, (label(model, name, 160) for model in models)), ""))


def event_list(names: Sequence[str], *models: Model, most: int = 12) -> list[Content]:
    """The first events, one on each line."""
    shown: list[Content] = [tag("div", named(name, *models)) for name in names[:most]]
    more = len(names) - len(shown)
    return [*shown, tag("small", f"and {counted(more, 'more event')}")] if more else shown
