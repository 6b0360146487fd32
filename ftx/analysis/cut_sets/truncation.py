"""A target's cut sets, all of them and those that a cut-off retains."""

import math
from collections import Counter
from typing import NamedTuple

from ftx.analysis.cut_sets.results import CutSetTotals, Retained
from ftx.analysis.cut_sets.results import Substituted as Substituted
from ftx.analysis.study import Study
from ftx.analysis.values import scale
from ftx.core.errors import require
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.logic.targets import Case, Target
from ftx.model.model import Model

DEFAULT_CUTOFF = 1e-12
_TIE = 1e-12
"""Values this close to the cut-off, relatively, are retained: products of round numbers tie."""

CutSetsByCase = list[tuple[Case, CutSetZbdd]]


class Truncation(NamedTuple):
    """A cut-off on the value of a set, and a limit on its order."""

    cutoff: float
    max_order: int | None

    def validated(self) -> "Truncation":
        """Itself, or `UsageError`."""
        require(0 <= self.cutoff < math.inf, f"the cut-off must be 0 or more, not {self.cutoff}")
        require(self.max_order is None or self.max_order >= 0, "the order limit must be 0 or more")
        return self

    def least_probability(self, case: Case) -> float:
        """What the events of a set must multiply to in this case."""
        if not self.cutoff:
            return 0.0
        return self.cutoff * (1 - _TIE) / scale(case) if scale(case) else math.inf

    def apply(self, families: CutSetsByCase) -> CutSetsByCase:
        """The retained sets of each case."""
        return [(c, f.select(self.least_probability(c), self.max_order)) for c, f in families]

    def with_raised(self, families: CutSetsByCase, retained: CutSetsByCase) -> CutSetsByCase:
        """What `apply` gave, and the sets that it cut off before a rule would have raised them."""
        return [
            (case, family.with_raised(kept, self.least_probability(case), self.max_order))
            for (case, family), (_, kept) in zip(families, retained, strict=True)
        ]

    def summary(self, retained: CutSetsByCase, quantified: bool = True) -> Retained:
        """The count and sums of what `apply` gave."""
        count = sum(family.count for _, family in retained)
        return Retained(self.cutoff, self.max_order, count, *_sums(retained, quantified))


def cut_set_families(study: Study, target: Target) -> CutSetsByCase:
    """The minimal cut sets of each case, by the study's convention and after the rules."""
    study.limits.set_stage(f"{target.name}: minimal cut sets")
    return [(case, study.cut_sets(case)) for case in target.cases]


def totals(families: CutSetsByCase, quantified: bool = True) -> CutSetTotals:
    """The counts and sums over all cases."""
    by_order: Counter[int] = Counter()
    for _, family in families:
        by_order.update(family.by_order)
    return CutSetTotals(
        by_order.total(), dict(sorted(by_order.items())), *_sums(families, quantified)
    )


def substitutes_only(model: Model) -> bool:
    """Whether the model's rules are MEF substitutions. Those have sums of their own in results."""
    return not model.cut_set_rules and any(not each.declarative for each in model.substitutions)


def before_rules(families: CutSetsByCase) -> CutSetsByCase:
    """The sets from which the rules made these."""
    return [(case, family.before) for case, family in families]


def _sums(families: CutSetsByCase, quantified: bool) -> tuple[float | None, float | None]:
    if not quantified:
        return None, None
    return (
        math.fsum(scale(case) * family.rare_event for case, family in families),
        math.fsum(scale(case) * family.mcub for case, family in families),
    )
