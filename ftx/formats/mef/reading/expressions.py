"""Reads numerical expressions."""

from ftx.formats.mef.reading.checks import Checks
from ftx.formats.mef.reading.names import ScopedNames
from ftx.formats.mef.tree import Node
from ftx.formats.mef.vocabulary import OPERATIONS, PAIRED, SUBJECTS, UNITS
from ftx.model.expression import Expression, Operation, ParameterRef

_CONSTANTS = {"float": Checks.double, "int": Checks.integer, "bool": Checks.boolean}
_TAGS = (*_CONSTANTS, "parameter", "system-mission-time", *OPERATIONS, *PAIRED, *SUBJECTS)

UNREADABLE = 0.0
"""Stands for an expression that has been reported, so that the rest can be validated."""


class ExpressionReader:
    """Reads the expressions of one scope. `tree` is the prefix of the event tree, if any."""

    def __init__(
        self, checks: Checks, names: ScopedNames, prefix: str, tree: str, states: dict[str, str]
    ) -> None:
        self._checks = checks
        self._names = names
        self._prefix = prefix
        self._tree = tree
        self._states = states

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
        if tag in ("system-mission-time", "mission-time"):
            if tag == "mission-time":
                message = "<mission-time> is XFTA's, and is read as the system mission time"
                checks.dialect(node, message, "write <system-mission-time/>")
            checks.leaf(node, "unit")
            unit = checks.choice(node, "unit", UNITS)
            return Operation("system-mission-time", unit=unit, line=node.line)
        if tag not in _TAGS:
            checks.unexpected(node, "in an expression", _TAGS)
            return UNREADABLE
        if checks.too_deep(node, depth):
            return UNREADABLE
        if tag in SUBJECTS:
            return self._about(node, depth)
        checks.shape(node)
        children = self._unpaired(node) if tag in PAIRED else node
        if children is None:
            return UNREADABLE
        if tag == "histogram":
            message = (
                "tools differ on <histogram>: ftx takes each bin's second number for its value, as"
                " the standard does, and SCRAM takes it for the bin's weight"
            )
            fix = "if the model was written for SCRAM, read it with --from mef-scram"
            checks.warn(node, "histogram-dialect", message, fix)
        args = tuple([self.read(child, depth + 1) for child in children])
        return Operation(tag, args, line=node.line)

    def inside(self, node: Node, body: list[Node], depth: int = 0) -> Expression:
        """The one expression that is the node's body."""
        child = self._checks.only(node, body, "expression")
        return UNREADABLE if child is None else self.read(child, depth)

    def _about(self, node: Node, depth: int) -> Expression:
        checks, state = self._checks, None
        if node.tag == "extern-function":
            checks.shape(node, "name")
        elif node.tag == "test-initiating-event":
            checks.leaf(node, "name")
        else:
            checks.leaf(node, "name", "state")
            if (state := checks.text(node, "state")) is None:
                return UNREADABLE
            state = self._states.get(state, state)
        if (written := checks.text(node, "name")) is None:
            return UNREADABLE
        name = self._names.find(SUBJECTS[node.tag], self._tree, written) or written
        children = node if node.tag == "extern-function" else []
        args = tuple([self.read(child, depth + 1) for child in children])
        return Operation(node.tag, args, name, state, line=node.line)

    def _unpaired(self, node: Node) -> list[Node] | None:
        """The expressions of a switch or a histogram, out of their cases or bins."""
        checks, tag = self._checks, PAIRED[node.tag]
        switch, count = node.tag == "switch", len(checks.diagnostics)
        lone, pairs = (node[-1:], node[:-1]) if switch else (node[:1], node[1:])
        if not lone or lone[0].tag == tag:
            what = "default after its cases" if switch else "lower bound before its bins"
            checks.only(node, [], what)
            return None
        flat: list[Node] = []
        for pair in checks.among(node, pairs, tag) if switch else checks.some(node, pairs, tag):
            checks.shape(pair)
            flat.extend(pair)
            if len(pair) != 2:
                code = "missing-element" if len(pair) < 2 else "extra-element"
                message = f"<{tag}> holds two expressions, not {len(pair)}"
                first = "a condition" if switch else "an upper bound"
                checks.error(pair, code, message, f"give {first} and then a value")
        if len(checks.diagnostics) > count:
            return None
        return flat + lone if switch else lone + flat
