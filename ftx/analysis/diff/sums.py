"""The totals of two models, paired, and the sequences that make them up."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ftx.analysis.diff.matching import Matching, Pairing
from ftx.analysis.diff.results import Change
from ftx.analysis.diff.side import Side
from ftx.core.diagnostics import error
from ftx.core.errors import UsageError
from ftx.core.wording import listed
from ftx.logic.event_trees import totals
from ftx.logic.targets import Patterns, Sum


class SideSum(NamedTuple):
    """A total of one model in one alignment. `tops` has its sequences, by their names there."""

    total: Sum
    alignment: str | None
    tops: tuple[str, ...]


class SumPair(NamedTuple):
    """A total of `a` and its twin in `b`. One of them may be missing."""

    a: SideSum | None
    b: SideSum | None
    asked: bool = False

    @property
    def first(self) -> SideSum:
        """The one that gives the pair its name."""
        found = self.a or self.b
        assert found
        return found

    def strays(self, twins: Mapping[str, str]) -> tuple[list[str], list[str]]:
        """The sequences that only `a` counts in it, and those that only `b` does."""
        ours, theirs = (each.tops if each else () for each in self[:2])
        shared = {twins.get(x) for x in ours}.intersection(theirs)
        return [x for x in ours if twins.get(x) not in shared], [
            y for y in theirs if y not in shared
        ]

    def changes(self, twins: Mapping[str, str]) -> list[Change]:
        """The change of its members, if there is one."""
        if not any(strays := self.strays(twins)):
            return []
        old, new = ("the shared sequences" + (f" and {listed(x)}" if x else "") for x in strays)
        return [Change("total", self.first.total.name, old, new)]


class Sums:
    """Raises `UsageError` about a pattern that matches in neither model."""

    def __init__(self, a: Side, b: Side, matching: Matching, patterns: Patterns) -> None:
        self._sides = a, b
        own = [_own(a), _own(b)]
        if patterns and not all(own):
            message = "totals can be compared only between two models with event trees"
            raise UsageError(error("unknown-top", message))
        self._every = [[*_defined(x, patterns), *x] for x in own]
        for name, given in patterns.items():
            for pattern in _each(given) or [""]:
                if not any(_defined(x, {name: pattern}) for x in own):
                    list(totals.defined(own[0], {name: pattern or ()}))  # says what is wrong
        ours, theirs = self._sums = [
            {_key(x): x for x in _aligned(side, every) if x.total.role != "sequence"}
            for side, every in zip(self._sides, self._every, strict=True)
        ]
        self._twins = twins = Pairing("total", dict.fromkeys(ours), dict.fromkeys(theirs), ())
        twins.by_name_and_label()
        to_a, starts = matching.gates.to_a, matching.initiators.to_a

        def keys(each: SideSum, names: Mapping[str, str]) -> list[tuple[object, ...]]:
            kind, name = each.total[:2]
            return [(kind == "initiator", names.get(name, name), each.alignment)]

        twins.by_keys("name", lambda x: keys(ours[x], {}), lambda y: keys(theirs[y], starts))
        twins.by_keys(
            "content",
            lambda x: [(ours[x].total.kind, frozenset(ours[x].tops))],
            lambda y: [(theirs[y].total.kind, frozenset(map(to_a.get, theirs[y].tops)))],
        )

    @property
    def names(self) -> list[str]:
        """What the totals of either model are called."""
        return [each.name for every in self._every for each in every]

    def every(self) -> list[SumPair]:
        """All pairs. Those that the user defined count as asked for."""
        (ours, theirs), twins = self._sums, self._twins
        pairs = [SumPair(x, theirs.get(twins.to_b.get(key, ""))) for key, x in ours.items()]
        pairs += [SumPair(None, y) for key, y in theirs.items() if key not in twins.to_a]
        return [pair._replace(asked=pair.first.total.role == "total") for pair in pairs]

    def named(self, name: str) -> list[SumPair]:
        """The pair that a name asks for, in each alignment."""
        found: list[dict[str | None, SideSum]] = []
        for side, every in zip(self._sides, self._every, strict=True):
            total = side.sequences and totals.named(every, side.sequences.trees, name)
            found.append({x.alignment: x for x in _aligned(side, [total] if total else [])})
        pairs = [SumPair(found[0].get(x), found[1].get(x), True) for x in found[0] | found[1]]
        known = [pair._replace(asked=True) for pair in self.every()]  # it may have a new name
        return [p if p.a and p.b else next((x for x in known if p.first in x), p) for p in pairs]


def _own(side: Side) -> list[Sum]:
    """Without the trees that only the comparison starts, since no analysis counts those."""
    if side.sequences is None or not side.model.event_trees:
        return []
    idle = {each.name for each in side.model.initiating_events}
    idle -= {each.name for each in side.written.initiating_events}
    every = totals.sums(side.sequences)
    return [x._replace(members=tuple(m for m in x.members if m[0] not in idle)) for x in every]


def _each(patterns: str | Sequence[str]) -> Sequence[str]:
    return [patterns] if isinstance(patterns, str) else patterns


def _defined(own: Sequence[Sum], patterns: Patterns) -> list[Sum]:
    """The user's totals in one model, where the end state of a pattern may be new or gone."""
    found = []
    for name, given in patterns.items():
        parts: list[Sum] = []
        for pattern in _each(given):
            with suppress(UsageError):
                parts += totals.defined(own, {name: pattern})
        members = tuple(dict.fromkeys(member for part in parts for member in part.members))
        found += [parts[0]._replace(members=members)] if parts else []
    return found


def _aligned(side: Side, every: Sequence[Sum]) -> Iterator[SideSum]:
    tops = side.sequence_tops
    for alignment in dict.fromkeys(alignment for *_, alignment in tops):
        for total in every:
            if names := [tops[key] for m in total.members if (key := (*m, alignment)) in tops]:
                yield SideSum(total, alignment, tuple(names))


def _key(each: SideSum) -> str:
    return f"{each.total.role == 'total'} {each.total.kind}:{each.total.name} in {each.alignment}"
