"""Why a set of the model may be absent from a listing that is right."""

from collections import defaultdict
from collections.abc import Sequence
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


class Excuses:
    """A rule that was not applied may have dropped it, or an end state lists a part of it."""

    def __init__(
        self,
        study: Study,
        leeway: Leeway,
        section: Section,
        entries: Sequence[ListedSet],
        cut: Truncation,
    ) -> None:
        self._study, self._leeway, self._entries, self._limits = study, leeway, entries, cut
        self._gathered = section.kind == "end-state"
        self._dropped = 0

    def of(self, target: Target) -> Excuse | None:
        """The test for the target's sets, if any can be excused."""
        return self._excuse if self._gathered or self._study.unapplied(target) else None

    def explained(self) -> Explained | None:
        """What has been put down to the rules so far."""
        changed = [entry for entry in self._entries if entry.explained]
        added = tuple(sorted({name for entry in changed for name in entry.added}))
        return Explained(len(changed), self._dropped, added) if changed or self._dropped else None

    def _excuse(self, case: Case, probability: float, nodes: list[int]) -> bool:
        names = set(map(self._study.name_of, nodes))
        if self._gathered and any(s <= names for n in (None, *names) for s in self._sets[n]):
            return True
        if not (case.processing and case.processing.unapplied):
            return False
        least = self._limits.least_probability(case) * (1 + FOUR_DIGITS)
        named = not names.isdisjoint(self._leeway.named(case))
        dropped = named or self._leeway.may_drop(names, probability, least)
        self._dropped += dropped
        return dropped

    @cached_property
    def _sets(self) -> dict[str | None, list[set[str]]]:
        """The right rows, each under the event that the fewest so far stand under."""
        found: dict[str | None, list[set[str]]] = defaultdict(list)
        for entry in self._entries:
            if not entry.problem:
                names = {self._study.name_of(node) for node in entry.true if node > 0}
                found[min(names, key=lambda name: len(found[name]), default=None)].append(names)
        return found
