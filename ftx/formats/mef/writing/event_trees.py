"""Writes initiating events, event trees, rules, consequences and alignments."""

from collections.abc import Iterable

from ftx.formats._shared.xml_output import XmlElement, add
from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.writing.spelling import Spelling
from ftx.formats.mef.writing.terms import Terms, definition, double
from ftx.model.elements import Gate
from ftx.model.event_trees import Branch, EventTree, InitiatingEvent, Mention
from ftx.model.expression import ParameterRef
from ftx.model.formula import Ref
from ftx.model.instructions import (
    Block,
    Call,
    CollectExpression,
    CollectFormula,
    If,
    Instruction,
    SetFormula,
)
from ftx.model.model import Model


def event_tree_layer(root: XmlElement, spelling: Spelling, model: Model) -> None:
    """All of the model that concerns sequences, and its alignments."""
    for initiator in model.initiating_events:
        _initiating_event(root, spelling, initiator, model)
    for kind, groups in (
        ("initiating-event-group", model.initiating_event_groups),
        ("consequence-group", model.consequence_groups),
    ):
        for group in groups:
            with definition(
                root, spelling, kind, group, **_starts(spelling, group.event_tree)
            ) as terms:
                for member in group.members:
                    terms.mention(terms.node, member.kind, member.name)
    for consequence in model.consequences:
        with definition(root, spelling, "consequence", consequence) as terms:
            terms.mention(terms.node, "initiating-event", consequence.initiating_event)
            terms.mention(terms.node, "sequence", consequence.sequence)
    for tree in model.event_trees:
        _event_tree(root, spelling, tree)
    for rule in model.rules:
        with definition(root, spelling, "rule", rule) as terms:
            if not rule.instructions:  # MEF has no empty rule
                terms.extensions[words.GENERATED] = "true"
            _instructions(terms, terms.node, rule.instructions or (Block(()),))
    for alignment in model.alignments:
        with definition(root, spelling, "alignment", alignment) as own:
            for phase in alignment.phases:
                fraction = {"time-fraction": double(phase.time_fraction)}
                with definition(own.node, spelling, "phase", phase, **fraction) as terms:
                    _instructions(terms, terms.node, phase.instructions)


def _starts(spelling: Spelling, tree: str | None) -> dict[str, str | None]:
    return {"event-tree": tree and spelling.others[tree]}


def _initiating_event(
    root: XmlElement, spelling: Spelling, each: InitiatingEvent, model: Model
) -> None:
    attrs, source = _starts(spelling, each.event_tree), each.source
    with definition(root, spelling, "initiating-event", each, **attrs) as terms:
        # Neither MEF nor SCRAM has a place for a frequency.
        if each.frequency is not None:
            terms.frequency(each.frequency)
        if isinstance(source, Mention):
            terms.mention(terms.node, source.kind, source.name)
        elif isinstance(source, ParameterRef):
            terms.expression(terms.node, source)
        elif source is not None:
            gate = isinstance(model.events.get(source.name), Gate)
            untyped = Ref(source.name, "gate" if gate else "basic-event")
            terms.formula(terms.node, untyped if source.kind == "event" else source)


def _event_tree(root: XmlElement, spelling: Spelling, tree: EventTree) -> None:
    with definition(root, spelling, "event-tree", tree) as own:
        for event in tree.functional_events:
            with definition(own.node, spelling, "functional-event", event):
                pass
        for sequence in tree.sequences:
            with definition(own.node, spelling, "sequence", sequence) as terms:
                _instructions(terms, terms.node, sequence.instructions)
        for named in tree.branches:
            with definition(own.node, spelling, "branch", named) as terms:
                _branch(terms, terms.node, named.branch)
        _branch(own, add(own.node, "initial-state"), tree.initial_state)


def _branch(terms: Terms, parent: XmlElement, branch: Branch, depth: int = 0) -> None:
    spelling, end = terms.spelling, branch.end
    _instructions(terms, parent, branch.instructions, depth)
    if isinstance(end, Mention):
        terms.mention(parent, end.kind, end.name)
        return
    fork = add(parent, "fork", **{"functional-event": spelling.others[end.functional_event]})
    for path in end.paths:
        _branch(terms, add(fork, "path", state=spelling.states[path.state]), path.branch, depth + 1)


def _instructions(
    terms: Terms, parent: XmlElement, instructions: Iterable[Instruction], depth: int = 0
) -> None:
    for each in instructions:
        if isinstance(each, Call):
            terms.mention(parent, each.kind, each.name)
        elif isinstance(each, CollectFormula):
            terms.numbered(add(parent, "collect-formula"), each.formula, depth)
        elif isinstance(each, CollectExpression):
            terms.expression(add(parent, "collect-expression"), each.expression)
        elif isinstance(each, Block):
            _instructions(terms, add(parent, "block"), each.instructions, depth + 1)
        elif isinstance(each, If):
            node = add(parent, "if")
            terms.expression(node, each.expression)
            _instructions(terms, node, filter(None, (each.then, each.otherwise)), depth + 1)
        else:
            name = terms.reference(each.kind, each.name)
            node = add(parent, f"set-{each.kind}", name=name, direction=each.direction)
            if not isinstance(each, SetFormula):
                terms.expression(node, each.expression)
            elif each.kind == "gate":
                terms.numbered(node, each.formula, depth)
            else:
                terms.formula(node, each.formula)
