"""Reads instructions, and the branches of event trees."""

from typing import Any, cast

from ftx.formats.mef.reading.annotations import Annotated
from ftx.formats.mef.reading.context import NumberedFormulas, ReadingContext
from ftx.formats.mef.tree import Node
from ftx.model.event_trees import Branch, Fork, ForkPath, Mention
from ftx.model.instructions import (
    Block,
    Call,
    CollectExpression,
    CollectFormula,
    If,
    Instruction,
    SetExpression,
    SetFormula,
)

_SETS = ("set-gate", "set-house-event", "set-basic-event", "set-parameter")
_TAGS = ("collect-formula", "collect-expression", *_SETS, "if", "block", "rule", "event-tree")
_ENDS = ("fork", "sequence", "branch")


class InstructionReader:
    """Reads the body of one definition. Forks, instructions and what they hold share one depth."""

    def __init__(self, context: ReadingContext, parts: Annotated) -> None:
        self._context = context
        self._checks = context.checks
        self._formulas = NumberedFormulas(context, parts)

    def each(self, nodes: list[Node], depth: int = 0) -> tuple[Instruction, ...]:
        """The instructions. One that cannot be read is reported and becomes an empty block."""
        return tuple([self._instruction(node, depth) for node in nodes])

    def branch(self, node: Node, body: list[Node], depth: int = 0) -> Branch:
        """The instructions in the body, and the fork or end state that closes it."""
        checks, context = self._checks, self._context
        stop = next((i for i, child in enumerate(body) if child.tag in _ENDS), len(body))
        instructions = self.each(body[:stop], depth)
        end = checks.only(node, body[stop:], "final <fork>, <sequence> or <branch>")
        if end is None or (end.tag == "fork" and checks.too_deep(end, depth)):
            return Branch(instructions, Mention("sequence", context.dead_end()))
        if end.tag != "fork":
            return Branch(instructions, mention(context, end))
        checks.shape(end, "functional-event")
        event = context.name(end, "functional-event", "functional-event")
        paths = []
        for path in checks.some(end, end, "path"):
            checks.shape(path, "state")
            state = checks.text(path, "state") or ""
            taken = self.branch(path, path, depth + 1)
            paths.append(ForkPath(context.states.get(state, state), taken, path.line))
        return Branch(instructions, Fork(event, tuple(paths), end.line))

    def _instruction(self, node: Node, depth: int) -> Instruction:
        checks, context = self._checks, self._context
        if node.tag in _SETS:
            return self._set(node, depth)
        if node.tag in ("rule", "event-tree"):
            return Call(cast(Any, node.tag), context.mention(node), node.line)
        if node.tag not in _TAGS:
            checks.unexpected(node, "as an instruction", _TAGS)
            return Block(())
        checks.shape(node)
        if node.tag == "collect-formula":
            return CollectFormula(self._formulas.inside(node, depth), node.line)
        if node.tag == "collect-expression":
            return CollectExpression(context.expressions.inside(node, node, depth), node.line)
        if checks.too_deep(node, depth):
            return Block(())
        if node.tag == "block":
            return Block(self.each(node, depth + 1), node.line)
        if len(node) not in (2, 3):
            code = "missing-element" if len(node) < 2 else "extra-element"
            message = "<if> holds a condition and then one or two instructions"
            checks.error(node, code, message, "give those; a <block> joins several into one")
            return Block(())
        condition = context.expressions.read(node[0], depth)
        then, *others = self.each(node[1:], depth + 1)
        return If(condition, then, others[0] if others else None, node.line)

    def _set(self, node: Node, depth: int) -> Instruction:
        checks, context = self._checks, self._context
        checks.shape(node, "name", "direction")
        kind: Any = node.tag.removeprefix("set-")
        direction: Any = checks.choice(node, "direction", ("forward", "backward", "both"))
        name = context.name(node, kind)
        if kind == "gate":
            return SetFormula(kind, name, self._formulas.inside(node, depth), direction, node.line)
        if kind == "house-event":
            child = checks.only(node, node, "constant")
            value = child is not None and context.formulas.constant(child)
            return SetFormula(kind, name, value, direction, node.line)
        expression = context.expressions.inside(node, node, depth)
        return SetExpression(kind, name, expression, direction, node.line)


def mention(context: ReadingContext, node: Node) -> Mention:
    """The use of a name that an element such as `<sequence name="S"/>` makes."""
    return Mention(cast(Any, node.tag), context.mention(node), node.line)
