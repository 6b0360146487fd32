"""Rules on phased missions."""

import math
from collections.abc import Iterator

from ftx.core.diagnostics import Diagnostic, error
from ftx.core.grouping import repeats
from ftx.model.elements import Element, Gate, HouseEvent
from ftx.model.missions import Mission
from ftx.model.model import Model
from ftx.validation.finding import Finding, Findings, adopted
from ftx.validation.survey import Survey

_ROUNDING = 1e-12


def invalid_mission(survey: Survey) -> Findings:
    """A mission's name, phases or data by phase are wrong."""
    for _, again in repeats(survey.model.missions, lambda x: x.name):
        message = f"mission {again.name} is defined twice"
        yield Finding(message, again.location, "rename or remove one")
    for mission in survey.model.missions:
        yield from map(adopted, problems(mission, survey.model))


def problems(mission: Mission, model: Model) -> Iterator[Diagnostic]:
    """What is wrong with a mission, apart from tops that are not defined."""

    def invalid(item: Element, message: str, fix: str) -> Diagnostic:
        return error("invalid-mission", f"mission {mission.name}: {message}", item.location, fix)

    if not mission.phases:
        yield invalid(mission, "there are no phases", "give each phase a top and a duration")
    for items, noun in ((mission.phases, "phase"), (mission.components, "component")):
        for _, item in repeats(items, lambda x: x.name):
            yield invalid(item, f"the {noun} {item.name} is given twice", "give it once")
    for phase in mission.phases:
        if not 0 <= phase.duration < 1e300:
            message = f"the duration of {phase.name} is {phase.duration}"
            yield invalid(phase, message, "give a finite number of hours, 0 or more")
    used = {ref.name for owner, refs in model.uses if isinstance(owner, Gate) for ref in refs}
    for data in mission.components:
        name, event = data.name, model.events.get(data.name)
        what = f"the {data.kind} of {name}"
        if name in model.ccf_members:
            message = f"{name} is in a CCF group, so it takes no data of its own"
            yield invalid(data, message, "give the group a law over the mission time")
        elif isinstance(event, Gate | HouseEvent) or (event is None and name not in used):
            yield invalid(data, f"{name} is not a basic event", "name a basic event of the model")
        elif len(data.values) != len(mission.phases):
            message = f"{what} number {len(data.values)}, and the phases {len(mission.phases)}"
            yield invalid(data, message, "give one value for each phase")
        elif not all(0 <= value < 1e300 for value in data.values):
            yield invalid(data, f"{what} must be finite, and 0 or more", "correct the values")
        elif data.kind == "probabilities" and (total := math.fsum(data.values)) > 1 + _ROUNDING:
            fix = "give the unconditional probability of failing in each phase"
            yield invalid(data, f"{what} add up to {total:.12g}, which is more than 1", fix)
