"""Rules on delete terms, recovery rules and exchange events."""

from collections.abc import Iterable

from ftx.core.grouping import repeated
from ftx.model.elements import Gate, HouseEvent
from ftx.model.formula import Connective, Ref, references, subformulas
from ftx.model.substitutions import Substitution
from ftx.validation.finding import Finding, Findings, at, listed, titled
from ftx.validation.formulas import MONOTONE
from ftx.validation.survey import Survey

_SHAPES = {
    "delete-terms": "has no source and the target false",
    "recovery-rule": "has an event as its target, and no source or the whole hypothesis",
    "exchange-event": "has one event of the hypothesis as its source, and an event as its target",
}


def invalid_substitution(survey: Survey) -> Findings:
    """A substitution is built over gates or house events, which no cut set holds."""
    for each in survey.model.substitutions:
        for ref in dict.fromkeys(_events(each)):
            event = survey.index.get(ref.name)
            if isinstance(event, Gate | HouseEvent) and ref.kind != "basic-event":
                message = f"{titled(each)} uses {titled(event)}, but can use basic events only"
                yield Finding(message, each.at(ref.line), "write it over basic events")


def repeated_event(survey: Survey) -> Findings:
    """A source or a target lists an event more than once."""
    for each in survey.model.substitutions:
        for part, refs in (("source", each.source), ("target", each.added)):
            if names := repeated(ref.name for ref in refs):
                message = f"the {part} of {titled(each)} lists {listed(names)} more than once"
                yield Finding(message, each.location, "remove the repeat, or correct the name")


def non_coherent_hypothesis(survey: Survey) -> Findings:
    """A hypothesis can be met by events that do not occur."""
    for each in survey.model.substitutions:
        for item in subformulas(each.hypothesis):
            if isinstance(item, Connective) and item.op not in MONOTONE:
                yield Finding(
                    f"the hypothesis of {titled(each)} is not coherent: with {item.op}, it depends"
                    " on events not occurring, which a cut set does not tell",
                    each.at(item.line),
                    "write it with and, or and atleast",
                )
                break


def idle_substitution(survey: Survey) -> Findings:
    """A substitution, or a part of it, changes nothing."""
    for each in survey.model.substitutions:
        back = sorted(_names(each.source) & _names(each.added))
        if each.target is True and not each.source:
            cause = "has no effect: it has no source, and its target is true"
            fix = "give it a source or another target; false deletes the cut sets"
        elif each.target is False and each.source:
            cause = "has a source without effect: the target false deletes the whole cut set"
            fix = "remove the source, or give the event that replaces it as the target"
        elif back:
            cause = (
                f"has {listed(back)} as both source and target, and so puts back what it removes"
            )
            fix = "correct the source or the target"
        else:
            continue
        yield Finding(f"{titled(each)} {cause}", each.location, fix)


def substitution_order(survey: Survey) -> Findings:
    """One substitution adds or removes an event that another looks for."""
    acting = [each for each in survey.model.substitutions if not each.declarative]
    readers: dict[str, list[tuple[str, Substitution]]] = {}
    for each in acting:
        for part, refs in (("hypothesis", references(each.hypothesis)), ("source", each.source)):
            for name in _names(refs):
                readers.setdefault(name, []).append((part, each))
    for each in acting:
        clashes = (
            f"{verb} {ref.name}, which is in the {part} of {titled(other)}{at(other.location)}"
            for verb, refs in (("adds", each.added), ("removes", each.source))
            for ref in refs
            for part, other in readers.get(ref.name, ())
            if other is not each
        )
        if clash := next(clashes, None):
            message = f"{titled(each)} {clash}, so the result depends on how a tool orders them"
            yield Finding(message, each.location, "merge the two, or keep their events apart")


def substituted_ccf_member(survey: Survey) -> Findings:
    """A substitution that acts on cut sets names an event that CCF expansion replaces."""
    groups = survey.model.ccf_members
    for each in survey.model.substitutions:
        found = next((ref for ref in _events(each) if ref.name in groups), None)
        if found and not each.declarative:
            yield Finding(
                f"{titled(each)} acts on cut sets and names {found.name}, but cut sets hold the"
                f" events of {titled(groups[found.name])} in place of its members",
                each.at(found.line),
                "remove the source to make it declarative, or take the event out of the group",
            )


def substitution_type(survey: Survey) -> Findings:
    """The stated traditional type is not what the substitution does."""
    for each in survey.model.substitutions:
        source, hypothesis = _names(each.source), _names(references(each.hypothesis))
        adds = not isinstance(each.target, bool)
        fits = {
            "delete-terms": each.target is False and not source,
            "recovery-rule": adds and source in (set(), hypothesis),
            "exchange-event": adds and len(source) == 1 and source <= hypothesis,
        }
        if each.type in fits and not fits[each.type]:
            message = f"{titled(each)} is not of its stated type: {each.type} {_SHAPES[each.type]}"
            yield Finding(
                message, each.location, "correct the type, which ftx ignores, or the rest"
            )


def _events(each: Substitution) -> list[Ref]:
    return [*references(each.hypothesis), *each.source, *each.added]


def _names(refs: Iterable[Ref]) -> set[str]:
    return {ref.name for ref in refs}
