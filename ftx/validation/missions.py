"""Rules on phased missions."""

from ftx.model.missions import problems
from ftx.validation.finding import Finding, Findings, adopted
from ftx.validation.survey import Survey


def invalid_mission(survey: Survey) -> Findings:
    """A mission's name, phases or data by phase are wrong."""
    seen = set()
    for mission in survey.model.missions:
        if mission.name in seen:
            message = f"mission {mission.name} is defined twice"
            yield Finding(message, mission.location, "rename or remove one")
        seen.add(mission.name)
        yield from map(adopted, problems(mission, survey.model))
