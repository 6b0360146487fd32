"""The defined name that a misspelt one most likely stands for."""

from bisect import bisect_left
from collections.abc import Iterable
from functools import cached_property

from ftx.core.wording import closest
from ftx.model.elements import Element

_NEIGHBOURS = 12
_SEARCHES = 200
_LONGEST = 200


class Speller:
    """Finds near names at a cost that does not grow with the number of names.

    A slip leaves the start or the end of a name intact, so only its neighbours in forward and
    backward alphabetical order are compared. Hundreds of unknown names mean a missing file rather
    than slips, so from then on only differences of case and scope are looked for.
    """

    def __init__(self, elements: Iterable[Element]) -> None:
        self._elements = elements
        self._answers: dict[str, str | None] = {}

    def near(self, name: str) -> str | None:
        """The most similar name, if any is similar enough."""
        if name not in self._answers:
            key = name.casefold()
            found = self._names.get(key) or self._names.get(key.rpartition(".")[2])
            if found is None and len(self._answers) < _SEARCHES and len(key) <= _LONGEST:
                found = self._search(key)
            self._answers[name] = found
        return self._answers[name]

    @cached_property
    def _names(self) -> dict[str, str]:
        elements = list(self._elements)
        local = {e.local_name.casefold(): e.name for e in elements if e.private}
        return local | {e.name.casefold(): e.name for e in elements}

    @cached_property
    def _orders(self) -> list[tuple[int, list[str]]]:
        return [(step, sorted(key[::step] for key in self._names)) for step in (1, -1)]

    def _search(self, key: str) -> str | None:
        candidates: set[str] = set()
        for step, keys in self._orders:
            place = bisect_left(keys, key[::step])
            window = keys[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS]
            candidates.update(each[::step] for each in window)
        best = closest(key, candidates, 0.66)
        return self._names[best] if best else None
