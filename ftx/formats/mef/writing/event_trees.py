"""Writes initiating events, event trees, rules, consequences and alignments."""

from collections.abc import Iterable

from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.markup import XmlMarkup, double
from ftx.formats.mef.writing.spelling import Spelling
from ftx.formats.mef.writing.terms import Terms, definition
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


def event_tree_layer(out: XmlMarkup, spelling: Spelling, model: Model) -> None:
    """All of the model that concerns sequences, and its alignments."""
    for initiator in model.initiating_events:
        _initiating_event(out, spelling, initiator, model)
    for kind, groups in (
        ("initiating-event-group", model.initiating_event_groups),
        ("consequence-group", model.consequence_groups),
    ):
        for group in groups:
            with definition(
                out, spelling, kind, group, **_starts(spelling, group.event_tree)
            ) as terms:
                for member in group.members:
                    terms.mention(member.kind, member.name)
    for consequence in model.consequences:
        with definition(out, spelling, "consequence", consequence) as terms:
            terms.mention("initiating-event", consequence.initiating_event)
            terms.mention("sequence", consequence.sequence)
    for tree in model.event_trees:
        _event_tree(out, spelling, tree)
    for rule in model.rules:
        with definition(out, spelling, "rule", rule) as terms:
            if not rule.instructions:  # MEF has no empty rule
                terms.extensions[words.GENERATED] = "true"
            _instructions(terms, rule.instructions or (Block(()),))
    for alignment in model.alignments:
        with definition(out, spelling, "alignment", alignment):
            for phase in alignment.phases:
                fraction = {"time-fraction": double(phase.time_fraction)}
                with definition(out, spelling, "phase", phase, **fraction) as terms:
                    _instructions(terms, phase.instructions)


def _starts(spelling: Spelling, tree: str | None) -> dict[str, str | None]:
    return {"event-tree": tree and spelling.others[tree]}


def _initiating_event(
    out: XmlMarkup, spelling: Spelling, each: InitiatingEvent, model: Model
) -> None:
    attrs, source = _starts(spelling, each.event_tree), each.source
    with definition(out, spelling, "initiating-event", each, **attrs) as terms:
        # Neither MEF nor SCRAM has a place for a frequency.
        if each.frequency is not None:
            terms.frequency(each.frequency)
        if isinstance(source, Mention):
            terms.mention(source.kind, source.name)
        elif isinstance(source, ParameterRef):
            terms.expression(source)
        elif source is not None:
            gate = isinstance(model.events.get(source.name), Gate)
            untyped = Ref(source.name, "gate" if gate else "basic-event")
            terms.formula(untyped if source.kind == "event" else source)


def _event_tree(out: XmlMarkup, spelling: Spelling, tree: EventTree) -> None:
    with definition(out, spelling, "event-tree", tree) as own:
        for event in tree.functional_events:
            with definition(out, spelling, "functional-event", event):
                pass
        for sequence in tree.sequences:
            with definition(out, spelling, "sequence", sequence) as terms:
                _instructions(terms, sequence.instructions)
        for named in tree.branches:
            with definition(out, spelling, "branch", named) as terms:
                _branch(terms, named.branch)
        with out.element("initial-state"):
            _branch(own, tree.initial_state)


def _branch(terms: Terms, branch: Branch, depth: int = 0) -> None:
    out, spelling, end = terms.out, terms.spelling, branch.end
    _instructions(terms, branch.instructions, depth)
    if isinstance(end, Mention):
        terms.mention(end.kind, end.name)
        return
    with out.element("fork", **{"functional-event": spelling.others[end.functional_event]}):
        for path in end.paths:
            with out.element("path", state=spelling.states[path.state]):
                _branch(terms, path.branch, depth + 1)


def _instructions(terms: Terms, instructions: Iterable[Instruction], depth: int = 0) -> None:
    out = terms.out
    for each in instructions:
        if isinstance(each, Call):
            terms.mention(each.kind, each.name)
        elif isinstance(each, CollectFormula):
            with out.element("collect-formula"):
                terms.numbered(each.formula, depth)
        elif isinstance(each, CollectExpression):
            with out.element("collect-expression"):
                terms.expression(each.expression)
        elif isinstance(each, Block):
            with out.element("block"):
                _instructions(terms, each.instructions, depth + 1)
        elif isinstance(each, If):
            with out.element("if"):
                terms.expression(each.expression)
                _instructions(terms, filter(None, (each.then, each.otherwise)), depth + 1)
        else:
            name = terms.reference(each.kind, each.name)
            with out.element(f"set-{each.kind}", name=name, direction=each.direction):
                if not isinstance(each, SetFormula):
                    terms.expression(each.expression)
                elif each.kind == "gate":
                    terms.numbered(each.formula, depth)
                else:
                    terms.formula(each.formula)
