"""The test of listed sets against those that a convention and the rules make."""

import math
from collections.abc import Iterator, Sequence

from ftx.analysis.audit import logic
from ftx.analysis.audit.events import ListedEvents
from ftx.analysis.audit.results import FaultKind
from ftx.analysis.audit.rows import ListedSet, ListedSets
from ftx.analysis.audit.unapplied import Leeway
from ftx.analysis.cut_sets.truncation import Truncation
from ftx.analysis.study import Study
from ftx.analysis.values import scale
from ftx.core.wording import listed
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.formats.listings.records import Section
from ftx.logic.targets import Case, Target

FOUR_DIGITS = 0.002
"""How far a value may move because SAPHIRE exports its data with four digits."""

_LAST_DIGIT = 5e-5


def rounding(study: Study, entry: ListedSet) -> float:
    """That share for one set. It is larger where 1 − p of a likely event has fewer digits."""
    rests = (study.probabilities[2 * node] for node in entry.true if node in study.complements)
    return FOUR_DIGITS + sum(
        _LAST_DIGIT / max(rest, 2 * _LAST_DIGIT) for rest in rests if rest < 0.5
    )


class ProcessedRows(ListedSets):
    """A negated event is a variable of its own, and a right row is one of the model's sets.

    The sets of `stored` results must also be within the limits, since those made them.
    """

    def __init__(
        self,
        study: Study,
        events: ListedEvents,
        section: Section,
        targets: tuple[Target, Target],
        cut: Truncation,
        leeway: Leeway,
        stored: bool,
    ) -> None:
        self._limits, self._leeway, self._stored = cut, leeway, stored
        super().__init__(study, events, section, *targets)

    def _judge(self, entries: Sequence[ListedSet], case: Case, whole: Case) -> None:
        if not (case.processing and case.processing.sets):
            super()._judge(entries, case, whole)
        else:
            self._place(entries, whole)
        entries = [entry for entry in entries if not entry.row.cut_short]
        slack = max((rounding(self._study, entry) for entry in entries), default=0.0)
        least = self._limits.least_probability(case) * max(1 - slack, 0.5)
        if case.processing and case.processing.sets:
            family = self._study.cut_sets(case)
            retained = family.select(least, self._limits.max_order)
            strays = self._outside(retained, entries)
            strays = list(self._unexplained(case, retained, strays))
            self._diagnose(case, family, strays)
        if self._stored:
            for entry in entries:
                value = entry.probability
                if value is not None and value < least and not entry.problem:
                    message = f"the model gives it {scale(case) * value:.4g}, below the cut-off"
                    entry.problem = "below-cut-off", message
        if named := self._leeway.named(case):
            for entry in entries:
                if entry.problem and any(m.name in named for m in entry.meanings):
                    entry.problem, entry.explained = None, True

    def _outside(self, family: CutSetZbdd, entries: Sequence[ListedSet]) -> list[ListedSet]:
        possible = {e.true for e in entries if not e.false and min(e.true, default=1) > 0}
        inside = possible - logic.outside(family, possible)
        return [entry for entry in entries if entry.false or entry.true not in inside]

    def _unexplained(
        self, case: Case, retained: CutSetZbdd, strays: list[ListedSet]
    ) -> Iterator[ListedSet]:
        """Takes out the rows that are a retained set and events that only a rule can have added."""
        spare = self._leeway.spare if case.processing and case.processing.unapplied else ()
        rests = [tuple(n for n in e.true if n > 0 or self._names[n] not in spare) for e in strays]
        possible = {rest for rest in rests if min(rest, default=1) > 0} if spare else set()
        possible -= logic.outside(retained, possible)
        for entry, rest in zip(strays, rests, strict=True):
            if rest in possible and not entry.false:
                entry.added = tuple(self._names[node] for node in entry.true if node < 0)
                entry.true, entry.explained = rest, True
            else:
                yield entry

    def _diagnose(self, case: Case, family: CutSetZbdd, strays: list[ListedSet]) -> None:
        """Says what is wrong with each row that is not retained, unless it is just unlikely."""
        study = self._study
        strays = [entry for entry in strays if entry.probability != 0 or self._stored]
        root = study.cut_set_root(case) if strays else 0
        program = case.processing.program if case.processing else None
        outcomes = logic.simulate(study, root, [entry.true for entry in strays])
        doubtful = []
        for entry, bits in zip(strays, outcomes, strict=True):
            entry.problem = self._problem(entry, bits)
            edited = program and not program.added.isdisjoint(entry.true)
            if entry.probability and (edited or (program and program.removed) or bits[0] == "1"):
                doubtful.append(entry)
        least = self._limits.least_probability(case)
        if self._stored:  # what is below the cut-off is stale in any case
            for entry in doubtful:
                if (entry.probability or 0.0) < least and entry.problem == _BY_RULES:
                    entry.problem = None
        elif doubtful:
            floor = min(entry.probability or math.inf for entry in doubtful) * (1 - 1e-9)
            near = CutSetZbdd.select(family, floor, max(len(entry.true) for entry in doubtful))
            wrong = {*map(id, self._outside(near, doubtful))}
            for entry in doubtful:
                entry.problem = entry.problem if id(entry) in wrong else None

    def _problem(self, entry: ListedSet, bits: str) -> tuple[FaultKind, str]:
        if entry.false:
            names = listed([f"/{self._names[node]}" for node in entry.false])
            return "not-a-cut-set", f"by the convention, no set of this result holds {names}"
        if bits[0] == "0":
            return "not-a-cut-set", "the logic, its flags and its rules do not give this set"
        if spare := [n for n, bit in zip(entry.true, bits[1:], strict=True) if bit == "1"]:
            return self._needless(spare)
        return _BY_RULES


_BY_RULES: tuple[FaultKind, str] = (
    "not-a-cut-set",
    "the logic gives it, but a rule deletes or changes it, or a part of it is a cut set",
)
