"""The conventional generator's part in a check: to confirm the ZBDD's sets, or to stand in."""

import random
from array import array
from functools import cached_property
from itertools import islice

from ftx.analysis.cut_sets.generated import GeneratedSets
from ftx.analysis.cut_sets.results import ValueBracket
from ftx.analysis.cut_sets.truncation import CutSetsByCase, Truncation
from ftx.analysis.study import Study
from ftx.conventional.zbdd import fingerprint
from ftx.core.diagnostics import error
from ftx.core.errors import InternalError
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.engine import STOPS
from ftx.logic.targets import Target

_LEAST_STEPS = 6_000_000
_STEPS_PER_NODE = 200
"""What confirming may take, for each node of the ZBDD that it confirms."""
_FINGERPRINTS = 3
_SEARCHED = 10_000


class Generator:
    """Generates the retained sets of a study's targets without seeing any BDD."""

    def __init__(self, study: Study, truncation: Truncation) -> None:
        self._study, self._sets = study, GeneratedSets(study, truncation)

    def confirm(self, target: Target, retained: CutSetsByCase) -> bool:
        """Whether the ZBDD's sets could be confirmed. A disagreement is an `InternalError`.

        False means that generating them takes too much work.
        """
        nodes = max(family.before.diagram.size for _, family in retained)
        try:
            generated = self._sets.retained(target, _LEAST_STEPS + _STEPS_PER_NODE * nodes)
        except STOPS:
            return False
        for (_, family), (_, own) in zip(retained, generated, strict=True):
            self._compare(target, family.before, own.before)
            if family.before is not family or own.before is not own:
                self._compare(target, family, own)
        return True

    def retained(self, target: Target, early: bool) -> CutSetsByCase | None:
        """The sets, if the study's present effort finds them all.

        It gets less of that `early`, while a BDD may yet give them for less.
        """
        try:
            return self._sets.retained(target, self._study.effort.steps // 2 if early else None)
        except STOPS:
            return None

    def bracket(self, target: Target) -> ValueBracket | None:
        """On the true value of a target whose sets were confirmed or generated."""
        return self._sets.bracket(target)

    @cached_property
    def _points(self) -> "list[array[int]]":
        draw, count = random.Random(0).getrandbits, len(self._study.probabilities) // 2
        return [array("i", [draw(30) for _ in range(count)]) for _ in range(_FINGERPRINTS)]

    def _compare(self, target: Target, family: CutSetZbdd, own: CutSetZbdd) -> None:
        """By fingerprints, which take one pass over each diagram, whatever the two orders."""
        if all(
            fingerprint(*family.diagram, points) == fingerprint(*own.diagram, points)
            for points in self._points
        ):
            return
        message = (
            f"internal error: for {target.name} the exact method retains {family.count} cut sets "
            f"and the conventional one {own.count}"
        )
        for name, one, other in (("exact", family, own), ("conventional", own, family)):
            stray = one.first_missing(sets for _, sets in islice(other.likeliest(), _SEARCHED))
            if stray is not None:
                message += (
                    f"; the {name} one lacks {{{', '.join(map(self._study.name_of, stray))}}}"
                )
        fix = "trust neither result, and report this with the model"
        raise InternalError(error("sides-disagree", message, fix=fix))
