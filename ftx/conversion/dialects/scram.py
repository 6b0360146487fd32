"""MEF as SCRAM 0.16.2 reads it: a part of the standard, with some meanings of its own."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import Any

from ftx.conversion.dialects.scram_data import fitted
from ftx.conversion.losses import LossLog
from ftx.core.errors import ModelError
from ftx.core.graph import postorder
from ftx.formats.features import ROWS, TREES
from ftx.formats.mef import write
from ftx.formats.mef.reading import reader
from ftx.formats.mef.scram_meaning import as_scram_reads
from ftx.formats.source import Source
from ftx.logic.circuit import FALSE
from ftx.logic.event_trees.paths import Walker
from ftx.logic.event_trees.sequences import Sequences
from ftx.logic.event_trees.settings import SettingBuilder
from ftx.logic.event_trees.written_initiators import written_initiators
from ftx.logic.from_model import Builder
from ftx.model.ccf import levels
from ftx.model.ccf_groups import CcfGroup
from ftx.model.elements import BasicEvent, Gate
from ftx.model.event_trees import InitiatingEvent
from ftx.model.expression import ParameterRef
from ftx.model.formula import Connective, Ref, references, subformulas
from ftx.model.instructions import Instruction, SetExpression, SetFormula
from ftx.model.model import Model
from ftx.model.naming import FreshNames, taken_names
from ftx.model.stochastic.frequencies import above_one
from ftx.model.substitutions import Substitution
from ftx.model.transform import mapped

__all__ = ["fit", "narrow", "read", "write"]

_REFUSED = {
    "mixed-collect": "an event tree that collects both formulas and expressions",
    "fork-order": "forks in another order than their functional events",
}
"""What is a warning here and an error in SCRAM."""


def read(sources: Sequence[Source]) -> Model:
    """The files as one model, with the values that SCRAM gives it."""
    model = reader.read(sources)
    kept = tuple(d for d in model.diagnostics if d.code != "histogram-dialect")
    return as_scram_reads(replace(model, diagnostics=kept))


def narrow(model: Model, log: LossLog) -> Model:
    """Keeps the event trees if SCRAM can read them, and otherwise has them lowered to gates."""
    # SCRAM takes a substitution on cut sets only together with an approximation.
    lost = [each for each in model.substitutions if not _is_rule(each)]
    then = ", which acts on cut sets or has several targets"
    log.record_each("substitutions", "the substitution", lost, then, changes_results=True)
    if lost:
        model = replace(model, substitutions=tuple(filter(_is_rule, model.substitutions)))
    hidden = {container.path for container in model.containers if container.private}
    # SCRAM cannot find the members of a private group.
    if any(g.private or g.scope in hidden or not _has_factors(g) for g in model.ccf_groups):
        log.holds = log.holds - {"ccf-groups"}
    if _has_entangled_vote(model):
        log.holds = log.holds - {"atleast"}
    if "event-trees" not in log.holds or model.flag_set_uses:
        return model
    logic = {r.name for owner, refs in model.uses if not _starts(owner) for r in refs}
    events = [_with_frequency(event, model, logic) for event in model.initiating_events]
    if reason := _obstacle(model, events, logic):
        log.record("event-trees", f"{reason}; sequences are written as gates")
        log.holds = log.holds - TREES - ROWS.keys()
        return model
    sourced = [event for event in model.initiating_events if event.source is not None]
    then = "; the frequency is kept in an attribute"
    log.record_each("initiating-events", "the source", sourced, then)
    if groups := model.initiating_event_groups:
        then = "; each member starts the group's event tree itself"
        log.record_each("initiating-event-groups", "the group", groups, then)
        trees = Sequences(Builder(model)).trees
        events = [replace(event, event_tree=trees.get(event.name)) for event in events]
    log.record_each("consequences", "the total", (*model.consequences, *model.consequence_groups))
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


def fit(model: Model, log: LossLog) -> Model:
    """Makes SCRAM's probability of each top its value here, or names the loss."""
    written, builder = written_initiators(model), Builder(model)
    large = {event.name for event in above_one(model, ())}

    def is_product(top: str) -> bool:
        """Whether it is one frequency, which can pass for a probability, times the rest."""
        name, *others = written[top]
        if others or name in large:
            return False
        without = {builder.event(name) >> 1: FALSE}
        return builder.circuit.substitute([builder.event(top)], without)[0] == FALSE

    wrong = [model.events[top] for top in model.top_names if top in written and not is_product(top)]
    covered = {name for top in wrong for name in written[top.name]}
    wrong += [model.events[name] for name in sorted(large - covered)]
    then = "; SCRAM takes each initiator for an event with a probability of at most 1"
    log.record_each("initiators", "the frequency", wrong, then, changes_results=True)
    return _with_unused_tops(fitted(model, log))


def _with_unused_tops(model: Model) -> Model:
    """SCRAM reports only the gates that no other uses, so such users get a helper instead."""
    used = {ref.name for owner, refs in model.uses if isinstance(owner, Gate) for ref in refs}
    fresh, tops = FreshNames(taken_names(model)), used.intersection(model.tops)
    inner = {g.name: fresh.after(g.local_name) for g in model.gates if g.name in tops}
    if not inner:
        return model

    def edit(item: Any) -> Any:
        moved = isinstance(item, Ref) and item.name in inner
        return replace(item, name=inner[item.name]) if moved else item

    gates = []
    for gate in mapped(model.gates, edit):
        if gate.name in inner:
            gates.append(replace(gate, formula=Ref(inner[gate.name], "gate")))
            gate = Gate(inner[gate.name], gate.formula, scope=gate.scope[:1])
        gates.append(gate)
    return replace(model, gates=tuple(gates))


def _has_entangled_vote(model: Model) -> bool:
    """SCRAM miscounts a vote in which two arguments turn out to be the same, or opposite."""
    parts = (part for _, formula in model.formulas() for part in subformulas(formula))
    votes = [x for x in parts if isinstance(x, Connective) and x.op in ("atleast", "cardinality")]
    if not votes:
        return False
    inputs = {g.name: [ref.name for ref in references(g.formula)] for g in model.gates}
    for _, step in model.instructions():
        if isinstance(step, SetFormula) and step.name in inputs:
            inputs[step.name] += [ref.name for ref in references(step.formula)]
    under: dict[str, int] = {}  # a bit for each event

    def events(names: Iterable[str]) -> int:
        return reduce(or_, (under.setdefault(name, 1 << len(under)) for name in names), 0)

    try:
        for name in postorder(inputs, lambda name: [x for x in inputs[name] if x in inputs]):
            under[name] = events(inputs[name])
    except ModelError:  # set instructions that together would form a cycle
        return True
    for vote in votes:
        masks = [events(ref.name for ref in references(arg)) for arg in vote.args]
        if sum(masks) != reduce(or_, masks, 0):
            return True
    return False


def _has_factors(group: CcfGroup) -> bool:
    """Whether SCRAM accepts the group's factors."""
    if group.model == "beta-factor":
        return levels(group) == [len(group.members)]
    if group.model != "phi-factor":
        return len(group.factors) > (group.model == "alpha-factor")
    values = [x.expression for x in group.factors if isinstance(x.expression, int | float)]
    return len(values) == len(group.factors) and math.isclose(math.fsum(values), 1, abs_tol=9e-5)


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


def _obstacle(model: Model, events: list[InitiatingEvent], logic: set[str]) -> str | None:
    """The first thing that keeps SCRAM from reading the event trees and alignments."""
    for event in events:
        if event.source is not None:
            return f"the logic behind {event.name}"
    if model.event_trees and any(e.initiator and e.name in logic for e in model.basic_events):
        return "event trees beside initiators in fault trees"
    if model.event_trees and SettingBuilder(Builder(model)).testing:
        return "data that depend on the path"
    for owner, step in model.instructions():
        if isinstance(step, SetFormula | SetExpression) and not _is_switch(step):
            how = "" if step.direction in (None, "forward") else f" ({step.direction})"
            return f"the set-{step.kind}{how} in {owner.name}"
    for phase in (phase for alignment in model.alignments for phase in alignment.phases):
        if not all(map(_is_switch, phase.instructions)):
            return f"the instructions of phase {phase.name}"
    if model.extern_functions and model.event_trees:
        return "event trees beside external code"
    refused = (_REFUSED[d.code] for d in model.diagnostics if d.code in _REFUSED)
    return next(refused, None) or next(_empty_paths(model), None)


def _empty_paths(model: Model) -> Iterator[str]:
    """SCRAM leaves out a path that collects nothing, if another to its sequence collects."""
    if not model.event_trees:
        return
    sequences = Sequences(Builder(model))
    walker = Walker(sequences.flavours)
    for initiator, tree in sequences.trees.items():
        for name, paths in walker.walk(walker.start(initiator, None), tree).final.items():
            if len({bool(path.collected) for path in paths}) > 1:
                yield f"a path to {name} that collects nothing, beside one that does"


def _is_switch(step: Instruction) -> bool:
    return (
        isinstance(step, SetFormula)
        and step.kind == "house-event"
        and step.direction in (None, "forward")
    )
