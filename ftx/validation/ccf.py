"""Rules on common-cause groups."""

from ftx.model.ccf_groups import CcfGroup
from ftx.model.elements import BasicEvent
from ftx.validation.finding import Finding, Findings, adopted, at, titled
from ftx.validation.survey import Survey


def problems(survey: Survey, code: str) -> Findings:
    """What is wrong with the members, levels, size or values of single groups, under one code."""
    return (adopted(problem) for problem in survey.ccf_problems if problem.code == code)


def member_set(survey: Survey) -> Findings:
    """An instruction gives a member a probability, which only its group can."""
    for owner, item in survey.settings:
        if item.kind == "basic-event" and (group := survey.model.ccf_members.get(item.name)):
            message = f"{titled(owner)} sets {item.name}, which takes its data from {titled(group)}"
            fix = "make the group's distribution a parameter, and set that"
            yield Finding(message, owner.at(item.line), fix)


def member_of_two_groups(survey: Survey) -> Findings:
    """A basic event is in two groups, each of which would replace it."""
    homes: dict[str, CcfGroup] = {}
    for group in survey.model.ccf_groups:
        for member in dict.fromkeys(group.members):
            first = homes.setdefault(member.name, group)
            if first.name != group.name:
                message = (
                    f"{member.name}, a member of {titled(group)}, is already a member of"
                    f" {titled(first)}{at(first.location)}"
                )
                fix = "merge the groups, or give each failure mode a basic event of its own"
                yield Finding(message, group.at(member.line), fix)


def member_data(survey: Survey) -> Findings:
    """A member has a probability of its own beside that of its group."""
    for name, group in survey.model.ccf_members.items():
        event = survey.model.events.get(name)
        if isinstance(event, BasicEvent) and event.expression not in (None, group.distribution):
            message = (
                f"{titled(event)} has a probability of its own, which is not used:"
                f" it takes that of {titled(group)}{at(group.location)}"
            )
            yield Finding(message, event.location, "remove its own, or take it out of the group")
