"""The cut sets of a total: those of its sequences, merged for each initiator."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ftx.analysis.cut_sets.truncation import CutSetsByCase
from ftx.analysis.study import Study
from ftx.exact.bdd.merging import merge
from ftx.logic.targets import Case, Target


class MergedSets(NamedTuple):
    """`whole` has one family for each initiator; `parts` the same sets, each with its sequence."""

    whole: CutSetsByCase
    parts: CutSetsByCase


def merged_sets(study: Study, families: CutSetsByCase, listed: bool = True) -> MergedSets:
    """The `parts` are given if the sets are to be `listed`. Raises one of `STOPS`."""
    study.limits.set_stage("merging the cut sets of a total")
    found = MergedSets([], [])
    for places in alike([case for case, _ in families]):
        cases, own = zip(*(families[place] for place in places), strict=True)
        whole, parts = merge(own, study.effort, listed) if own[1:] else (own[0], own)
        found.whole.append((cases[0], whole))
        found.parts.extend(zip(cases, parts, strict=False))
    return found


def united(study: Study, total: Target) -> Target:
    """A total with one case for the logic of all those whose sets would be merged."""
    cases = []
    for places in alike(total.cases):
        first = total.cases[places[0]]
        if places[1:]:
            root = study.circuit.conjoin(total.cases[place].root ^ 1 for place in places) ^ 1
            first = first._replace(root=root, label=first.origin, processing=None)
        cases.append(first)
    return total._replace(cases=tuple(cases))


def alike(cases: Sequence[Case]) -> list[list[int]]:
    """The places of the cases of each initiator and phase.

    A path with a factor stays alone: the factor stands for an event that its sets do not name.
    """
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for place, case in enumerate(cases):
        plain = case.weight == (case.phase[1] if case.phase else 1)
        groups[(case.origin, case.frequency, case.phase) if plain else place].append(place)
    return list(groups.values())
