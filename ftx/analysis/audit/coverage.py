"""The tops and sequences of a model that a listing leaves out, and what they are worth."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from ftx.analysis.audit.results import Coverage, Gap, Unlisted
from ftx.analysis.study import Study
from ftx.logic.targets import Sum, Target
from ftx.model.model import Model

EFFORT = 2
"""The level of effort for values that serve only to give a share."""

Key = tuple[str | None, str]


def coverage(
    model: Model,
    audited: Sequence[Target],
    cutoff: float,
    study_of: Callable[[Sequence[str]], Study],
    known: Mapping[Key, float],
) -> Coverage | None:
    """What is left out, of the kinds that are listed. A sequence below the cut-off is not.

    `known` has the exact values that need not be computed again, or upper bounds on those that
    are too small to change a total.
    """
    have = {_key(target) for target in audited}
    kinds = {target.kind for target in audited}
    unlisted, gaps = [], []
    if "sequence" in kinds:
        plant = study_of(())
        every = dict.fromkeys(_key(t) for t in plant.targets if t.kind == "sequence")
        lacking = [key for key in every if key not in have]
        sums = [each for each in plant.sums if not have.issuperset(each.members)]
        needed = dict.fromkeys((*lacking, *(key for each in sums for key in each.members)))
        names = [f"{start}/{name}" for start, name in needed if (start, name) not in known]
        values = {**known, **(_values(study_of(names)) if lacking and names else {})}
        lacking = [key for key in lacking if _matters(values.get(key), cutoff)]
        unlisted = [Unlisted(name, start, values.get((start, name))) for start, name in lacking]
        unlisted.sort(key=lambda each: -math.inf if each.value is None else -each.value)
        gaps = list(_gaps(sums, have, set(lacking), values))
    if "gate" in kinds:
        unlisted += [Unlisted(name) for name in model.top_names if (None, name) not in have]
    return Coverage(tuple(unlisted), tuple(gaps)) if unlisted else None


def judged(found: Coverage, tolerance: float, parts: int) -> Coverage:
    """With its verdict. A listing of one sequence does not claim to be more."""
    shares = [gap.share for gap in found.totals if gap.is_end_state and parts > 1]
    if any(share and share > tolerance for share in shares):
        return found._replace(verdict="incomplete")
    return found._replace(verdict="unknown") if None in shares else found


def _key(target: Target) -> Key:
    return target.initiator if target.kind == "sequence" else None, target.name


def _matters(value: float | None, cutoff: float) -> bool:
    return value is None or (value > 0 and value >= cutoff)


def _values(study: Study) -> dict[Key, float]:
    """The exact values that come cheaply, in the model's first alignment."""
    if study.missing:
        return {}
    found = {}
    for target in study.targets:
        if target.alignment == study.targets[0].alignment:
            study.limits.set_stage(f"{target.name}: its share of what the listing leaves out")
            if (value := study.exact(target).value) is not None:
                found[_key(target)] = value
    return found


def _gaps(
    sums: Sequence[Sum], have: set[Key], lacking: set[Key], values: Mapping[Key, float]
) -> Iterator[Gap]:
    """The totals of which the listing has one part and lacks another."""
    for each in sums:
        if have.isdisjoint(each.members) or lacking.isdisjoint(each.members):
            continue
        share = None
        if all(key in values for key in each.members):
            left_out = math.fsum(values[key] for key in each.members if key in lacking)
            share = left_out / math.fsum(values[key] for key in each.members)
        yield Gap(each.kind, each.name, share)
