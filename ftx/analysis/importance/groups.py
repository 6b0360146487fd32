"""The importance of groups of events, with all members set together."""

from collections import defaultdict
from collections.abc import Sequence

from ftx.analysis.cut_sets.truncation import CutSetsByCase
from ftx.analysis.importance.conditionals import Conditionals, Setting, is_withheld
from ftx.analysis.importance.estimates import screened
from ftx.analysis.importance.membership import EventGroup
from ftx.analysis.importance.results import Estimate, GroupImportance, ratio
from ftx.analysis.study import Study
from ftx.core.diagnostics import note
from ftx.core.wording import listed
from ftx.logic.targets import Target


class Groups:
    """Measures the groups for each target of a study. Methods may raise one of `STOPS`."""

    def __init__(self, study: Study, groups: Sequence[EventGroup]) -> None:
        self._study, self._groups = study, groups
        self._given = Conditionals(study)
        nodes = defaultdict(list)
        for node in study.quantified:
            nodes[study.name_of(node)].append(node)
        flags = {
            n
            for n in study.quantified
            if study.model.event_trees and not study.probabilities[2 * n]
        }
        self._settings: list[Setting] = []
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
        settings: list[Setting] = [{}]
        settings += [self._settings[2 * place + side] for place in places for side in (0, 1)]
        if not places:
            return None
        values = self._given.exact(target, settings)
        if is_withheld(self._study, target, values[0]):
            return None
        sums = self._given.estimated(kept, settings) if kept is not None else None
        rows = []
        for at, place in enumerate(places):
            name, source, members, *_ = self._groups[place]
            row = GroupImportance(name, source, members, *_measures(values, at))
            if sums:
                guess = Estimate(*_measures(sums, at))
                crossings = screened(name, "criticality", row.criticality, row.raw, guess)
                row = row._replace(estimate=guess, crossings=tuple(crossings))
            rows.append(row)
        return tuple(sorted(rows, key=_rank))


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
