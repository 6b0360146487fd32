"""Names for the gates and events that ftx adds to a model."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count

from ftx.model.model import Model


def event_names(model: Model) -> list[str]:
    """The name of every event that is defined or used."""
    return list(dict.fromkeys((*model.events, *model.used_names, *model.ccf_members)))


def taken_names(model: Model) -> list[str]:
    """The names that a new gate must avoid. A private event would hide one of its local name."""
    return [*event_names(model), *(e.local_name for e in model.events.values() if e.private)]


class FreshNames:
    """Names for helpers, such as Top_1, that differ from all others by more than case."""

    def __init__(self, taken: Iterable[str], separator: str = "_", first: int = 1) -> None:
        self.taken = {name.casefold() for name in taken}
        self._separator = separator
        self._serials: dict[str, Iterator[int]] = defaultdict(lambda: count(first))

    def after(self, stem: str) -> str:
        """The stem with the next free number."""
        numbered = (f"{stem}{self._separator}{n}" for n in self._serials[stem.casefold()])
        return self.like(next(name for name in numbered if name.casefold() not in self.taken))

    def like(self, name: str) -> str:
        """The name itself if it is free, or else with a number."""
        if name.casefold() in self.taken:
            return self.after(name)
        self.taken.add(name.casefold())
        return name
