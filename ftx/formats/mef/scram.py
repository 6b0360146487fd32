"""Narrows a model to the part of MEF that SCRAM 0.16.2 reads."""

from dataclasses import replace

from ftx.formats.features import ROWS, TREES
from ftx.formats.losses import Ledger
from ftx.logic.build import Builder
from ftx.logic.sequences import Sequences
from ftx.model.elements import BasicEvent
from ftx.model.event_trees import InitiatingEvent
from ftx.model.expression import ParameterRef
from ftx.model.extras import Substitution
from ftx.model.formula import Ref
from ftx.model.instructions import Instruction, SetExpression, SetFormula
from ftx.model.model import Model

_REFUSED = {
    "mixed-collect": "an event tree that collects both formulas and expressions",
    "fork-order": "forks in another order than their functional events",
}
"""What is a warning here and an error in SCRAM."""


def narrow(model: Model, ledger: Ledger) -> Model:
    """Keeps the event trees if SCRAM can read them, and otherwise has them lowered to gates."""
    # SCRAM takes a substitution on cut sets only together with an approximation.
    lost = [each for each in model.substitutions if not _is_rule(each)]
    then = ", which acts on cut sets or has several targets"
    ledger.lose_each("substitutions", "the substitution", lost, then, grave=True)
    if lost:
        model = replace(model, substitutions=tuple(filter(_is_rule, model.substitutions)))
    hidden = {container.path for container in model.containers if container.private}
    if any(group.private or group.scope in hidden for group in model.ccf_groups):
        ledger.holds = ledger.holds - {"ccf-groups"}  # SCRAM cannot find such a group's members
    if "event-trees" not in ledger.holds:
        return model
    logic = {r.name for owner, refs in model.uses if not _starts(owner) for r in refs}
    events = [_with_frequency(event, model, logic) for event in model.initiating_events]
    if reason := _obstacle(model, events):
        ledger.lose("event-trees", f"{reason}; sequences are written as gates")
        ledger.holds = ledger.holds - TREES - ROWS.keys()
        return model
    sourced = [event for event in model.initiating_events if event.source is not None]
    then = "; the frequency is kept in an attribute"
    ledger.lose_each("initiating-events", "the source", sourced, then)
    if groups := model.initiating_event_groups:
        then = "; each member starts the group's event tree itself"
        ledger.lose_each("initiating-event-groups", "the group", groups, then)
        trees = Sequences(Builder(model)).trees
        events = [replace(event, event_tree=trees.get(event.name)) for event in events]
    ledger.lose_each("consequences", "the total", (*model.consequences, *model.consequence_groups))
    # An event that was only a source would now pass for a probability.
    freed = {e.source.name for e in sourced if isinstance(e.source, Ref)} - logic
    spent = {e.name for e in model.basic_events if e.name in freed} - model.ccf_members.keys()
    return replace(
        model,
        basic_events=tuple(event for event in model.basic_events if event.name not in spent),
        initiating_events=tuple(events),
        initiating_event_groups=(),
        consequences=(),
        consequence_groups=(),
    )


def _is_rule(each: Substitution) -> bool:
    return each.declarative and (isinstance(each.target, bool) or len(each.target) == 1)


def _starts(owner: object) -> bool:
    return isinstance(owner, InitiatingEvent)


def _with_frequency(event: InitiatingEvent, model: Model, logic: set[str]) -> InitiatingEvent:
    """The event without its source, if that is no more than a number."""
    source = event.source
    if source is None or event.frequency is not None:
        return replace(event, source=None)
    if isinstance(source, ParameterRef):
        return replace(event, frequency=source, source=None)
    if isinstance(source, Ref) and source.name not in logic:
        basic = model.events.get(source.name)
        own = source.name not in model.ccf_members
        if own and isinstance(basic, BasicEvent) and basic.expression is not None:
            return replace(event, frequency=basic.expression, source=None)
    return event


def _obstacle(model: Model, events: list[InitiatingEvent]) -> str | None:
    """The first thing that keeps SCRAM from reading the event trees and alignments."""
    for event in events:
        if event.source is not None:
            return f"the logic behind {event.name}"
    for owner, step in model.instructions():
        if isinstance(step, SetFormula | SetExpression) and not _is_switch(step):
            how = "" if step.direction in (None, "forward") else f" ({step.direction})"
            return f"the set-{step.kind}{how} in {owner.name}"
    for phase in (phase for alignment in model.alignments for phase in alignment.phases):
        if not all(map(_is_switch, phase.instructions)):
            return f"the instructions of phase {phase.name}"
    if model.extern_functions and model.event_trees:
        return "event trees beside external code"
    return next((_REFUSED[d.code] for d in model.diagnostics if d.code in _REFUSED), None)


def _is_switch(step: Instruction) -> bool:
    return (
        isinstance(step, SetFormula)
        and step.kind == "house-event"
        and step.direction in (None, "forward")
    )
