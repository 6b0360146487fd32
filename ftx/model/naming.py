"""Names for the gates and events that ftx adds to a model."""

from collections.abc import Iterable

from ftx.model.model import Model


def event_names(model: Model) -> list[str]:
    """The name of every event that is defined or used."""
    used = (ref.name for _, refs in model.uses for ref in refs)
    return list(dict.fromkeys((*model.events, *used, *model.ccf_members)))


def taken_names(model: Model) -> list[str]:
    """The names that a new gate must avoid. A private event would hide one of its local name."""
    return [*event_names(model), *(e.local_name for e in model.events.values() if e.private)]


class FreshNames:
    """Names for helpers, such as Top_1, that differ from all others by more than case."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = {name.lower() for name in taken}
        self._serials: dict[str, int] = {}

    def after(self, stem: str) -> str:
        """The stem with the next free number."""
        while True:
            self._serials[stem] = self._serials.get(stem, 0) + 1
            name = f"{stem}_{self._serials[stem]}"
            if name.lower() not in self._taken:
                self._taken.add(name.lower())
                return name

    def like(self, name: str) -> str:
        """The name itself if it is free, or else with a number."""
        if name.lower() in self._taken:
            return self.after(name)
        self._taken.add(name.lower())
        return name
