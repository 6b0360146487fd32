"""Reads initiating events, event trees, rules, consequences and alignments."""

from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.reading.annotations import flag
from ftx.formats.mef.reading.context import ReadingContext
from ftx.formats.mef.reading.instructions import InstructionReader, mention
from ftx.formats.mef.reading.outline import Declaration
from ftx.formats.mef.tree import Node
from ftx.model.elements import Element
from ftx.model.event_trees import (
    Alignment,
    Branch,
    Consequence,
    EventTree,
    Group,
    InitiatingEvent,
    Mention,
    NamedBranch,
    Phase,
    Procedure,
)
from ftx.model.expression import Expression, ParameterRef
from ftx.model.formula import Ref
from ftx.model.instructions import Block

_CONSEQUENCES = ("consequence", "consequence-group")
_TREE = ("define-functional-event", "define-sequence", "define-branch", "initial-state")


def initiating_event(context: ReadingContext, found: Declaration) -> InitiatingEvent:
    """An initiating event, with its frequency in any of the ways that tools write it."""
    checks, parts = context.checks, found.parts
    frequency: Expression | None = None
    source: Ref | ParameterRef | Mention | None = None
    child = checks.only(found.node, parts.body, "frequency", optional=True)
    if child is None:
        pass
    elif child.tag in _CONSEQUENCES:
        source = mention(context, child)
    elif child.tag in ("basic-event", "gate", "parameter"):
        reader = context.expressions if child.tag == "parameter" else context.formulas
        item = reader.read(child)
        source = item if isinstance(item, Ref | ParameterRef) else None
    else:
        count = len(checks.diagnostics)
        if child.tag == "frequency":
            checks.shape(child)
            frequency = context.expressions.inside(child, child)
        else:
            frequency = context.expressions.read(child)
        if len(checks.diagnostics) == count:
            message = (
                f"<{child.tag}> in an initiating event is not MEF, and is read as its frequency"
            )
            checks.dialect(child, message, "name a <parameter> there instead")
    frequency = context.frequency(found.name, parts, frequency)
    tree = _started(context, found.node)
    return InitiatingEvent(found.name, tree, frequency, source, **found.common())


def _started(context: ReadingContext, node: Node) -> str | None:
    if "event-tree" not in node.attrs:
        return None
    return context.name(node, "event-tree", "event-tree") or None


def initiating_event_group(context: ReadingContext, found: Declaration) -> Group:
    """A group of initiating events and of other such groups."""
    tags = ("initiating-event", "initiating-event-group")
    nodes = context.checks.some(found.node, found.parts.body, *tags)
    members = tuple(mention(context, node) for node in nodes)
    return Group(found.name, members, _started(context, found.node), **found.common())


def consequence_group(context: ReadingContext, found: Declaration) -> Group:
    """A group of consequences and of other such groups."""
    nodes = context.checks.among(found.node, found.parts.body, *_CONSEQUENCES)
    return Group(found.name, tuple(mention(context, node) for node in nodes), **found.common())


def consequence(context: ReadingContext, found: Declaration) -> Consequence | None:
    """A consequence, unless it lacks its initiating event or its sequence."""
    tags = ("initiating-event", "sequence")
    body = context.checks.among(found.node, found.parts.body, *tags)
    start, end = (context.checks.part(found.node, body, tag) for tag in tags)
    if start is None or end is None:
        return None
    return Consequence(found.name, context.mention(start), context.mention(end), **found.common())


def rule(context: ReadingContext, found: Declaration) -> Procedure:
    """A rule. MEF has no empty one, so the writer fills it with an empty block."""
    if not found.parts.body:
        context.checks.only(found.node, [], "instruction")
    procedure = _procedure(context, found)
    filled = flag(context.checks, found.parts, words.GENERATED)
    if filled and procedure.instructions == (Block(()),):
        return Procedure(found.name, **found.common())
    return procedure


def _procedure(context: ReadingContext, found: Declaration) -> Procedure:
    instructions = InstructionReader(context, found.parts).each(found.parts.body)
    return Procedure(found.name, instructions, **found.common())


def event_tree(context: ReadingContext, found: Declaration) -> EventTree:
    """An event tree. Its parts may come in any order."""
    checks, context = context.checks, context.in_tree(found.written)
    events, sequences, branches = [], [], []
    for part in found.inner:
        if part.node.tag == "define-functional-event":
            checks.among(part.node, part.parts.body)
            events.append(Element(part.name, **part.common()))
        elif part.node.tag == "define-sequence":
            sequences.append(_procedure(context, part))
        else:
            branch = InstructionReader(context, part.parts).branch(part.node, part.parts.body)
            branches.append(NamedBranch(part.name, branch, **part.common()))
    body = checks.among(found.node, found.parts.body, *_TREE)
    if (node := checks.part(found.node, body, "initial-state")) is not None:
        checks.shape(node)
        start = InstructionReader(context, found.parts).branch(node, node)
    else:
        start = Branch((), Mention("sequence", context.dead_end()))
    sequences += map(Procedure, context.dead_ends)
    return EventTree(
        found.name, start, tuple(events), tuple(sequences), tuple(branches), **found.common()
    )


def alignment(context: ReadingContext, found: Declaration) -> Alignment | None:
    """An alignment, unless the fraction of one of its phases cannot be read."""
    context.checks.some(found.node, found.parts.body, "define-phase")
    phases = []
    for part in found.inner:
        fraction = context.checks.double(part.node, "time-fraction")
        instructions = InstructionReader(context, part.parts).each(part.parts.body)
        if fraction is not None:
            phases.append(Phase(part.name, fraction, instructions, **part.common()))
    if not phases or len(phases) < len(found.inner):
        return None
    return Alignment(found.name, tuple(phases), **found.common())


READERS = {
    "define-initiating-event": initiating_event,
    "define-initiating-event-group": initiating_event_group,
    "define-event-tree": event_tree,
    "define-rule": rule,
    "define-consequence": consequence,
    "define-consequence-group": consequence_group,
    "define-alignment": alignment,
}
