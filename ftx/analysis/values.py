"""The value of a top, a sequence or a total, and how it follows from the values of its cases."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ftx.analysis.checking.verdict import AnyErrorSplit, Verdict
from ftx.analysis.cut_sets.results import ValueBracket
from ftx.exact.engine import CLOSE
from ftx.logic.targets import Case, Role, SumKind, Target, TargetKind

if TYPE_CHECKING:
    from ftx.analysis.importance.results import EstimatedImportance, Importance


class CaseValue(NamedTuple):
    """A phase, an initiator or a weighted path. Its values do not include its `weight`."""

    label: str
    weight: float
    probability: float
    frequency: float | None = None


class AfterRules(NamedTuple):
    """The value once the rules have acted on all cut sets, with no cut-off.

    If it is not `exact`, it has bounds; where those are within 0.1%, it also has their middle.
    Wider bounds are `negligible` if ftx left them so, since they cannot change any total by that.
    """

    exact: bool
    probability: float | None = None
    frequency: float | None = None
    bounds: tuple[float, float] | None = None
    frequency_bounds: tuple[float, float] | None = None
    cases: tuple[CaseValue, ...] | None = None
    negligible: bool | None = None


class Overlap(NamedTuple):
    """The sum of sequences that are not exclusive, and whether the total is their union instead."""

    plain_sum: float
    removed: bool


@dataclass(frozen=True)
class ExactValue:
    """The exact value of a top gate, a sequence or a total, or its bounds where `exact` is false.

    `frequency` includes the initiator's; `probability` and `bounds` are conditional on it.
    `cases` has the phases of the `alignment`, or else the parts of a result that has several.
    These are values of the logic. Where the model has rules, `after_rules` is the one that counts,
    and `unapplied_rules` names any that it leaves out. `withheld` says why there is no value.
    `inferred_flag_sets` are those on which it rests that ftx worked out from stored cut sets.
    A total whose sequences are not exclusive has `overlap`.
    `estimated_importance` stands in where `importance` was asked for and is out of reach.
    """

    name: str
    kind: TargetKind
    _: KW_ONLY
    initiator: str | None = None
    alignment: str | None = None
    exact: bool
    probability: float | None = None
    frequency: float | None = None
    bounds: tuple[float, float] | None = None
    frequency_bounds: tuple[float, float] | None = None
    method: str | None = None
    bdd_nodes: int | None = None
    cases: tuple[CaseValue, ...] | None = None
    importance: "tuple[Importance, ...] | None" = None
    after_rules: AfterRules | None = None
    unapplied_rules: tuple[str, ...] | None = None
    withheld: str | None = None
    inferred_flag_sets: tuple[str, ...] | None = None
    estimated_importance: "EstimatedImportance | None" = None
    overlap: Overlap | None = None

    @property
    def value(self) -> float | None:
        """The frequency if there is one, else the probability. It is after any rules."""
        return value_of(self.after_rules or self)

    @property
    def key(self) -> str:
        """The name that selects it: that of a gate or a total, or INITIATOR/SEQUENCE."""
        return f"{self.initiator}/{self.name}" if self.kind == "sequence" else self.name

    @property
    def complete(self) -> bool:
        """Whether no limit kept back its value, of the logic or after rules."""
        negligible = bool(self.after_rules and self.after_rules.negligible)
        return self.exact and (self.value is not None or negligible)

    @property
    def interval(self) -> tuple[float, float] | None:
        """The bounds of `value`, which are equal where it is exact."""
        return interval_of(self.after_rules or self)


class Total(NamedTuple):
    """The value of a set of sequences. It has no exact value if one of them has none.

    `probability` is given only where all are conditional on the same initiator, and `frequency`
    only where all have one. `conventional` is in the terms of the frequency if there is one.
    `check` adds how many cut sets the sequences retain, their `bracket`, and the error's causes.
    `after_rules`, `unapplied_rules`, `withheld` and `inferred_flag_sets` are as for a sequence.
    It is the sum of the values of its `members`, INITIATOR/SEQUENCE, unless there is `overlap`.
    `judged` says whether its `verdict` counts, where only what is significant does.
    """

    kind: SumKind
    name: str
    alignment: str | None
    exact: bool
    probability: float | None = None
    frequency: float | None = None
    conventional: float | None = None
    retained_sets: int | None = None
    error: AnyErrorSplit | None = None
    bounds: tuple[float, float] | None = None
    frequency_bounds: tuple[float, float] | None = None
    after_rules: AfterRules | None = None
    unapplied_rules: tuple[str, ...] | None = None
    withheld: str | None = None
    role: Role = None
    inferred_flag_sets: tuple[str, ...] | None = None
    overlap: Overlap | None = None
    members: tuple[str, ...] | None = None
    verdict: Verdict | None = None
    judged: bool | None = None
    bracket: ValueBracket | None = None

    @property
    def value(self) -> float | None:
        """The frequency if there is one, else the probability. It is after any rules."""
        return value_of(self.after_rules or self)

    @property
    def interval(self) -> tuple[float, float] | None:
        """The bounds of `value`, which are equal where it is exact."""
        return interval_of(self.after_rules or self)


class Valued(Protocol):
    """A result, a total, or the value of either after rules."""

    @property
    def probability(self) -> float | None: ...
    @property
    def frequency(self) -> float | None: ...
    @property
    def bounds(self) -> tuple[float, float] | None: ...
    @property
    def frequency_bounds(self) -> tuple[float, float] | None: ...


def value_of(found: Valued) -> float | None:
    """The frequency if there is one, else the probability."""
    return found.probability if found.frequency is None else found.frequency


def interval_of(found: Valued) -> tuple[float, float] | None:
    """The bounds of that value."""
    value = value_of(found)
    return found.frequency_bounds or found.bounds or (None if value is None else (value, value))


def middle(bounds: tuple[float, float] | None) -> float | None:
    """The middle of some bounds, if they are close enough for it to stand for the value."""
    return math.fsum(bounds) / 2 if bounds and bounds[1] <= bounds[0] * (1 + CLOSE) else None


def known_sum(values: Sequence[float | None]) -> float | None:
    """The sum, unless one of the values is not known."""
    return None if None in values else math.fsum(filter(None, values))


def after_rules(
    found: Valued, exact: bool, cases: tuple[CaseValue, ...] | None = None
) -> AfterRules:
    """A value as one after rules."""
    probability, frequency = middle(found.bounds), middle(found.frequency_bounds)
    probability = found.probability if probability is None else probability
    frequency = found.frequency if frequency is None else frequency
    if found.frequency_bounds and frequency is None:
        probability = None
    return AfterRules(exact, probability, frequency, found.bounds, found.frequency_bounds, cases)


def scale(case: Case) -> float:
    """What a case's probability is multiplied by in its target's value."""
    return case.weight if case.frequency is None else case.weight * case.frequency


def total(target: Target, value: Callable[[int], float]) -> float:
    """A target's value, from a probability for the root of each case."""
    return math.fsum(scale(case) * value(case.root) for case in target.cases)


def bounded(
    result: ExactValue, target: Target, lows: dict[int, float], highs: dict[int, float]
) -> ExactValue:
    """The result with the bounds that follow from those of its roots."""
    (low, least), (high, most) = (summed(target.cases, (), side) for side in (lows, highs))
    if least is None or most is None:
        return replace(result, bounds=(low, high))
    if target.given:
        rarest, likeliest = (
            math.fsum(scale(case) * side[case.root] for case in target.given)
            for side in (lows, highs)
        )
        low = least / likeliest if rarest else 0.0
        high = most / rarest if rarest else max(1.0, math.fsum(c.weight for c in target.cases))
    return replace(result, bounds=(low, high), frequency_bounds=(least, most))


def summed(
    cases: Sequence[Case], given: Sequence[Case], values: dict[int, float]
) -> tuple[float, float | None]:
    """The conditional probability and the frequency of a sum of cases."""
    probability = math.fsum(case.weight * values[case.root] for case in cases)
    if cases[0].frequency is None:
        return probability, None
    frequency = math.fsum(scale(case) * values[case.root] for case in cases)
    if given:
        whole = math.fsum(scale(case) * values[case.root] for case in given)
        probability = frequency / whole if whole else 0.0
    return probability, frequency


def case_values(target: Target, values: dict[int, float]) -> tuple[CaseValue, ...] | None:
    """The phases of a target, or else its cases if it has several."""
    found = []
    if target.alignment:
        for name, fraction in dict.fromkeys(case.phase for case in target.cases if case.phase):
            cases, given = (
                [c._replace(weight=c.share) for c in group if c.phase == (name, fraction)]
                for group in (target.cases, target.given)
            )
            found.append(CaseValue(name, fraction, *summed(cases, given, values)))
    elif len(target.cases) > 1:
        for case in target.cases:
            alone = summed([case._replace(weight=1.0)], (), values)
            found.append(CaseValue(case.label or "", case.weight, *alone))
    return tuple(found) or None
