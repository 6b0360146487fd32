"""Cut-set estimates for the results of `analyze` whose exact importance is out of reach."""

from contextlib import suppress

from ftx.analysis.importance.results import EstimatedImportance
from ftx.analysis.study import Study
from ftx.analysis.values import ExactValue
from ftx.exact.engine import STOPS
from ftx.logic.targets import Target

_SHARE = 1e-7
"""The cut-off, as a share of the value or of its lower bound."""
_PATIENT_LEVELS = 2
"""Without a time limit, the exact measures have so many levels of effort to themselves."""


class StandIns:
    """Estimates are made while there is still time, and kept in case nothing better follows."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._found: dict[Target, EstimatedImportance] = {}

    def of(self, target: Target, result: ExactValue) -> EstimatedImportance | None:
        """Those of a top or a sequence, if the present effort gives them."""
        study, effort = self._study, self._study.effort
        due = effort.last or effort.level >= _PATIENT_LEVELS or study.limits.time_limit is not None
        negligible = result.after_rules and result.after_rules.negligible
        fit = target.kind != "total" and result.interval and not negligible
        if due and fit and target not in self._found:
            from ftx.analysis.cut_sets.generated import GeneratedSets
            from ftx.analysis.cut_sets.truncation import DEFAULT_CUTOFF, Truncation
            from ftx.analysis.importance.estimates import estimated

            low, _ = result.interval or (0.0, 0.0)
            truncation = Truncation(float(f"{_SHARE * low:.0e}") or DEFAULT_CUTOFF, None)
            with suppress(*STOPS):
                kept = GeneratedSets(study, truncation).retained(target, effort.steps)
                self._found[target] = estimated(study, kept, truncation)
        return self._found.get(target)
