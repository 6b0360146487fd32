"""The likeliest sets of some cases, by name and with their values."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ftx.analysis.cut_sets.results import CutSet
from ftx.analysis.cut_sets.truncation import CutSetsByCase
from ftx.analysis.study import Study
from ftx.analysis.values import scale
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.logic.targets import Case

_Sets = Iterable[tuple[float, Iterable[str]]]
_Entry = tuple[float, int, tuple[str, ...], tuple[str, ...], str, CutSet]
"""A set after the keys that rank it."""


def leading(study: Study, families: CutSetsByCase, limit: int | None) -> tuple[CutSet, ...]:
    """The likeliest sets of all the cases together."""

    def listing(case: Case, family: CutSetZbdd) -> Iterator[_Entry]:
        return (_entry(study, case, p, *named(study, nodes)) for p, nodes in family.likeliest())

    return _first([listing(*each) for each in families], limit)


def named(study: Study, nodes: Sequence[int]) -> tuple[tuple[str, ...], tuple[str, ...] | None]:
    """The events of a cut set, and its negated events if it has any."""
    negated = sorted(study.name_of(study.complements[n]) for n in nodes if n in study.complements)
    events = sorted(study.name_of(node) for node in nodes if node not in study.complements)
    return tuple(events), tuple(negated) or None


def leading_implicants(
    study: Study, families: CutSetsByCase, limit: int | None
) -> tuple[CutSet, ...]:
    """Like `leading`, for families of prime implicants."""

    def listing(case: Case, family: CutSetZbdd) -> Iterator[_Entry]:
        for value, literals in family.likeliest():
            failed, working = (
                tuple(sorted(study.name_of(x >> 1) for x in literals if x & 1 == sign))
                for sign in (0, 1)
            )
            yield _entry(study, case, value, failed, working)

    return _first([listing(*each) for each in families], limit)


def merged(
    study: Study, listings: Sequence[tuple[Case, _Sets]], limit: int | None
) -> tuple[CutSet, ...]:
    """The likeliest sets of some cases, each of which gives its own in that order."""

    def listing(case: Case, sets: _Sets) -> Iterator[_Entry]:
        return (_entry(study, case, value, tuple(sorted(names))) for value, names in sets)

    return _first([listing(*each) for each in listings], limit)


def _first(listings: Sequence[Iterator[_Entry]], limit: int | None) -> tuple[CutSet, ...]:
    entries = islice(heapq.merge(*listings), limit)
    return tuple(entry[-1] for entry in sorted(entries, key=lambda entry: entry[:4]))


def _entry(
    study: Study,
    case: Case,
    value: float,
    events: tuple[str, ...],
    negated: tuple[str, ...] | None = None,
) -> _Entry:
    if study.missing:
        found = CutSet(events, None, None, case.label, negated)
    else:
        frequency = None if case.frequency is None else scale(case) * value
        found = CutSet(events, case.weight * value, frequency, case.label, negated)
        value *= scale(case)
    working = negated or ()
    return -value, len(events) + len(working), events, working, case.label or "", found
