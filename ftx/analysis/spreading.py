"""Whether the event trees of a plant are solved side by side, and in which parts.

Each part starts from the same circuit with nothing solved, wherever it runs. So the results do
not depend on the number of cores or workers, or on the order in which the parts end.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import TypeVar

from ftx.analysis.grouping import batches, independent_parts
from ftx.analysis.study import Study
from ftx.logic.targets import Target

T = TypeVar("T")
Work = Callable[[Study], Callable[[Target], T]]
"""Makes the function that gives a target's result. Both it and the results can be pickled."""

_WORTH_SPREADING = 6000
"""With fewer nodes in all its parts, a model is solved before another process has started."""


def spread(study: Study, work: Work[T]) -> tuple[T, ...]:
    """Like `Study.for_each_target`. The study gains the diagrams that its totals will need."""
    if sized := _parts(study):
        from ftx.analysis.part_runner import in_parts

        return in_parts(study, work, sized)
    _solve_initiators(study)
    return study.for_each_target(work(study))


def by_parts(study: Study, task: Callable[[Study, Sequence[int]], T]) -> list[T]:
    """What a task gives for the places of each part. It and its results can be pickled."""
    if not (sized := _parts(study)):
        return [task(study, range(len(study.targets)))]
    from ftx.analysis.part_runner import each_part

    return each_part(study, task, sized)


def _parts(study: Study) -> list[tuple[int, list[int]]]:
    """The parts with their sizes, if they are worth spreading."""
    if len(batches(study.targets)) < 2:
        return []
    sized = independent_parts(study)
    large = sized[1:] and sum(size for size, _ in sized) >= _WORTH_SPREADING
    return sized if large or study.options.scheduler is not None else []


def _solve_initiators(study: Study) -> None:
    """Spreads the logic of tops that hold a whole plant: one part for each of their initiators."""
    own = (t for t in study.targets if t.cases[1:] and not t.lacks)
    cases = {case.root: case for t in own for case in t.cases if case.origin}
    targets = [
        Target(case.origin or "", "sequence", (case._replace(processing=None),), case.origin)
        for case in cases.values()
    ]
    if targets[1:]:
        scope = replace(study.scope, targets=targets, sums=(), notes=())
        single = Study(scope, study.options, *study.needs)
        single.effort = study.effort
        if sized := _parts(single):
            from ftx.analysis.part_runner import in_parts

            found = in_parts(single, attrgetter("logic_of"), sized)
            for root, (value, solution) in zip(cases, found, strict=True):
                study.know(root, value, solution)
