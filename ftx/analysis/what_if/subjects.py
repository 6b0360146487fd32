"""The totals, tops and sequences on which scenarios report, with their values in one study."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ftx.analysis.study import Study
from ftx.analysis.totals import places_of
from ftx.analysis.values import ExactValue, Total, interval_of
from ftx.analysis.what_if.results import ScenarioValue
from ftx.logic.targets import Target


class Subject(NamedTuple):
    """The sum of some targets. `found` has the value, and nothing about any change."""

    found: ScenarioValue
    targets: Sequence[Target]

    @property
    def key(self) -> tuple[object, ...]:
        """The same in every study of the model."""
        own = self.found
        initiator = own.initiator if own.kind == "sequence" else None
        return own.name, own.kind, own.total_of, initiator, own.alignment


def subjects(study: Study, values: Sequence[ExactValue], totals: Sequence[Total]) -> list[Subject]:
    """Those that were asked for by name; or else the totals, and all results unless end states are
    among the totals. The values follow the study's targets.
    """
    found = list(_totals(study, totals))
    if study.named or not any(x.found.total_of not in ("initiator", "all") for x in found):
        named = (x for x in zip(study.targets, values, strict=True) if study.asked.by_name(x[0]))
        found += [Subject(_valued(value, [target]), [target]) for target, value in named]
    return found


def _totals(study: Study, totals: Sequence[Total]) -> Iterator[Subject]:
    known = {(total.kind, total.name, total.alignment): total for total in totals}
    sums = study.asked.totals if study.named else [x for x in study.sums if x.role != "sequence"]
    for each, places in places_of(study, sums):
        targets = [study.targets[place] for place in places]
        if total := known.get((each.kind, each.name, targets[0].alignment)):
            yield Subject(_valued(total, targets), targets)


def _valued(result: ExactValue | Total, targets: Sequence[Target]) -> ScenarioValue:
    own = result.after_rules or result
    frequent = targets[0].cases[0].frequency is not None
    return ScenarioValue(
        result.name,
        "total" if isinstance(result, Total) else result.kind,
        result.kind if isinstance(result, Total) else None,
        None if isinstance(result, Total) else result.initiator,
        result.alignment,
        "frequency" if frequent else "probability",
        own.exact,
        result.value,
        None if own.exact else interval_of(own),
    )
