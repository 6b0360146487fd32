"""Matches the names in flag sets and rules to the model's own, whatever their letter case."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ftx.model.elements import Element
from ftx.model.flag_sets import EventChange, Flag, FlagSetUse
from ftx.model.model import Model
from ftx.model.rules import Action, Criterion
from ftx.model.transform import TERMS, mapped


class Spellings:
    """Finds a definition by its name in any case, or by its local name if it is private."""

    def __init__(self, elements: Iterable[Element]) -> None:
        self._names: set[str] = set()
        self._others: dict[str, set[str]] = {}
        for element in elements:
            self._names.add(element.name)
            for spelling in (element.name, element.local_name):
                self._others.setdefault(spelling.casefold(), set()).add(element.name)

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def candidates(self, name: str) -> list[str]:
        """The names that this one could stand for."""
        return [name] if name in self else sorted(self._others.get(name.casefold(), ()))

    def match(self, name: str) -> str:
        """The one name that this stands for, or else the name as it is."""
        found = self.candidates(name)
        return found[0] if len(found) == 1 else name


def nameable(model: Model) -> list[Element]:
    """The events and initiators that a flag or a rule can name."""
    members = (Element(name) for name in model.ccf_members if name not in model.events)
    return [*model.events.values(), *members, *model.initiating_events]


def respelt(model: Model) -> Model:
    """The model with the names in its flag sets, change sets and rules spelt as it defines them."""
    events, sets = Spellings(nameable(model)), Spellings(model.flag_sets)

    def edit(item: Any) -> Any:
        if isinstance(item, FlagSetUse):
            return replace(item, flag_set=sets.match(item.flag_set))
        named = isinstance(item, Flag | EventChange | Criterion | Action)
        if named and item.name and (name := events.match(item.name)) != item.name:
            return replace(item, name=name)
        return item

    keys = ("flag_sets", "flag_set_uses", "change_sets", "cut_set_rules")
    parts: dict[str, Any] = {key: mapped(getattr(model, key), edit, TERMS) for key in keys}
    return replace(model, **parts)
