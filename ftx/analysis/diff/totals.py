"""The change in each total.

A total is cut in two: the event trees in which a sequence may differ, and the rest. The rest is
solved in one model only, and adds nothing to the change or to its bounds.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from ftx.analysis.diff.results import Comparison
from ftx.analysis.diff.side import Side
from ftx.analysis.diff.sums import SideSum, SumPair
from ftx.analysis.diff.values import NOT_APPLIED
from ftx.analysis.grouping import batches
from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import scope_of
from ftx.analysis.shifts import NO_CHANGE, Interval, Shift, added, difference, middle, shift
from ftx.analysis.spreading import spread
from ftx.analysis.study import Study
from ftx.analysis.totals import OVERLAP, add_up
from ftx.analysis.values import AfterRules, ExactValue, Total, interval_of
from ftx.core.codes import LIMITS
from ftx.core.diagnostics import Diagnostic, note
from ftx.core.errors import LimitError, ModelError
from ftx.core.limits import Limits
from ftx.core.wording import listed
from ftx.exact.engine import CLOSE
from ftx.logic.targets import Asked, Sum

Piece = tuple[str, ...]
"""Some sequences of one model, by their names there."""

_MOST_FAILURES = 2


class _Cut(NamedTuple):
    """The part of a total that is the same in both models, and the rest of it in each."""

    same: Piece
    a: Piece
    b: Piece


class _Solved:
    """The values of some pieces of one model, and of their sequences.

    Unless asked for as `rated`, they are probabilities, given the initiator.
    """

    def __init__(self, side: Side, pieces: Iterable[Piece], limits: Limits, asked: bool) -> None:
        self.sequences: dict[str, ExactValue] = {}
        self.pieces: dict[Piece, Total] = {}
        self.diagnostics: list[Diagnostic] = []
        if wanted := list(dict.fromkeys(filter(None, pieces))):
            try:
                self._solve(side, wanted, limits, asked)
            except (LimitError, ModelError) as problem:
                self.diagnostics += problem.diagnostics if asked else ()

    def _solve(self, side: Side, pieces: list[Piece], limits: Limits, asked: bool) -> None:
        tops = {name: side.tops[name] for piece in pieces for name in piece}
        members = {name: (top.initiator or "", top.name) for name, top in tops.items()}
        sums = [
            Sum("consequence-group", str(place), tuple(members[name] for name in piece))
            for place, piece in enumerate(pieces)
        ]
        scope = scope_of(side.written, [top.key for top in tops.values()])
        scope = replace(scope, sums=sums, asked=Asked((), frozenset(members.values())))
        study = Study(scope.with_data().without_certain_events(), SolverOptions(limits))
        values = spread(study, attrgetter("exact")) if asked else _first_effort(study)
        for value in values:
            key = value.initiator, value.name, value.alignment
            self.sequences[side.sequence_tops.get(key, "")] = value
        with suppress(LimitError):
            for total in add_up(study, values)[0]:
                piece = pieces[int(total.name)]
                if total.alignment == tops[piece[0]].alignment:
                    self.pieces[piece] = total
        told = (*NOT_APPLIED, *(LIMITS if asked else ()))
        self.diagnostics += (d for d in study.diagnostics if d.code in told)

    def value(self, piece: Piece, rated: bool) -> Interval | None:
        """After any rules. That of no sequence is 0."""
        total = self.pieces.get(piece)
        return _interval(total, rated) if total else None if piece else NO_CHANGE

    def sequence(self, name: str, rated: bool) -> Interval | None:
        return _interval(self.sequences[name], rated) if name in self.sequences else None

    def is_plain_sum(self, piece: Piece) -> bool:
        total = self.pieces.get(piece)
        return bool(total and total.exact and not total.overlap)


def _interval(found: ExactValue | Total, rated: bool) -> Interval | None:
    own = found.after_rules or found
    return interval_of(own if rated else AfterRules(own.exact, own.probability, bounds=own.bounds))


def _first_effort(study: Study) -> list[ExactValue]:
    """The values that the first level of effort gives, until a few have needed more."""
    found, failures = {}, 0
    for target in (each for batch in batches(study.targets).values() for each in batch):
        if failures < _MOST_FAILURES:
            study.limits.set_stage(f"{target.name}: its value, for the totals")
            found[target] = value = study.exact(target)
            failures += not (value.complete or value.withheld)
    return [found.get(t) or ExactValue(t.name, t.kind, exact=False) for t in study.targets]


class TotalChanges:
    """Compares totals, from the comparisons of their sequences. `results` has those by name in `a`.

    Unless `valued`, it says only which totals are the same.
    """

    def __init__(
        self,
        sides: tuple[Side, Side],
        twins: Mapping[str, str],
        results: Mapping[str, Comparison],
        pairs: Sequence[SumPair],
        limits: Limits,
        valued: bool,
    ) -> None:
        self._sides, self._twins, self._results = sides, twins, results
        self._ruled = any(side.written.has_rules for side in sides) or None
        verdicts = {pair: self._verdict(pair) for pair in pairs}
        worth = (p for p in pairs if valued and (p.asked or not verdicts[p]))
        cuts = {pair: self._cut(pair) for pair in worth if not self._withheld(pair)}
        asked = any(pair.asked for pair in cuts)
        ours = (piece for cut in cuts.values() for piece in (cut.same, cut.a))
        self._a = _Solved(sides[0], ours, limits, asked)
        self._b = _Solved(sides[1], (cut.b for cut in cuts.values()), limits, asked)
        self.totals = [self._total(pair, verdicts[pair], cuts.get(pair)) for pair in pairs]
        self.diagnostics = [*self._a.diagnostics, *self._b.diagnostics]
        if upper := [total.name for total in self.totals if total.may_overlap]:
            message = (
                f"sequences may overlap in {listed(upper)}, so the values and the change are "
                "those of their plain sum"
            )
            self.diagnostics.append(note(OVERLAP, message))

    def _verdict(self, pair: SumPair) -> bool | None:
        if not pair.a or any(pair.strays(self._twins)):
            return False
        answers = {self._results[x].equivalent for x in pair.a.tops}
        return False if False in answers else None if None in answers else True

    def _withheld(self, pair: SumPair) -> str | None:
        own = zip(self._sides, (pair.a, pair.b), strict=True)
        lacking = (side.lacks(name) for side, each in own if each for name in each.tops)
        return next(filter(None, lacking), None)

    def _cut(self, pair: SumPair) -> _Cut:
        """Sequences can overlap only after one initiator, so those stay together."""
        (a, b), twins = self._sides, self._twins
        ours, theirs = (each.tops if each else () for each in (pair.a, pair.b))
        old, new = pair.strays(twins)
        starts = {b.tops[y].initiator for y in new}
        old += [x for x in ours if x in twins and not self._results[x].equivalent]
        old += [x for x in ours if x in twins and b.tops[twins[x]].initiator in starts]
        changed = {a.tops[x].initiator for x in old}
        same = tuple(x for x in ours if a.tops[x].initiator not in changed)
        shared = {*same}, {twins[x] for x in same}
        return _Cut(
            same,
            tuple(x for x in ours if x not in shared[0]),
            tuple(y for y in theirs if y not in shared[1]),
        )

    def _rated(self, ours: Iterable[str], theirs: Iterable[str]) -> bool:
        """Whether all these sequences have frequencies, so that those can be compared."""
        named = zip(self._sides, (ours, theirs), strict=True)
        return all(side.tops[x].cases[0].frequency is not None for side, xs in named for x in xs)

    def _change(self, cut: _Cut, rated: bool) -> Interval | None:
        a, b = self._a, self._b
        if not (a.is_plain_sum(cut.a) and b.is_plain_sum(cut.b)):
            return difference(a.value(cut.a, rated), b.value(cut.b, rated))
        theirs = set(cut.b)
        same = {x for x in cut.a if self._twins.get(x) in theirs and self._results[x].equivalent}
        theirs -= {self._twins[x] for x in same}
        before = added(a.sequence(x, rated) for x in cut.a if x not in same)
        return difference(before, added(b.sequence(y, rated) for y in theirs))

    def _total(self, pair: SumPair, equivalent: bool | None, cut: _Cut | None) -> Comparison:
        total = pair.first.total
        found = Comparison(
            name=total.name,
            kind=total.kind,
            role=total.role,
            alignment=pair.first.alignment,
            name_b=pair.b.total.name if pair.b and pair.b.total.name != total.name else None,
            only_in=None if pair.a and pair.b else "a" if pair.a else "b",
            equivalent=equivalent,
            ruled=self._ruled,
            withheld=self._withheld(pair),
        )
        if cut is None:
            return _shifted(found, shift(None, None, NO_CHANGE)) if equivalent else found
        a, b = self._a, self._b
        rated = self._rated((*cut.same, *cut.a), cut.b)
        old = _Whole.of(pair.a, [(a, cut.same), (a, cut.a)], rated)
        new = _Whole.of(pair.b, [(a, cut.same), (b, cut.b)], rated)
        change = self._change(cut, rated) if old.value and new.value else None
        found = replace(
            found,
            probability_a=old.probability,
            probability_b=new.probability,
            frequency_a=old.frequency,
            frequency_b=new.frequency,
            may_overlap=old.may_overlap or new.may_overlap or None,
        )
        return _shifted(found, shift(old.value, new.value, NO_CHANGE if equivalent else change))

    def sequence(self, name: str) -> Comparison:
        """The comparison of a sequence, with the values that its totals needed if it had none."""
        result = self._results[name]
        old, new = self._a.sequences.get(name), self._b.sequences.get(self._twins[name])
        new = old if result.equivalent else new
        if not old or not new or None not in result.values:
            return result
        result = replace(
            result,
            probability_a=old.probability,
            probability_b=new.probability,
            frequency_a=old.frequency,
            frequency_b=new.frequency,
        )
        rated = self._rated([name], [self._twins[name]])
        before = self._a.sequence(name, rated)
        if result.equivalent:
            return _shifted(result, shift(before, before, NO_CHANGE))
        return _shifted(result, shift(before, self._b.sequence(self._twins[name], rated)))


class _Whole(NamedTuple):
    """A total in one model: its value after any rules, and those of its logic."""

    value: Interval | None = None
    probability: float | None = None
    frequency: float | None = None
    may_overlap: bool = False

    @staticmethod
    def of(total: SideSum | None, pieces: list[tuple[_Solved, Piece]], rated: bool) -> "_Whole":
        parts = [solved.pieces[piece] for solved, piece in pieces if piece in solved.pieces]
        if total is None or len(parts) < sum(1 for _, piece in pieces if piece):
            return _Whole()
        if parts[1:] and not rated:
            return _Whole()  # probabilities after different initiators do not add up
        rates = [part.frequency for part in parts]
        return _Whole(
            added(solved.value(piece, rated) for solved, piece in pieces),
            None if parts[1:] else parts[0].probability,
            None if None in rates else sum(filter(None, rates), 0.0),
            any(part.overlap and not part.overlap.removed for part in parts),
        )


def _shifted(result: Comparison, found: Shift) -> Comparison:
    """One number stands for bounds only if they are close, and for a change only if it is sure."""

    def close(value: Interval | None) -> float | None:
        return middle(value) if value and value[1] <= value[0] * (1 + CLOSE) else None

    old, new = close(found.before), close(found.after)
    sure = found.absolute == NO_CHANGE or (found.moved and None not in (old, new))
    return replace(
        result,
        after_rules_a=old if result.ruled else None,
        after_rules_b=new if result.ruled else None,
        relative_change=middle(found.relative) if sure and found.relative else None,
        shift=found,
    )
