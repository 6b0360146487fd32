"""What `check` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from ftx.analysis.checking.verdict import AnyErrorSplit, Verdict
from ftx.analysis.cut_sets.results import CutSet, CutSetTotals, Implicants, Retained, Substituted
from ftx.analysis.values import ExactValue, Total
from ftx.core.codes import FINDING, STOPPED, lacks_data, was_stopped, was_withheld
from ftx.core.diagnostics import Assumption, Diagnostic
from ftx.model.conventions import PLAIN

if TYPE_CHECKING:
    from ftx.analysis.audit.results import Audit, Summary
    from ftx.analysis.importance.results import Crossing


class SweepPoint(NamedTuple):
    """One truncation. `share` is the conventional value over the exact one."""

    cutoff: float
    max_order: int | None
    count: int  # type: ignore[assignment]
    conventional: float
    share: float
    error: AnyErrorSplit
    verdict: Verdict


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


class Opinion(NamedTuple):
    """What one engine finds. `value` is the frequency if there is one, else the probability."""

    engine: str
    status: Literal["agrees", "disagrees", "did-not-fit"]
    value: float | None = None


@dataclass(frozen=True, kw_only=True)
class CheckResult(ExactValue):
    """One top or sequence. `union` is the exact value of "some minimal cut set has occurred".

    `cross_checked` says that the independent generator found the very same retained sets.
    All sets and sums are by the convention and after the rules. `untruncated` is the conventional
    value with no cut-off, and `raised` what is lost by cutting off before the rules.
    `union_bounds` stand in for a union that cannot change a total by 0.1%.
    Where the rules are MEF substitutions, `substituted` repeats the retained sets' count and sums,
    and `cut_sets` are those before substitution.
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
    audit: Audit | None = None
    prime_implicants: Implicants | None = None
    opinions: tuple[Opinion, ...] | None = None
    untruncated: float | None = None
    raised: float | None = None
    union_bounds: tuple[float, float] | None = None

    @property
    def disputed(self) -> bool:
        """Whether another engine found a different exact value."""
        return any(opinion.status == "disagrees" for opinion in self.opinions or ())


class Check(NamedTuple):
    """The outcome of `check`."""

    approximation: str
    tolerance: float
    results: tuple[CheckResult, ...]
    diagnostics: tuple[Diagnostic, ...]
    totals: tuple[Total, ...] | None = None
    convention: str = PLAIN.name
    stored_results: Summary | None = None
    assumptions: tuple[Assumption, ...] | None = None

    @property
    def status(self) -> int:
        """The exit status of the command."""
        complete = all(r.complete for r in self.results) and not was_stopped(self.diagnostics)
        return FINDING if self.failed else 0 if self.passed and complete else STOPPED

    @property
    def passed(self) -> bool:
        """Whether every top was checked, and every verdict is `pass`.

        In an audit, only the verdicts on the listing and on its tool's totals count.
        """
        return not self.failed and all(
            r.audit.passed if r.audit else r.verdict == "pass" for r in self.results
        )

    @property
    def failed(self) -> bool:
        """Whether there is a finding, as opposed to a limit that was reached."""
        disputed = any(result.disputed for result in self.results)
        return (
            lacks_data(self.diagnostics)
            or was_withheld(self.diagnostics)
            or disputed
            or any(
                r.audit.failed if r.audit else r.verdict in ("over", "under") for r in self.results
            )
        )
