"""What `diff` finds. `a` and `b` are the two models; a bare name is the one in `a`."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ftx.analysis.sameness.changes import ChangedFact as ChangedFact
from ftx.analysis.sameness.changes import Value as Value
from ftx.analysis.shifts import Shift
from ftx.core import views
from ftx.core.diagnostics import Diagnostic
from ftx.logic.targets import Role, SumKind, TargetKind

Which = Literal["a", "b"]
Rule = Literal[
    "map", "name", "label", "only-top", "functional-event", "sequences", "place", "content"
]

NO_DATA = "failure-data"
"""The kind of the one change that says which model has failure data, if the other has none."""

Change = ChangedFact
"""Its name in release 0.1."""


class Match(NamedTuple):
    """Two things with different names that are taken to be the same, and why."""

    kind: str
    a: str
    b: str
    by: Rule


class Unmatched(NamedTuple):
    """A top, a sequence or an event that only one model has."""

    kind: str
    name: str
    only_in: Which


class GateDifference(NamedTuple):
    """A gate whose own definition makes it differ. Each model's inputs have that model's names."""

    name: str
    name_b: str | None
    fault_tree: str | None
    operator_a: str
    operator_b: str
    only_a: tuple[str, ...]
    only_b: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A top, a sequence or a total. `equivalent` and `same_logic` are None if undecided.

    In the `counterexample`, just the listed events are true, and the top is so in model `true_in`.
    It is `possible` unless it needs an event of probability 0, and `smallest` if no other has
    fewer events. House events have their own values, but for those in `setting`.

    Values that were not computed are None. Probabilities and frequencies are those of the logic.
    If the top is `ruled`, `after_rules_a` and `after_rules_b` are the frequency, or else the
    probability, after each model's rules, and `relative_change` is between those. A top has no
    value in a model that lacks its flag set, which `withheld` then names.

    A total, and a sequence that was solved for one, has its `shift`, which holds where values are
    only bounded. The numbers after rules are then the middle of bounds that are within 0.1%, and
    there is no `relative_change` unless the bounds show one. A total that `may_overlap` is the
    plain sum of sequences that may not be exclusive.
    """

    name: str
    kind: TargetKind | SumKind
    initiator: str | None = None
    alignment: str | None = None
    name_b: str | None = None
    only_in: Which | None = None
    equivalent: bool | None
    same_logic: bool | None = None
    same_data: bool | None = None
    counterexample: tuple[str, ...] | None = None
    true_in: Which | None = None
    smallest: bool | None = None
    possible: bool | None = None
    probability_a: float | None = None
    probability_b: float | None = None
    frequency_a: float | None = None
    frequency_b: float | None = None
    relative_change: float | None = None
    setting: dict[str, bool] | None = field(default=None, hash=False)
    ruled: bool | None = None
    after_rules_a: float | None = None
    after_rules_b: float | None = None
    withheld: str | None = None
    role: Role = None
    shift: Shift | None = None
    may_overlap: bool | None = None

    @property
    def values(self) -> tuple[float | None, float | None]:
        """The value in each model: after any rules, and a frequency if both give one."""
        return (self.after_rules_a, self.after_rules_b) if self.ruled else self.logic_values

    @property
    def logic_values(self) -> tuple[float | None, float | None]:
        """The same for the logic alone."""
        frequencies = self.frequency_a, self.frequency_b
        if None not in frequencies or (self.withheld and frequencies != (None, None)):
            return frequencies
        return self.probability_a, self.probability_b


class Difference(NamedTuple):
    """The outcome of `diff`. `matched` counts the matches by rule; `renamed` lists some of them.

    `totals` has those that were asked for, which are also among the `results`, or else all.
    """

    equivalent: bool | None
    results: tuple[Comparison, ...]
    gates: tuple[GateDifference, ...]
    fault_trees: tuple[str, ...]
    changes: tuple[ChangedFact, ...]
    matched: dict[str, int]
    renamed: tuple[Match, ...]
    unmatched: tuple[Unmatched, ...]
    diagnostics: tuple[Diagnostic, ...]
    totals: tuple[Comparison, ...] | None = None

    def _repr_html_(self) -> str:
        return views.notebook_html(self)
