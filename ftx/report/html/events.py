"""Events by name, with their labels."""

from collections.abc import Sequence

from ftx.model.model import Model
from ftx.report.html.markup import Content, tag
from ftx.report.text import counted


def label(model: Model, name: str | None, most: int = 300) -> str:
    """An event's label on one line of limited length, or nothing."""
    event = None if name is None else model.events.get(name)
    words = " ".join(event.label.split()) if event and event.label else ""
    return words if len(words) <= most else words[: most - 1] + "…"


def named(name: str, *models: Model) -> Content:
    """A name, with the label from the first model that has one."""
    words = next(filter(None, (label(model, name, 160) for model in models)), "")
    return tag("code", name), words and tag("span.label", " ", words)


def event_list(names: Sequence[str], *models: Model, most: int = 12) -> list[Content]:
    """The first events, one on each line."""
    shown: list[Content] = [tag("div", named(name, *models)) for name in names[:most]]
    more = len(names) - len(shown)
    return [*shown, tag("small", f"and {counted(more, 'more event')}")] if more else shown
