"""Which sequences of a total can occur together, and the value of their union."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import combinations
from operator import or_

from ftx.analysis.cautions.forks import is_binary
from ftx.analysis.cut_sets.results import ValueBracket
from ftx.analysis.study import Study
from ftx.logic.event_trees.paths import Collected, Ends, Path, Visit, signed
from ftx.logic.targets import Case, Target
from ftx.model.instructions import CollectExpression


class Overlaps:
    """Two paths are *exclusive by construction* if one has a formula and the other its negation, or
    if they take different factors at a fork. Finding that needs no diagram.
    """

    def __init__(self, study: Study) -> None:
        assert study.sequences
        self._study, self._sequences = study, study.sequences
        self._partners: dict[str, dict[str, set[str]]] = {}

    def clusters(self, targets: Sequence[Target]) -> Iterator[list[Target]]:
        """Groups of two or more sequences, such that only those of one group can overlap."""
        left = {(target.initiator or "", target.name): target for target in targets}
        for (initiator, first), target in list(left.items()):
            if not left.pop((initiator, first), None):
                continue
            found, partners = [target], self._partners_after(initiator)
            for each in found:
                names = sorted(partners.get(each.name, ()))
                found += [left.pop((initiator, x)) for x in names if (initiator, x) in left]
            if found[1:]:
                yield found

    def union(self, targets: Sequence[Target]) -> Target | None:
        """The target "one of these sequences", or None if they are more than logic."""
        study, roots = self._study, defaultdict(list)
        for case in (case for target in targets for case in target.cases):
            if (case.share if case.phase else case.weight) != 1:
                return None
            roots[case._replace(root=0, label=None, processing=None)].append(case.root)
        if any(map(self._sequences.cases.clashes, roots.values())):
            return None
        cases: list[Case] = [c._replace(root=study.circuit.disjoin(x)) for c, x in roots.items()]
        return targets[0]._replace(
            name=f"the overlap of {len(targets):,} sequences", cases=(*cases,)
        )

    def bracket(self, parts: Mapping[Target, ValueBracket]) -> ValueBracket:
        """That of a total. Of sequences that may overlap, only the largest is sure to count.

        All may, if they follow one initiator and can add up to more than its frequency.
        """
        found, targets = dict(parts), list(parts)
        rates = (1.0 if c.frequency is None else c.frequency for t in targets for c in t.cases)
        too_high = sum(each.high for each in parts.values()) > min(rates)
        alone = len({target.initiator for target in targets}) == 1
        for cluster in [targets] if alone and too_high else self.clusters(targets):
            for target in sorted(cluster, key=lambda each: parts[each].low)[:-1]:
                found[target] = parts[target]._replace(low=0.0)
        return ValueBracket.of_sum(list(found.values()))

    def collects_frequencies(self, initiator: str) -> bool:
        """Whether a factor is above 1, so that the values are no probabilities."""
        return any(
            self._sequences.flavours.value(step.expression, setting, where) > 1
            for ends in self._sequences.walks(initiator)
            for paths in ends.final.values()
            for path in paths
            for step, setting, where in path.collected
            if isinstance(step, CollectExpression)
        )

    def _partners_after(self, initiator: str) -> dict[str, set[str]]:
        if initiator not in self._partners:
            found: dict[str, set[str]] = defaultdict(set)
            drawn = self._study.model.convention == "saphire"
            for ends in self._sequences.walks(initiator):
                if not all(map(_is_exclusive, ends.visits)) or ends.linked:
                    for first, second in _pairs(ends, drawn):
                        found[first].add(second)
            self._partners[initiator] = found
        return self._partners[initiator]


def _has_factor(collected: Sequence[Collected]) -> bool:
    return any(isinstance(each.instruction, CollectExpression) for each in collected)


def _is_exclusive(visit: Visit) -> bool:
    return is_binary(visit) or all(
        (_has_factor(a) and _has_factor(b))
        or not {(tree, not failed) for tree, failed in signed(a)}.isdisjoint(signed(b))
        for a, b in combinations(visit.turns.values(), 2)
    )


def _pairs(ends: Ends, drawn: bool) -> Iterator[tuple[str, str]]:
    """The sequences with paths that are not exclusive by construction. A bit stands for a path.

    Paths that SAPHIRE has `drawn` have parted if they differ in a success: a linkage rule may
    have put another tree on the failed branch.
    """
    weighted = {
        (visit.fork.functional_event, state)
        for visit in ends.visits
        for state, collected in visit.turns.items()
        if _has_factor(collected)
    }

    def choices(path: Path) -> list[tuple[Hashable, Hashable]]:
        trees = signed(path.collected)
        successes = [(None, frozenset(tree for tree, failed in trees if not failed))] * drawn
        return [*trees, *successes, *weighted.intersection(path.forks)]

    paths = [(name, choices(p)) for name, some in (ends.linked | ends.final).items() for p in some]
    taking: dict[Hashable, dict[Hashable, int]] = defaultdict(lambda: defaultdict(int))
    ending: dict[str, int] = defaultdict(int)
    for place, (name, made) in enumerate(paths):
        ending[name] |= 1 << place
        for question, answer in made:
            taking[question][answer] |= 1 << place
    apart: dict[str, int] = {}
    for name, made in paths:
        others = (bits for q, own in made for answer, bits in taking[q].items() if answer != own)
        apart[name] = apart.get(name, -1) & reduce(or_, others, ending[name])
    for name, bits in apart.items():
        meeting = ~bits & (1 << len(paths)) - 1
        while meeting:
            other = paths[meeting.bit_length() - 1][0]
            meeting &= ~ending[other]
            yield name, other
