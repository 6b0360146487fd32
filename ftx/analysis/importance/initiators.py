"""The importance of initiators. A value is linear in their frequencies, so sums give it all."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ftx.analysis.values import scale
from ftx.logic.targets import Case
from ftx.model.elements import BasicEvent
from ftx.model.formula import Ref
from ftx.model.model import Model


class Contribution(NamedTuple):
    """What one initiator adds to a sum over cases, and the derivative by its frequency."""

    name: str
    frequency: float
    slope: float
    own: float
    others: float


def contributions(model: Model, values: Iterable[tuple[Case, float]]) -> Iterator[Contribution]:
    """One for each initiator of the cases, given the conditional value of each case."""
    names = _names(model)
    groups: dict[str | None, list[tuple[Case, float]]] = defaultdict(list)
    for case, value in values:
        groups[case.origin and names.get(case.origin, case.origin)].append((case, value))
    sums = {name: math.fsum(scale(c) * p for c, p in group) for name, group in groups.items()}
    for name, group in groups.items():
        if name is not None:
            yield Contribution(
                name,
                _frequency([case for case, _ in group]),
                math.fsum(case.weight * value for case, value in group),
                sums[name],
                math.fsum(value for other, value in sums.items() if other != name),
            )


def _names(model: Model) -> dict[str, str | None]:
    """How cut sets know each initiating event. None for one that is logic, not a frequency."""
    found: dict[str, str | None] = {}
    for each in model.initiating_events:
        if getattr(model.events.get(each.name), "initiator", False):
            continue
        is_logic = (
            each.frequency is None
            and isinstance(each.source, Ref)
            and not isinstance(model.events.get(each.source.name), BasicEvent)
        )
        found[each.name] = None if is_logic else each.known_as
    return found


def _frequency(cases: list[Case]) -> float:
    """The frequency, or its mean over the phases where those differ."""
    phases = {case.phase: case.frequency or 0.0 for case in cases}
    if len({*phases.values()}) == 1:
        return cases[0].frequency or 0.0
    return math.fsum(phase[1] * frequency for phase, frequency in phases.items() if phase)
