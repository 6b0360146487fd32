"""Why a set of the model may be absent from a listing that is right."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from ftx.analysis.audit.missing import Excuse
from ftx.analysis.audit.processed_rows import FOUR_DIGITS
from ftx.analysis.audit.results import Explained
from ftx.analysis.audit.rows import ListedSet
from ftx.analysis.audit.unapplied import Leeway
from ftx.analysis.cut_sets.truncation import Truncation
from ftx.analysis.study import Study
from ftx.formats.listings.records import Section
from ftx.logic.targets import Case, Target


class SetIndex:
    """Listed sets, each under the event that the fewest so far stand under."""

    def __init__(self, sets: Iterable[set[str]]) -> None:
        self._under: dict[str | None, list[set[str]]] = defaultdict(list)
        for names in sets:
            self._under[min(names, key=lambda x: len(self._under[x]), default=None)].append(names)

    def covers(self, names: set[str]) -> bool:
        """Whether one of them is a part of this set, or all of it."""
        return any(each <= names for name in (None, *names) for each in self._under[name])


class Excuses:
    """A rule that was not applied may have dropped it, or its total lists a part of it.

    `merged` has, by the label of a case, the sets that its own were merged with.
    """

    def __init__(
        self,
        study: Study,
        leeway: Leeway,
        section: Section,
        entries: Sequence[ListedSet],
        cut: Truncation,
        merged: Mapping[str | None, SetIndex],
    ) -> None:
        self._merged = merged
        self._study, self._leeway, self._entries, self._limits = study, leeway, entries, cut
        self._gathered = section.kind == "end-state"
        self._dropped = 0

    def of(self, target: Target) -> Excuse | None:
        """The test for the target's sets, if any can be excused."""
        possible = self._gathered or self._merged or self._study.unapplied(target)
        return self._excuse if possible else None

    def explained(self) -> Explained | None:
        """What has been put down to the rules so far."""
        changed = [entry for entry in self._entries if entry.explained]
        added = tuple(sorted({name for entry in changed for name in entry.added}))
        return Explained(len(changed), self._dropped, added) if changed or self._dropped else None

    def _excuse(self, case: Case, probability: float, nodes: list[int]) -> bool:
        names = set(map(self._study.name_of, nodes))
        listed = self._own if self._gathered else self._merged.get(case.label)
        if listed and listed.covers(names):
            return True
        if not (case.processing and case.processing.unapplied):
            return False
        least = self._limits.least_probability(case) * (1 + FOUR_DIGITS)
        named = not names.isdisjoint(self._leeway.named(case))
        dropped = named or self._leeway.may_drop(names, probability, least)
        self._dropped += dropped
        return dropped

    @cached_property
    def _own(self) -> SetIndex:
        right = (entry for entry in self._entries if not entry.problem)
        return SetIndex({self._study.name_of(n) for n in entry.true if n > 0} for entry in right)
