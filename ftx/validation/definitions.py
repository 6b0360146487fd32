"""Rules on names beyond fault trees: each is defined once, and has a use."""

from collections import Counter

from ftx.core.grouping import grouped, repeats
from ftx.validation.finding import Finding, Findings, at, listed, suggested, titled
from ftx.validation.suggest import Speller
from ftx.validation.survey import Survey
from ftx.validation.tree_survey import Key

_UNUSED = {
    "event-tree": ("no initiating event or link leads to", "name it in an initiating event"),
    "sequence": ("no path ends in", "end a path there"),
    "branch": ("no path ends in", "end a path there"),
    "functional-event": ("no path forks on", "add the fork"),
    "rule": ("no instruction calls", "call it"),
}
_ONLY_NAME = ("consequence", "event-tree-group")


def duplicates(survey: Survey) -> Findings:
    """Two definitions of one kind have one name."""
    trees = survey.trees
    ordered = sorted(trees.definitions, key=lambda pair: survey.position(pair[1].location))
    counts = Counter(key for key, _ in ordered)
    for (key, first), (_, element) in repeats(ordered, lambda pair: pair[0]):
        holder = Key("alignment" if key.kind == "phase" else "event-tree", key.within)
        if counts[holder] < 2:  # else the repeated holder is the one cause
            message = f"{key} is already defined{at(first.location)}"
            fix = "remove or rename one of the two"
            if key.kind == "sequence":
                fix += "; a sequence is known to all event trees"
            yield Finding(message, element.location, fix)


def undefined(survey: Survey, *kinds: str) -> Findings:
    """A name of one of these kinds is used but not defined."""
    trees = survey.trees
    # An empty name stands in for one that the reader has already refused.
    named = (use for use in trees.uses if use.used.name and use.used.kind in kinds)
    missing = grouped((use.used, use) for use in named if use.used not in trees.index)
    spaces = grouped(((k.kind, k.within), x) for k, x in (trees.definitions if missing else ()))
    spellers = {space: Speller(elements) for space, elements in spaces.items()}
    for key, uses in missing.items():
        users = listed([str(user) for user in dict.fromkeys(use.user for use in uses)])
        message = f"{key.noun} {key.name}, used by {users}, is not defined"
        fix = "define it, or give the file that does"
        if key.within:
            fix = f"define it in event tree {key.within}; that of another tree is out of reach"
        speller = spellers.get((key.kind, key.within))
        yield Finding(
            message, uses[0].where, suggested(speller.near(key.name) if speller else None, fix)
        )


def unused(survey: Survey) -> Findings:
    """Definitions have no effect on any result. Those of one kind in one tree share a warning."""
    trees, model = survey.trees, survey.model
    used = {use.used for use in trees.uses if use.user.kind not in _ONLY_NAME}
    idle = (key for key in dict(trees.definitions) if key.kind in _UNUSED and key not in used)
    for (kind, _), keys in grouped(((key.kind, key.within), key) for key in idle).items():
        cause, remedy = _UNUSED[kind]
        first = keys[0]
        message = f"{cause} {first._replace(name=listed([key.name for key in keys]))}"
        yield Finding(message, trees.index[first].location, f"{remedy}, or remove the definition")
    for event in model.initiating_events:
        if event.event_tree is None and Key("initiating-event", event.name) not in used:
            fix = "name its event tree, or put it in a group that has one"
            yield Finding(f"{titled(event)} starts no event tree", event.location, fix)
    for group in model.ccf_groups:
        if survey.used.isdisjoint(member.name for member in group.members):
            fix = "add its members to the gates that need them, or remove it"
            yield Finding(f"no member of {titled(group)} is used", group.location, fix)
