"""What `analyze` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ftx.analysis.time_curves.sil import Sil
from ftx.analysis.values import ExactValue, Total
from ftx.core import views
from ftx.core.codes import FINDING, STOPPED, was_stopped, was_withheld
from ftx.core.diagnostics import Assumption, Diagnostic

if TYPE_CHECKING:
    from ftx.analysis.importance.results import GroupImportance
    from ftx.analysis.time_curves.results import Curve, Uncertainty
    from ftx.analysis.what_if.results import Scenario


@dataclass(frozen=True, kw_only=True)
class AnalyzedValue(ExactValue):
    """An exact value, with its course over time and its distribution if those were asked for.

    Where it is a mean over the mission, a plain top has its mean `failure_frequency` per hour.
    """

    curve: "Curve | None" = None
    uncertainty: "Uncertainty | None" = None
    failure_frequency: float | None = None
    sil: Sil | None = None
    group_importance: "tuple[GroupImportance, ...] | None" = None


class Analysis(NamedTuple):
    """The outcome of `analyze`. Its values are means if it has `mean_over`, in hours.

    `sequences` has the values of those that were not asked for, but belong to a total that was.
    Where no total was asked for, `leading` has the importance, curve and trials of the main one.
    """

    results: tuple[AnalyzedValue, ...]
    diagnostics: tuple[Diagnostic, ...]
    totals: tuple[Total, ...] | None = None
    mean_over: float | None = None
    assumptions: tuple[Assumption, ...] | None = None
    sequences: tuple[AnalyzedValue, ...] | None = None
    leading: tuple[AnalyzedValue, ...] | None = None
    scenarios: "tuple[Scenario, ...] | None" = None

    def _repr_html_(self) -> str:
        return views.notebook_html(self)

    def rows(self, table: str = "results") -> list[dict[str, Any]]:
        """One of its tables, for `pandas.DataFrame`; see `ftx.rows`."""
        return views.rows(self, table)

    @property
    def status(self) -> int:
        """The exit status of the command."""
        if was_withheld(self.diagnostics):
            return FINDING
        complete = all(r.complete for r in self.results) and not was_stopped(self.diagnostics)
        return 0 if complete else STOPPED
