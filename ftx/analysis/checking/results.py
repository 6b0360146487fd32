"""What `check` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ftx.analysis.checking.verdict import AnyErrorSplit, Verdict
from ftx.analysis.cut_sets.results import (
    CutSet,
    CutSetTotals,
    Implicants,
    Retained,
    Substituted,
    ValueBracket,
)
from ftx.analysis.values import ExactValue, Total
from ftx.core import views
from ftx.core.codes import FINDING, STOPPED, lacks_data, was_stopped, was_withheld
from ftx.core.diagnostics import Assumption, Diagnostic
from ftx.model.conventions import PLAIN

if TYPE_CHECKING:
    from ftx.analysis.audit.results import Audit, Summary
    from ftx.analysis.importance.results import Crossing, GroupImportance
    from ftx.analysis.time_curves.results import Uncertainty


class SweepPoint(NamedTuple):
    """One truncation. `share` is the conventional value over the exact one.

    `change` is its rise from the cut-off ten times higher, as a share of the value there.
    """

    cutoff: float
    max_order: int | None
    count: int  # type: ignore[assignment]
    conventional: float
    share: float
    error: AnyErrorSplit
    verdict: Verdict
    change: float | None = None


class Convergence(NamedTuple):
    """The first cut-off at which the change per decade is under 5% and shrinking.

    That is how the ASME/ANS standard is commonly applied. It is `misleading` if the `verdict`
    against the exact value is no pass.
    """

    cutoff: float
    change: float
    error: float
    verdict: Verdict
    misleading: bool


class Sweep(NamedTuple):
    """Cut-offs alone and order limits alone, and the loosest of each that meets the tolerance.

    `sound` is false if all the sets together fail it, so that a pass comes from errors that cancel.
    """

    cutoffs: tuple[SweepPoint, ...]
    orders: tuple[SweepPoint, ...]
    largest_cutoff: float | None
    lowest_order: int | None
    sound: bool
    advice: str
    convergence: Convergence | None = None


class Opinion(NamedTuple):
    """What one engine finds. `value` is the frequency if there is one, else the probability."""

    engine: str
    status: Literal["agrees", "disagrees", "did-not-fit"]
    value: float | None = None


@dataclass(frozen=True, kw_only=True)
class CheckResult(ExactValue):
    """A top, sequence or total. `union` is the exact value of "some minimal cut set has occurred".

    `cross_checked` says that the independent generator found the very same retained sets.
    All sets and sums are by the convention and after the rules. `untruncated` is the conventional
    value with no cut-off, and `raised` what is lost by cutting off before the rules.
    `union_bounds` stand in for a union that cannot change a total by 0.1%.
    Where the rules are MEF substitutions, `substituted` repeats the retained sets' count and sums,
    and `cut_sets` are those before substitution.
    The counts and sums of a total add up those of its sequences. `merged` has the retained sets
    without those that repeat or contain one of another sequence, and `sets` lists from these.
    `bracket` is what the truncated sets alone guarantee about the true value.
    `judged` says whether the verdict counts, where only what is significant does.
    """

    coherent: bool
    cut_sets: CutSetTotals | None = None
    retained: Retained | None = None
    substituted: Substituted | None = None
    cross_checked: bool = False
    union: float | None = None
    conventional: float | None = None
    error: AnyErrorSplit | None = None
    verdict: Verdict = "unknown"
    sets: tuple[CutSet, ...] | None = None
    sweep: Sweep | None = None
    crossings: tuple[Crossing, ...] | None = None
    group_importance: tuple[GroupImportance, ...] | None = None
    audit: Audit | None = None
    prime_implicants: Implicants | None = None
    opinions: tuple[Opinion, ...] | None = None
    untruncated: float | None = None
    raised: float | None = None
    union_bounds: tuple[float, float] | None = None
    merged: Retained | None = None
    judged: bool | None = None
    uncertainty: Uncertainty | None = None
    bracket: ValueBracket | None = None

    @property
    def disputed(self) -> bool:
        """Whether another engine found a different exact value."""
        return any(opinion.status == "disagrees" for opinion in self.opinions or ())


class Check(NamedTuple):
    """The outcome of `check`.

    `sequences` has the results of those that were not asked for, but belong to a total that was.
    Where no total was asked for, `leading` has the sweep and the importance of the main one.
    """

    approximation: str
    tolerance: float
    results: tuple[CheckResult, ...]
    diagnostics: tuple[Diagnostic, ...]
    totals: tuple[Total, ...] | None = None
    convention: str = PLAIN.name
    stored_results: Summary | None = None
    assumptions: tuple[Assumption, ...] | None = None
    sequences: tuple[CheckResult, ...] | None = None
    significant: float | None = None
    leading: tuple[CheckResult, ...] | None = None

    def _repr_html_(self) -> str:
        return views.notebook_html(self)

    def rows(self, table: str = "results") -> list[dict[str, Any]]:
        """One of its tables, for `pandas.DataFrame`; see `ftx.rows`."""
        return views.rows(self, table)

    @property
    def judged(self) -> list[CheckResult | Total]:
        """The results and totals whose verdicts decide the exit status."""
        found: list[CheckResult | Total] = [r for r in self.results if r.judged is not False]
        found += [result for result in self.sequences or () if result.judged]
        return found + [total for total in self.totals or () if total.judged]

    @property
    def status(self) -> int:
        """The exit status of the command."""
        complete = not was_stopped(self.diagnostics) and all(
            each.value is not None if isinstance(each, Total) else each.complete
            for each in self.judged
        )
        return FINDING if self.failed else 0 if self.passed and complete else STOPPED

    @property
    def passed(self) -> bool:
        """Whether every top was checked, and every verdict is `pass`.

        In an audit, only the verdicts on the listing and on its tool's totals count.
        """
        return not self.failed and all(
            audit.passed if (audit := getattr(each, "audit", None)) else each.verdict == "pass"
            for each in self.judged
        )

    @property
    def failed(self) -> bool:
        """Whether there is a finding, as opposed to a limit that was reached."""
        disputed = any(result.disputed for result in (*self.results, *(self.sequences or ())))
        return (
            lacks_data(self.diagnostics)
            or was_withheld(self.diagnostics)
            or disputed
            or any(
                audit.failed
                if (audit := getattr(each, "audit", None))
                else each.verdict in ("over", "under")
                for each in self.judged
            )
        )
