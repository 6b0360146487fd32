"""The importance of groups of events, with all members set together."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial

from ftx.analysis.cut_sets.truncation import CutSetsByCase
from ftx.analysis.importance.estimates import screened
from ftx.analysis.importance.membership import EventGroup
from ftx.analysis.importance.results import Estimate, GroupImportance, ratio
from ftx.analysis.study import Study
from ftx.analysis.values import scale
from ftx.core.diagnostics import note
from ftx.core.wording import listed
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.passes import edge_probabilities, power_sum
from ftx.logic.targets import Target

_SMALL = 0.25
"""Below this share of the value, what is left of it needs a sketch of its own."""
_FAR = 0.1
"""A lesser change to a probability makes no rare state likely."""

_Setting = dict[int, float]


class Groups:
    """Measures the groups for each target of a study. Methods may raise one of `STOPS`."""

    def __init__(self, study: Study, groups: Sequence[EventGroup]) -> None:
        self._study, self._groups = study, groups
        self._probabilities = study.probabilities[:]
        nodes = defaultdict(list)
        for node in study.quantified:
            nodes[study.name_of(node)].append(node)
        flags = {
            n
            for n in study.quantified
            if study.model.event_trees and not study.probabilities[2 * n]
        }
        self._negations = {own: node for node, own in study.complements.items()}
        self._settings: list[_Setting] = []
        """For each group: with its members working, and then with them failed."""
        for group in groups:
            for names, p in ((group.working, 0.0), (group.failed, 1.0)):
                self._settings.append({n: p for x in names for n in nodes[x] if n not in flags})
        asked = [group for group in groups if group.source != "ccf"]
        if fixed := sorted({x for g in asked for x in g.failed if flags.intersection(nodes[x])}):
            message = (
                f"events of probability 0 are flags, and stay false in groups: {listed(fixed)}"
            )
            study.report(note("flags-in-groups", message))
        if idle := [g.name for g in asked if not any(nodes[x] for x in g.working)]:
            message = f"no result depends on the events of these groups: {listed(idle)}"
            study.report(note("idle-groups", message))

    def of(
        self, target: Target, kept: CutSetsByCase | None = None
    ) -> tuple[GroupImportance, ...] | None:
        """Those with an event under the target, most critical first; estimated too from `kept`."""
        if not self._groups:
            return None
        self._study.limits.set_stage(f"{target.name}: importance of groups")
        under = self._study.variables([target])
        places = [
            place
            for place in range(len(self._groups))
            if not under.isdisjoint(self._settings[2 * place])
        ]
        settings: list[_Setting] = [{}]
        settings += [self._settings[2 * place + side] for place in places for side in (0, 1)]
        values = self._exact(target, settings) if places else []
        sums = self._estimated(kept, settings) if places and kept is not None else None
        rows = []
        for at, place in enumerate(places):
            name, source, members, *_ = self._groups[place]
            row = GroupImportance(name, source, members, *_measures(values, at))
            if sums:
                guess = Estimate(*_measures(sums, at))
                crossings = screened(name, "criticality", row.criticality, row.raw, guess)
                row = row._replace(estimate=guess, crossings=tuple(crossings))
            rows.append(row)
        return tuple(sorted(rows, key=_rank)) or None

    def _exact(self, target: Target, settings: Sequence[_Setting]) -> list[float]:
        study, weights = self._study, defaultdict[int, float](float)
        for case in target.cases:
            weights[case.root] += scale(case)
        values = {}
        for root, weight in weights.items():
            function = study.solution(root).function()
            values[root] = [weight * x for x in self._under(settings, function, self._probability)]
        found = [math.fsum(column) for column in zip(*values.values(), strict=True)]
        sketched = {
            case.processing: case.root
            for case in target.cases
            if case.processing and study.is_sketched(case)
        }
        if not sketched:
            return found
        from ftx.exact.rules.shares import DataChange

        # A sketch holds where one event is certain, but not where several are.
        changes = {}
        for place, setting in enumerate(settings):
            moved = {n for n, p in setting.items() if abs(p - study.probabilities[2 * n]) > _FAR}
            cases = {x for x in sketched if len(x.variables & moved) > 1}
            if found[place] < _SMALL * found[0]:
                cases = {x for x in sketched if not x.variables.isdisjoint(setting)}
            if cases:
                changes[place] = DataChange(setting, cases, found[place])
        anew = study.values_under(
            {case: weights[root] for case, root in sketched.items()}, list(changes.values())
        )
        for (place, change), value in zip(changes.items(), anew, strict=True):
            stale = {sketched[case] for case in change.cases}
            found[place] = value + math.fsum(x[place] for r, x in values.items() if r not in stale)
        return found

    def _estimated(self, kept: CutSetsByCase, settings: Sequence[_Setting]) -> list[float]:
        rare_event = partial(
            power_sum, probabilities=self._probabilities, power=1, limits=self._study.limits
        )
        sums = [
            [scale(case) * x for x in self._under(settings, family.diagram, rare_event)]
            for case, family in kept
        ]
        return [math.fsum(column) for column in zip(*sums, strict=True)]

    def _probability(self, function: Diagram) -> float:
        values = edge_probabilities(function, self._probabilities, self._study.limits)
        return float(values[function.root])

    def _under(
        self, settings: Sequence[_Setting], diagram: Diagram, measure: Callable[[Diagram], float]
    ) -> Iterator[float]:
        """A measure of the diagram with each setting of the probabilities."""
        usual, held = measure(diagram), set(memoryview(diagram.nodes)[3::3])
        data, given = self._probabilities, self._study.probabilities
        for setting in settings:
            own = self._with_negations(setting, held)
            if not own:
                yield usual
                continue
            self._study.limits.tick()
            try:
                for node, p in own.items():
                    data[2 * node], data[2 * node + 1] = p, 1 - p
                value = measure(diagram)
            finally:
                for node in own:
                    data[2 * node : 2 * node + 2] = given[2 * node : 2 * node + 2]
            yield value

    def _with_negations(self, setting: _Setting, held: Collection[int]) -> _Setting:
        negated = {self._negations[n]: 1 - p for n, p in setting.items() if n in self._negations}
        return {node: p for node, p in (setting | negated).items() if node in held}


def _measures(values: Sequence[float], place: int) -> tuple[float, float, float, float]:
    """Birnbaum, criticality, RAW and RRW."""
    value, without, given = values[0], values[2 * place + 1], values[2 * place + 2]
    return (
        given - without,
        ratio(value - without, value, 0.0),
        ratio(given, value, 1.0),
        ratio(value, without, 1.0),
    )


def _rank(row: GroupImportance) -> tuple[float, float, str]:
    return -float(f"{abs(row.criticality):.8e}"), -float(f"{row.raw:.8e}"), row.group
