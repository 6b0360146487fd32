"""Reads Boolean formulas."""

import re
from typing import cast

from ftx.formats.mef.reading.checks import Checks
from ftx.formats.mef.reading.names import ScopedNames
from ftx.formats.mef.tree import Node, new_node
from ftx.formats.mef.vocabulary import CONNECTIVES, EVENT_KINDS
from ftx.model.formula import MAX_NESTING, Connective, EventKind, Formula, Operator, Ref

_REFERENCES = {kind: cast(EventKind, kind) for kind in (*EVENT_KINDS, "event")}


class FormulaReader:
    """Reads the formulas of one scope.

    An unreadable part is reported and becomes a constant, so that the rest can be validated.
    """

    def __init__(self, checks: Checks, names: ScopedNames, prefix: str) -> None:
        self._checks = checks
        self._names = names
        self._prefix = prefix
        self._known: dict[str, dict[str, str]] = {kind: {} for kind in _REFERENCES}

    def read(self, node: Node, depth: int = 0) -> Formula:
        """The formula that the node stands for."""
        tag = node.tag
        if kind := _REFERENCES.get(tag):
            # Most of a file is plain references to names that have been seen before.
            name = self._known[kind].get(node.attrs.get("name", ""))
            if name and len(node.attrs) == 1 and not (node or node.text):
                return Ref(name, kind, node.line)
            return self._reference(node, kind)
        if tag in CONNECTIVES:
            return self._connective(node, depth)
        if tag in ("constant", "true", "false"):
            return self.constant(node)
        if tag == "formula" and not self._checks.too_deep(node, depth):
            self._checks.shape(node)
            message = "<formula> is no element of MEF, and is read as the formula in it"
            self._checks.dialect(node, message, "remove the tags around the formula")
            inner = self._checks.only(node, node, "formula")
            return False if inner is None else self.read(inner, depth + 1)
        self._checks.unexpected(node, "in a formula", (*CONNECTIVES, *_REFERENCES, "constant"))
        return False

    def constant(self, node: Node) -> bool:
        """A Boolean constant. The specification's examples also write it as `bool`."""
        checks = self._checks
        if node.tag in ("constant", "bool"):
            checks.leaf(node, "value")
            return bool(checks.boolean(node))
        if node.tag in ("true", "false"):
            checks.leaf(node)
            message = "<true/> and <false/> are XFTA's, and are read as constants"
            checks.dialect(node, message, 'write <constant value="…"/>')
        else:
            checks.unexpected(node, "in place of a Boolean constant", ("constant",))
        return node.tag == "true"

    def _reference(self, node: Node, kind: EventKind) -> Formula:
        checks = self._checks
        if kind == "event":
            checks.leaf(node, "name", "type")
            kind = _REFERENCES[checks.choice(node, "type", EVENT_KINDS) or kind]
        else:
            checks.leaf(node, "name")
        written = checks.text(node, "name")
        if written is None:
            return False
        name = self._known[kind][written] = self._names.find(kind, self._prefix, written) or written
        return Ref(name, kind, node.line)

    def _connective(self, node: Node, depth: int) -> Formula:
        checks = self._checks
        if checks.too_deep(node, depth):
            return False
        keys = CONNECTIVES[node.tag]
        checks.shape(node, *keys)
        args = tuple([self.read(child, depth + 1) for child in node])
        op = cast(Operator, node.tag)
        if not keys:
            return Connective(op, args, None, None, node.line)
        bounds = {key: checks.integer(node, key) for key in keys}
        if None in bounds.values():
            return Connective("or", args, line=node.line)  # still a use of its arguments
        return Connective(op, args, bounds["min"], bounds.get("max"), node.line)


def parse_notation(text: str, at: Node) -> Node | None:
    """The elements that the notation stands for, or None if it is malformed.

    SCRAM refuses some formulas that MEF allows. The writer puts a plain one in their place, and
    keeps the original in `ftx-formula`, as `atleast:1(gate:G basic-event:e constant:true)`.
    """
    stack = [new_node("", {}, at)]
    for token in re.findall(r"[^\s()]+\(?|[()]", text):
        tag, *values = token.removesuffix("(").split(":")
        if token == ")" and stack[1:]:
            stack.pop()
            continue
        keys = CONNECTIVES.get(tag, ("value",) if tag == "constant" else ("name",))
        if len(keys) != len(values) or len(stack) > MAX_NESTING + 1:
            return None
        node = new_node(tag, dict(zip(keys, values, strict=True)), at)
        stack[-1].append(node)
        if token.endswith("("):
            stack.append(node)
    return stack[0][0] if len(stack) == 1 and len(stack[0]) == 1 else None
