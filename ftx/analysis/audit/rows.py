"""The test of each listed set."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ftx.analysis.audit import logic
from ftx.analysis.audit.events import EventMeaning, ListedEvents
from ftx.analysis.audit.results import Fault, FaultKind
from ftx.analysis.study import Study
from ftx.core.wording import listed
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.engine import STOPS
from ftx.formats.listings.records import ListingRow, Section
from ftx.logic.polarity import is_coherent
from ftx.logic.targets import Case, Target

_IMPLICANT_WORK = 2_000_000_000
"""BDD nodes that the tests of prime implicants may visit, for one case."""


@dataclass(slots=True)
class ListedSet:
    """A row as a product of one case's variables. An event outside the case has a node below 0.

    `probability` is None if the model cannot give it. `checked` is false if a test was left out.
    It is `explained` if it differs from the model's sets as a rule that was not applied could make
    it; `true` is then without the events that the rule `added`.
    """

    row: ListingRow
    meanings: list[EventMeaning]
    case: int
    true: logic.Product = ()
    false: logic.Product = ()
    probability: float | None = None
    problem: tuple[FaultKind, str] | None = None
    checked: bool = True
    explained: bool = False
    added: tuple[str, ...] = ()

    @property
    def key(self) -> tuple[object, ...]:
        """What two rows for the same set have in common."""
        causes = frozenset(m.cause for m in self.meanings if m.cause)
        return self.case, self.true, self.false, self.added, causes

    def fault(self, kind: FaultKind, message: str) -> Fault:
        """A fault of this row."""
        return Fault(kind, self.row.line, tuple(map(str, self.meanings)), message)


class ListedSets:
    """The rows of a section, each tested in the case that it fits best.

    `whole` is the target before events of probability 0 were made false in `target`.
    """

    def __init__(
        self, study: Study, events: ListedEvents, section: Section, target: Target, whole: Target
    ) -> None:
        self._study, self._events, self._prime = study, events, section.prime
        self.probabilities: list[dict[int, float]] = [{} for _ in target.cases]
        self._developed = {
            study.name_of(node)
            for case in target.cases
            if case.processing and case.processing.sets
            for node in case.processing.variables
        }
        self.faults: list[Fault] = []
        self.entries: list[ListedSet] = []
        options = [self._options(row, target) for row in section.rows]
        by_case: list[list[ListedSet]] = [[] for _ in target.cases]
        for entries in options:
            for entry in entries:
                by_case[entry.case].append(entry)
        for entries, case, original in zip(by_case, target.cases, whole.cases, strict=True):
            if entries:
                self._judge(entries, case, original)
        seen: dict[tuple[object, ...], int] = {}
        for entries in filter(None, options):
            entry = min(entries, key=lambda e: (bool(e.problem), e.key in seen, e.explained))
            key = entry.key
            if entry.row.cut_short:
                self.entries.append(entry)
            elif key in seen:
                self.faults.append(entry.fault("repeated", f"it is also on line {seen[key]}"))
            else:
                seen[key] = entry.row.line
                self.entries.append(entry)
                if entry.problem:
                    self.faults.append(entry.fault(*entry.problem))

    def _judge(self, entries: Sequence[ListedSet], case: Case, whole: Case) -> None:
        self._place(entries, whole)
        self._test([e for e in entries if not e.row.cut_short], case.root, whole.root)

    def _options(self, row: ListingRow, target: Target) -> list[ListedSet]:
        """The row in each case that it may belong to."""
        meanings = self._events.of(row)
        cases: Sequence[tuple[int, Case]] = list(enumerate(target.cases))
        if row.case:
            cases = [(i, case) for i, case in cases if case.label == row.case] or [
                (i, case) for i, case in cases if (case.label or "").upper() == row.case.upper()
            ]
        problem: tuple[FaultKind, str] = "not-a-cut-set", f"{target.name} has no case {row.case}"
        meanings = [self._here(each, [case for _, case in cases], target) for each in meanings]
        for each in meanings:
            if each.kind == "unknown":
                cases, problem = (), ("unknown-event", f"the model has no event {each.name}")
            elif each.kind == "gate" and not each.negated and each.name not in self._developed:
                message = f"in the model, {each.name} is a gate or the member of a CCF group"
                cases, problem = (), ("unknown-event", message)
            elif each.kind == "initiator" and cases and not each.negated:
                cases = [(i, c) for i, c in cases if self._starts(each.name, c, target)]
                problem = "not-a-cut-set", f"{each.name} is not its initiator"
        if not cases:
            self.faults.append(ListedSet(row, meanings, 0).fault(*problem))
        return [ListedSet(row, meanings, index) for index, _ in cases]

    def _here(self, meaning: EventMeaning, cases: Sequence[Case], target: Target) -> EventMeaning:
        """A basic event that starts one tree is an event like any other in the rest."""
        name = meaning.name
        if meaning.kind != "initiator" or name not in self._events.enablers:
            return meaning
        starts = any(self._starts(name, case, target) for case in cases)
        return meaning if starts else meaning._replace(kind="event")

    def _starts(self, name: str, case: Case, target: Target) -> bool:
        return any(self._events.starts(name, each) for each in (case.origin, target.initiator))

    def _place(self, entries: Sequence[ListedSet], case: Case) -> None:
        study, chance = self._study, self.probabilities[entries[0].case]
        variables = [n for n in study.circuit.cone([case.root]) if n in study.circuit.variables]
        if case.processing and case.processing.sets:
            variables += sorted(case.processing.variables)
        nodes = {study.name_of(node): node for node in variables}
        chance.update({node: study.probabilities[2 * node] for node in variables})
        for entry in entries:
            sides: tuple[set[int], set[int]] = set(), set()
            known = entry.checked = not entry.row.cut_short
            for name, kind, negated, _ in entry.meanings:
                if nodes.get(own := "/" * negated + name, 0) > 0 and kind in ("event", "gate"):
                    sides[0].add(nodes[own])
                elif kind == "event":
                    if name not in nodes:
                        nodes[name] = -len(nodes) - 1
                        if (p := self._events.probability(name)) is not None:
                            chance[nodes[name]] = p
                    sides[negated].add(nodes[name])
                    known = known and nodes[name] in chance
                elif kind == "gate":  # a success branch, at a value that only the tool knows
                    known = entry.checked = False
            entry.true, entry.false = tuple(sorted(sides[0])), tuple(sorted(sides[1]))
            if known:
                entry.probability = math.prod(map(chance.__getitem__, entry.true), start=1.0)
                for node in entry.false:
                    entry.probability *= (
                        study.probabilities[2 * node + 1] if node > 0 else 1 - chance[node]
                    )
        self._names = {node: name for name, node in nodes.items()}

    def _test(self, entries: Sequence[ListedSet], root: int, original: int) -> None:
        study = self._study
        outcomes = logic.simulate(study, original, [entry.true for entry in entries])
        for entry, bits in zip(entries, outcomes, strict=True):
            if entry.false and not set(entry.false).isdisjoint(entry.true):
                entry.problem = "not-a-cut-set", "it holds an event and its negation"
            elif bits[0] == "0":
                entry.problem = "not-a-cut-set", "the top does not occur with just these events"
            elif "1" in bits[1:]:
                spare = [n for n, bit in zip(entry.true, bits[1:], strict=True) if bit == "1"]
                entry.problem = self._needless(spare)
        if is_coherent(study.circuit, original):
            for entry in entries:
                if entry.false and not entry.problem:
                    entry.problem = (
                        "not-minimal",
                        "the logic has no negation, so the set needs none",
                    )
            return
        try:
            if not self._prime:
                self._test_p_cuts([entry for entry in entries if not entry.problem], root)
            if self._prime or any(entry.false for entry in entries):
                self._test_implicants(list(self._doubtful(entries)), root)
        except STOPS as stop:
            study.record_stop(stop)
            for entry in entries:
                entry.checked = False

    def _needless(self, spare: Sequence[int]) -> tuple[FaultKind, str]:
        which = "" if len(spare) == 1 else "any one of "
        names = listed([self._names[node] for node in spare])
        return "not-minimal", f"it is a cut set without {which}{names}"

    def _test_p_cuts(self, entries: Sequence[ListedSet], root: int) -> None:
        """With negation, a part can be a cut set although no single event can be spared."""
        study, values = self._study, {}
        live = set(study.circuit.cone([root]))
        for entry in entries:
            if live.issuperset(entry.true):
                values[entry.true] = math.prod(study.probabilities[2 * node] for node in entry.true)
            elif all(study.probabilities[2 * node] for node in entry.true):
                entry.problem = "not-minimal", "a part of it is a cut set"
        if values:
            family = CutSetZbdd(study.solution(root).cut_sets(), study.probabilities, study.effort)
            near = family.select(min(values.values()) * (1 - 1e-9), max(map(len, values)))
            strays = logic.outside(near, values)
            for entry in entries:
                if entry.true in strays:
                    entry.problem = "not-minimal", "a part of it is a cut set"

    def _doubtful(self, entries: Sequence[ListedSet]) -> Iterator[ListedSet]:
        """The rows that are right if prime implicants, which need not be minimal p-cuts."""
        for entry in entries:
            if entry.problem[0] == "not-minimal" if entry.problem else self._prime:
                yield entry

    def _test_implicants(self, entries: Sequence[ListedSet], root: int) -> None:
        study = self._study
        function, work = study.solution(root).function(), _IMPLICANT_WORK
        for entry in entries:
            study.limits.tick()
            product = entry.true, entry.false
            work -= (1 + sum(map(len, product))) * (function.size + len(study.probabilities))
            if work < 0:
                entry.problem, entry.checked = None, False
            elif logic.implies(study, function, product):
                prime = logic.is_prime(study, function, product)
                entry.problem = None if prime else ("not-minimal", "it is not a prime implicant")
            elif self._prime:
                entry.problem = "not-a-cut-set", "it does not imply the top"
