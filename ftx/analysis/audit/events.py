"""From the events that a listing mentions to the events of the model."""

import re
from functools import cached_property
from typing import Literal, NamedTuple

from ftx.analysis.scope import Scope
from ftx.formats.jsinp.vocabulary import EVENT_ID, ID
from ftx.formats.listings.records import CommonCause, ListingRow, Mention
from ftx.model.elements import BasicEvent, Element, HouseEvent
from ftx.model.formula import references
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator

_ALWAYS = ("<PASS>", "<TRUE>")
_BUILT_IN = {1: "<TRUE>", 2: "<FALSE>", 3: "<PASS>"}
"""SAPHSOLVE's own events, which a model keeps only if a gate uses them."""

_BETWEEN = re.compile(r"[\s,;*]+(?![^\[\]]*\])")
"""What parts the events of a set that stand in one cell."""

_CAUSE = re.compile(r"(.+)-(?=..)A?B?C?D?E?F?G?H?")
"""How SAPHIRE names one cause of a common-cause event: by a letter for each member."""


class EventMeaning(NamedTuple):
    """What a mention stands for. `cause` is the mention, if it is one cause of that event."""

    name: str
    kind: Literal["event", "initiator", "true", "gate", "unknown"]
    negated: bool = False
    cause: str | None = None

    def __str__(self) -> str:
        return "/" * self.negated + self.name


class ListedEvents:
    """Looks up mentions. `model` is the model as read, with its CCF groups."""

    def __init__(self, model: Model, scope: Scope, stored: bool = False) -> None:
        self._stored = stored
        self._model, self._events = model, scope.model.events
        self._evaluator = Evaluator(scope.model)
        self._initiators = {each.name for each in model.initiating_events}
        self._initiators |= {each.name for each in model.basic_events if each.initiator}
        self._initiators |= {each.known_as for each in model.initiating_events}
        self._groups = {name: g for g in model.ccf_groups for name in (g.local_name, g.name)}
        self._groups |= {group.name: group for group in model.ccf_groups}
        self._sources = {each.name: each.known_as for each in model.initiating_events}
        self._known: dict[Mention, list[EventMeaning]] = {}
        leaves: list[Element] = [*model.basic_events, *model.house_events, *model.initiating_events]
        self._ids = {str(number): name for number, name in _BUILT_IN.items()}
        for key, elements in ((EVENT_ID, model.gates), (ID, leaves)):
            self._ids |= {a.value: e.name for e in elements for a in e.attributes if a.name == key}

    def of(self, row: ListingRow) -> list[EventMeaning]:
        """The meaning of each event in a row."""
        known = self._known
        found = [m for each in row.events for m in known.get(each) or self._learn(each)]
        return found + [m._replace(negated=True) for each in row.negated for m in self._learn(each)]

    @cached_property
    def enablers(self) -> set[str]:
        """The basic events that gates use, and that are not marked as initiators."""
        used = {ref.name for gate in self._model.gates for ref in references(gate.formula)}
        return used & {each.name for each in self._model.basic_events if not each.initiator}

    def starts(self, name: str, initiator: str | None) -> bool:
        """Whether a listing's name for an initiator stands for this one of the model."""
        return name == initiator or name == self._sources.get(initiator or "")

    def probability(self, name: str) -> float | None:
        """The probability of an event that the top does not depend on, if it has one."""
        event = self._events.get(name)
        if not isinstance(event, BasicEvent):
            return float(event.value) if isinstance(event, HouseEvent) else None
        if event.expression is None or event.initiator:
            return None
        return self._evaluator.probability(event.expression, event.location)[0]

    def _learn(self, mention: Mention) -> list[EventMeaning]:
        if mention not in self._known:
            found = [self._meaning(self._name(mention))]
            if found[0].kind == "unknown" and isinstance(mention, str):
                parts = [self._meaning(part) for part in _BETWEEN.split(mention) if part]
                found = parts if any(part.kind != "unknown" for part in parts) else found
            self._known[mention] = found
        return self._known[mention]

    @cached_property
    def _spellings(self) -> dict[str, str]:
        """The model's names without case, where that leaves no doubt."""
        alike: dict[str, set[str]] = {}
        for name in (*self._events, *self._initiators, *self._model.ccf_members, *_ALWAYS):
            alike.setdefault(name.casefold(), set()).add(name)
        return {key: min(names) for key, names in alike.items() if len(names) == 1}

    def spelt(self, name: str) -> str:
        """A name as the model spells it."""
        exists = name in self._events or name in self._initiators
        return name if exists else self._spellings.get(name.casefold(), name)

    def _name(self, mention: Mention) -> str:
        if isinstance(mention, int):
            return self._ids.get(str(mention), f"id {mention}")
        return self._common_cause(mention) if isinstance(mention, CommonCause) else mention

    def _meaning(self, name: str) -> EventMeaning:
        name = self.spelt(name)
        event = self._events.get(name)
        if name in self._initiators:
            return EventMeaning(name, "initiator")
        if name in _ALWAYS or (isinstance(event, HouseEvent) and event.value):
            return EventMeaning(name, "true")
        if event is not None:
            return EventMeaning(
                name, "event" if isinstance(event, BasicEvent | HouseEvent) else "gate"
            )
        if name[:1] in ("/", "~") and self.spelt(name[1:]) in self._events:
            return self._meaning(name[1:])._replace(negated=True)
        members = tuple(map(self.spelt, name[1:-1].split()))  # SCRAM calls a CCF event "[A B]"
        if name[:1] + name[-1:] == "[]" and members and members[0] in self._model.ccf_members:
            group = self._model.ccf_members[members[0]]
            return self._meaning(self._common_cause(CommonCause(group.name, members)))
        cause = _CAUSE.fullmatch(name) if self._stored else None
        if cause and isinstance(self._events.get(cause[1]), BasicEvent):
            return EventMeaning(cause[1], "event", cause=name)
        return EventMeaning(name, "unknown")

    def _common_cause(self, mention: CommonCause) -> str:
        group = self._groups.get(mention.group)
        if group is None:
            return f"{mention.group}[{'+'.join(mention.members)}]"
        prefix = ".".join((*group.scope, ""))
        full = {m.name.rpartition(".")[2]: m.name for m in group.members}
        members = sorted(full.get(member, member) for member in mention.members)
        name = f"{group.name}[{'+'.join(member.removeprefix(prefix) for member in members)}]"
        if name not in self._events and members == sorted(m.name for m in group.members):
            name = f"{group.name}[all]"
        return "_".join(name.split())
