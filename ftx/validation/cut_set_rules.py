"""Rules on post-processing rules and delete terms."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ftx.core.diagnostics import Location
from ftx.core.errors import ModelError
from ftx.model.elements import BasicEvent, Element, Gate, HouseEvent
from ftx.model.formula import Ref
from ftx.model.spelling import Spellings, nameable
from ftx.validation.finding import Finding, Findings, suggested, titled
from ftx.validation.suggest import Speller
from ftx.validation.survey import Survey

_OF_EVENTS = ("event", "complement", "delete-event")


class _Named(NamedTuple):
    """A name in a rule, with the kind of criterion or action that holds it."""

    kind: str
    name: str
    where: Location | None


def _named(survey: Survey, *kinds: str) -> Iterator[_Named]:
    """The first place of each name in criteria and actions of these kinds."""
    seen = set()
    for rule in survey.model.cut_set_rules:
        for kind, name, line in (
            *((each.kind, each.name, each.line) for each in rule.criteria()),
            *((each.kind, each.name, each.line) for each in rule.actions()),
        ):
            if name and kind in kinds and name not in seen:
                seen.add(name)
                yield _Named(kind, name, rule.at(line))


def _made_events(survey: Survey) -> set[str]:
    """The events that cut sets can hold although the model does not define them."""
    made = {flag.event or flag.name for flag in survey.model.process_flags}
    if survey.model.ccf_groups and not survey.ccf_problems:
        from ftx.model.ccf import expand

        with suppress(ModelError):
            made |= expand(survey.model).events.keys() - survey.index.keys()
    return made


class _Names:
    """The names of one kind, and the advice for one that is not among them."""

    def __init__(self, elements: Sequence[Element]) -> None:
        self._spellings, self._speller = Spellings(elements), Speller(elements)

    def __contains__(self, name: str) -> bool:
        return name in self._spellings

    def fix(self, name: str, otherwise: str) -> str:
        near = " or ".join(self._spellings.candidates(name)) or self._speller.near(name)
        return suggested(near, otherwise)


def invalid_added_event(survey: Survey) -> Findings:
    """A rule adds something that cannot stand in a cut set with a probability of its own."""
    model = survey.model
    names, made = _Names(nameable(model)), _made_events(survey)
    for _, name, where in _named(survey, "add-event"):
        event = survey.index.get(name)
        fix = "add a basic event that has a probability"
        if group := model.ccf_members.get(name):
            cause = f"is a member of {titled(group)}, and so stands for several events"
        elif isinstance(event, Gate):
            cause = "is a gate"
        elif name in survey.frequencies or (event is None and name in names):
            cause = "is an initiator"
        elif isinstance(event, BasicEvent) and event.expression is None:
            cause, fix = "has no probability", "give it one"
        elif event is None and (name not in made or not model.ccf_groups):
            cause, fix = "is not defined", names.fix(name, "define it, with its probability")
        else:
            continue
        yield Finding(f"a rule adds {name}, which {cause}", where, fix)


def unknown_name(survey: Survey) -> Findings:
    """A rule asks about something that the model lacks. SAPHIRE allows that."""
    model = survey.model
    events, made = _Names(nameable(model)), _made_events(survey) | survey.used
    added = {each.name for each in _named(survey, "add-event")}
    for kind, name, where in _named(survey, *_OF_EVENTS):
        if name not in events and name not in made and name not in added:
            verb = "deletes" if kind == "delete-event" else "asks for"
            message = f"a rule {verb} {name}, which is no event of the model, so no cut set has it"
            yield Finding(message, where, events.fix(name, "remove it from the rule"))
    frequencies = (survey.index[name] for name in sorted(survey.frequencies & survey.index.keys()))
    sources = (x.source for x in model.initiating_events if isinstance(x.source, Ref))
    initiators = _Names(
        [*model.initiating_events, *frequencies, *(Element(x.name) for x in sources)]
    )
    for _, name, where in _named(survey, "initiator"):
        if name not in initiators:
            message = f"a rule asks for the initiator {name}, but no result starts with that"
            yield Finding(message, where, initiators.fix(name, "remove it from the rule"))
    trees = _Names(survey.events)
    for _, name, where in _named(survey, "failed", "succeeded"):
        if name not in trees:
            message = f"a rule asks about the fault tree {name}, which the model does not have"
            yield Finding(message, where, trees.fix(name, "name the tree's top gate"))
    yield from _unknown_subjects(survey)


def _unknown_subjects(survey: Survey) -> Findings:
    model = survey.model
    kinds = {
        "event-tree": _Names(model.event_trees),
        "sequence": _Names(model.sequences),
        "gate": _Names(model.gates),
    }
    places = {(r.reach, r.subject or ""): r.location for r in reversed(model.cut_set_rules)}
    for (reach, subject), where in places.items():
        if reach in kinds and subject not in kinds[reach]:
            message = (
                f"there is no {reach.replace('-', ' ')} {subject}, so its rules are never applied"
            )
            yield Finding(message, where, kinds[reach].fix(subject, "remove these rules"))


def never_in_cut_sets(survey: Survey) -> Findings:
    """A rule names a gate or a constant, which no cut set holds."""
    own = {flag.event or flag.name for flag in survey.model.process_flags}
    own |= {x.source.name for x in survey.model.initiating_events if isinstance(x.source, Ref)}
    own |= {each.name for each in survey.model.initiating_events}
    for kind, name, where in _named(survey, *_OF_EVENTS, "add-event"):
        event = survey.index.get(name)
        if isinstance(event, HouseEvent):
            message = (
                f"a rule names {name}, which is always {str(event.value).lower()}"
                " and so is in no cut set"
            )
            fix = f"for the rule to see it, give it the probability {event.value:d} instead"
            if kind == "add-event" and not event.value:
                message += "; a set to which it is added is deleted"
            yield Finding(message, where, fix)
        elif isinstance(event, Gate) and kind != "add-event" and name not in own:
            message = f"a rule names {name}, which is a gate and so is in no cut set"
            yield Finding(message, where, f"name basic events, or write system({name})")


def undefined_delete_term(survey: Survey) -> Findings:
    """A delete term names no gate."""
    for term in survey.model.delete_terms:
        if not isinstance(survey.index.get(term.name), Gate):
            fix = suggested(survey.gate_speller.near(term.name), "remove the delete term")
            yield Finding(
                f"the delete term {term.name} is no gate of the model", term.location, fix
            )


def idle_delete_term(survey: Survey) -> Findings:
    """A delete term is nowhere negated."""
    negated = {
        arg.name
        for _, item in survey.connectives
        if item.op in ("not", "nor", "nand")
        for arg in item.args
        if isinstance(arg, Ref)
    }
    for term in survey.model.delete_terms:
        if term.name not in negated:
            message = f"the delete term {term.name} is nowhere negated, so it deletes nothing"
            yield Finding(message, term.location, "name the gate that stands right under the NOT")
