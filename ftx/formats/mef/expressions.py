"""Reads numerical expressions."""

from ftx.formats.mef.checks import Checks
from ftx.formats.mef.names import Names
from ftx.formats.mef.tree import Node
from ftx.formats.mef.vocabulary import OPERATIONS, UNITS, UNSUPPORTED_EXPRESSIONS
from ftx.model.expression import Expression, Operation, ParameterRef

_CONSTANTS = {"float": Checks.double, "int": Checks.integer, "bool": Checks.boolean}
_TAGS = (*_CONSTANTS, "parameter", "system-mission-time", *OPERATIONS)

UNREADABLE = 0.0
"""Stands for an expression that has been reported, so that the rest can be validated."""


class ExpressionReader:
    """Reads the expressions of one scope."""

    def __init__(self, checks: Checks, names: Names, prefix: str) -> None:
        self._checks = checks
        self._names = names
        self._prefix = prefix

    def read(self, node: Node, depth: int = 0) -> Expression:
        """The expression that the node stands for."""
        checks, tag = self._checks, node.tag
        if tag in _CONSTANTS:
            checks.leaf(node, "value")
            value = _CONSTANTS[tag](checks, node)
            return UNREADABLE if value is None else value
        if tag == "parameter":
            checks.leaf(node, "name", "unit")
            unit = checks.choice(node, "unit", UNITS)
            if (written := checks.text(node, "name")) is None:
                return UNREADABLE
            name = self._names.find("parameter", self._prefix, written) or written
            return ParameterRef(name, unit, node.line)
        if tag == "system-mission-time":
            checks.leaf(node, "unit")
            return Operation(tag, unit=checks.choice(node, "unit", UNITS), line=node.line)
        if tag in OPERATIONS:
            return self._operation(node, depth)
        checks.unexpected(node, "in an expression", _TAGS, UNSUPPORTED_EXPRESSIONS)
        return UNREADABLE

    def _operation(self, node: Node, depth: int) -> Expression:
        if self._checks.too_deep(node, depth):
            return UNREADABLE
        self._checks.shape(node)
        args = tuple([self.read(child, depth + 1) for child in node])
        return Operation(node.tag, args, line=node.line)
