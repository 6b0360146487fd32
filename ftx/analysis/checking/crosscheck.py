"""The conventional generator's part in a check: to confirm the ZBDD's sets, or to stand in."""

import math
from collections.abc import Iterable

from ftx.analysis.cut_sets.results import Retained
from ftx.analysis.cut_sets.truncation import CutSetsByCase, Truncation
from ftx.analysis.study import Study
from ftx.analysis.values import scale
from ftx.conventional.generate import DEFAULT_EFFORT, generate
from ftx.core.diagnostics import error
from ftx.core.errors import InternalError, LimitError
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.logic.reduction import simplify
from ftx.logic.targets import Case, Target

_MOST_SETS = 200_000
_STEPS_PER_EFFORT = 12
_MOST_EFFORT = 50_000_000


class Generator:
    """Generates the retained sets of a study's targets without seeing any BDD."""

    def __init__(self, study: Study, truncation: Truncation) -> None:
        self._study, self._truncation = study, truncation
        self._probabilities = {
            node: study.probabilities[2 * node] for node in study.circuit.variables
        }
        self._sums: dict[Case, tuple[int, float, float]] = {}

    def confirm(self, target: Target, retained: CutSetsByCase) -> bool:
        """Whether the ZBDD's sets could be confirmed. A disagreement is an `InternalError`.

        False means that they are too many to generate quickly.
        """
        if sum(family.before.count for _, family in retained) > _MOST_SETS:
            return False
        for case, family in retained:
            sets = self._generate(target, case, DEFAULT_EFFORT)
            if sets is None:
                return False
            self._compare(target, family.before, sets)
            if family.before is not family:
                self._compare(target, family, self._after_rules(case, sets))
        return True

    def _compare(self, target: Target, family: CutSetZbdd, sets: list[tuple[int, ...]]) -> None:
        stray = family.first_missing(sets)
        if stray is not None or len(set(sets)) != family.count:
            message = (
                f"internal error: for {target.name} the ZBDD retains {family.count} cut sets "
                f"and the conventional generator {len(sets)}"
            )
            if stray is not None:
                message += f"; the ZBDD lacks {{{', '.join(map(self._study.name_of, stray))}}}"
            fix = "trust neither result, and report this with the model"
            raise InternalError(error("sides-disagree", message, fix=fix))

    def _after_rules(self, case: Case, sets: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
        study, processing = self._study, case.processing
        if not (processing and processing.program.steps):
            return sets
        from ftx.conventional import rules

        found: Iterable[frozenset[int]] = rules.processed(
            study.circuit, sets, processing.program, study.complements, study.limits
        )
        if processing.minimises_again:
            found = rules.minimal(found, study.limits)
        least = self._truncation.least_probability(case) if processing.cuts_off_again else 0.0
        return [tuple(sorted(each)) for each in found if not least or self._value(each) >= least]

    def _value(self, members: Iterable[int]) -> float:
        return math.prod(map(self._probabilities.__getitem__, members))

    def retained(self, target: Target) -> Retained | None:
        """The count and sums, if the study's present effort finds all the sets."""
        effort = self._study.effort.steps // _STEPS_PER_EFFORT
        for case in target.cases:
            if case not in self._sums:
                sets = self._generate(target, case, effort) if effort <= _MOST_EFFORT else None
                if sets is None:
                    return None
                sets = self._after_rules(case, sets)
                values = list(map(self._value, sets))
                logs = [math.log1p(-value) if value < 1 else -math.inf for value in values]
                sums = math.fsum(values), -math.expm1(math.fsum(logs))
                self._sums[case] = len(sets), scale(case) * sums[0], scale(case) * sums[1]
        counts, rare_events, mcubs = zip(*map(self._sums.__getitem__, target.cases), strict=True)
        return Retained(*self._truncation, sum(counts), math.fsum(rare_events), math.fsum(mcubs))

    def _generate(self, target: Target, case: Case, effort: int) -> list[tuple[int, ...]] | None:
        circuit, limits = self._study.circuit, self._study.limits
        cut = self._truncation.least_probability(case), self._truncation.max_order
        try:
            limits.stage(f"{target.name}: generating cut sets conventionally")
            reduced = simplify(circuit, [self._study.cut_set_root(case)], limits).roots[0]
            return generate(circuit, reduced, self._probabilities, *cut, effort, limits)
        except LimitError:
            return None
