"""Which differences between listed sets and the model's a rule that was not applied can explain.

Such a rule can add an event that nothing else in the model uses, and so lower a set below the
cut-off. It can also do anything to a set that holds an event which its text names.
"""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable
from functools import cached_property

from ftx.analysis.audit.events import ListedEvents
from ftx.formats.listings.records import Listing
from ftx.logic.targets import Case
from ftx.model.elements import BasicEvent
from ftx.model.formula import references
from ftx.model.model import Model

_WORD = re.compile(r"[^\s*+~/()=;,\"]+")

_TELLING = 20
"""An event can set a rule off only if one in so many of the listed sets with it were changed."""


class Leeway:
    """What the unapplied rules of a model may have done to the sets of one listing."""

    def __init__(self, model: Model, events: ListedEvents, listing: Listing) -> None:
        self._model, self._events, self._listing = model, events, listing
        self._named: dict[object, frozenset[str]] = {}

    @cached_property
    def spare(self) -> frozenset[str]:
        """The basic events that no gate, branch or applicable rule can put into a set."""
        model = self._model
        used = {ref.name for gate in model.gates for ref in references(gate.formula)}
        used |= {flag.event or flag.name for flag in model.process_flags}
        used |= {each.name for tree in model.event_trees for each in tree.functional_events}
        rules = model.cut_set_rules
        used |= {a.name or "" for rule in rules for a in rule.actions() if a.kind == "add-event"}
        return frozenset(e.name for e in model.basic_events if not e.initiator) - used

    def named(self, case: Case) -> frozenset[str]:
        """The basic events that the case's unapplied rules name."""
        rules = case.processing.unapplied if case.processing else ()
        if rules not in self._named:
            places, model = {rule.where for rule in rules}, self._model
            words: set[str] = set()
            for rule in model.cut_set_rules if rules else ():
                if rule.location in places:
                    words.update(_WORD.findall(rule.unsupported or ""))
                    words.update(each.name for each in rule.criteria())
                    words.update(each.name or "" for each in rule.actions())
            for each in model.substitutions if rules else ():
                if each.location in places:
                    added = () if isinstance(each.target, bool) else each.target
                    words.update(
                        r.name for r in (*references(each.hypothesis), *each.source, *added)
                    )
            names = map(self._events.spelt, words)
            self._named[rules] = frozenset(
                name for name in names if isinstance(model.events.get(name), BasicEvent)
            )
        return self._named[rules]

    def may_drop(self, events: Collection[str], value: float, cutoff: float) -> bool:
        """Whether an addition that the listing shows elsewhere takes this set below the cut-off."""
        marks, factor = self._additions
        return value * factor < cutoff and not marks.isdisjoint(events)

    @cached_property
    def _additions(self) -> tuple[frozenset[str], float]:
        """The events that all sets with one addition share, and the least factor of any."""
        shared: dict[frozenset[str], set[str]] = {}
        everywhere, changed = Counter[str](), Counter[str]()
        for section in self._listing.sections:
            for row in section.rows:
                names = {str(m) for m in self._events.of(row) if m.kind == "event"}
                everywhere.update(names)
                if added := self.spare & names:
                    changed.update(names)
                    shared.setdefault(added, names - added).intersection_update(names)
        marks = frozenset(
            name
            for names in shared.values()
            for name in names
            if _TELLING * changed[name] >= everywhere[name]
        )
        return marks, min(map(self._factor, shared), default=1.0)

    def _factor(self, names: Iterable[str]) -> float:
        return math.prod(p for p in map(self._events.probability, names) if p is not None)
