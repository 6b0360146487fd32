"""What the readers of definitions share: the names, and the readers for one scope."""

from pathlib import Path

from ftx.core.errors import ModelError
from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.reading.annotations import Annotated, table
from ftx.formats.mef.reading.checks import Checks
from ftx.formats.mef.reading.expressions import UNREADABLE, ExpressionReader
from ftx.formats.mef.reading.formulas import FormulaReader, parse_notation
from ftx.formats.mef.reading.names import ScopedNames
from ftx.formats.mef.tree import Node, parse, relocate
from ftx.formats.source import Source
from ftx.model.expression import Expression
from ftx.model.formula import Formula
from ftx.model.rewrite import plain


class ReadingContext:
    """One scope. `prefix` is its path and `tree` its event tree, each with a final dot."""

    def __init__(
        self,
        checks: Checks,
        names: ScopedNames,
        states: dict[str, str],
        prefix: str,
        tree: str = "",
    ) -> None:
        self.checks = checks
        self.states = states
        self.formulas = FormulaReader(checks, names, prefix)
        self.expressions = ExpressionReader(checks, names, prefix, tree, states)
        self._names = names
        self._prefix = prefix
        self._tree = tree
        self.dead_ends: set[str] = set()

    def in_tree(self, written: str) -> "ReadingContext":
        """The context inside an event tree."""
        return ReadingContext(self.checks, self._names, self.states, self._prefix, f"{written}.")

    def name(self, node: Node, kind: str, key: str = "name") -> str:
        """The model's name for what a required XML attribute refers to."""
        written = self.checks.text(node, key) or ""
        prefix = self._tree if kind in ("functional-event", "branch", "sequence") else self._prefix
        return self._names.find(kind, prefix, written) or written

    def mention(self, node: Node) -> str:
        """The model's name for what an element such as `<sequence name="S"/>` refers to."""
        self.checks.leaf(node, "name")
        return self.name(node, node.tag)

    def dead_end(self) -> str:
        """A sequence to end a branch that has been reported, so that the rest can be validated."""
        self.dead_ends.add(name := f"{self._tree}unreadable")
        return name

    def frequency(self, name: str, parts: Annotated, body: Expression | None) -> Expression | None:
        """The value of `ftx-frequency`, a number or the XML of an expression, or else `body`."""
        if (attribute := parts.extensions.get(words.FREQUENCY)) is None:
            return body
        if body is not None:
            message = f"{name} has a frequency both here and in its body"
            self.checks.error(attribute, "extra-element", message, "keep one frequency")
        text = attribute.attrs["value"].strip()
        if not text.startswith("<"):
            value = self.checks.double(attribute)
            return UNREADABLE if value is None else value
        try:
            root = parse(Source(Path(attribute.file), text.encode())).root
        except ModelError:
            message = f"{words.FREQUENCY} is neither a number nor the XML of an expression"
            self.checks.error(attribute, "invalid-value", message, "write it like 1e-3")
            return UNREADABLE
        return self.expressions.read(relocate(root, attribute))

    def original(self, attribute: Node, notation: str, formula: Formula) -> Formula:
        """The degenerate formula that a plain one replaced, unless that was edited since."""
        node = parse_notation(notation, attribute)
        if node is not None:
            checks = Checks()
            original = FormulaReader(checks, self._names, self._prefix).read(node)
            if not checks.diagnostics and plain(original) == formula:
                return original
        message = f"{attribute.attrs['name']} does not match the formula and is ignored"
        self.checks.warn(attribute, "stale-attribute", message, "remove the attribute")
        return formula


class NumberedFormulas:
    """Reads the formulas of one definition in order, which is how `ftx-formulas` counts them."""

    def __init__(self, context: ReadingContext, parts: Annotated) -> None:
        self._context = context
        self._parts = parts
        self._originals = table(context.checks, parts, words.FORMULAS)
        self._count = 0

    def inside(self, node: Node, depth: int = 0) -> Formula:
        """The one formula that the node holds."""
        context = self._context
        child = context.checks.only(node, node, "formula")
        formula = False if child is None else context.formulas.read(child, depth)
        self._count += 1
        if notation := self._originals.get(str(self._count)):
            return context.original(self._parts.extensions[words.FORMULAS], notation, formula)
        return formula
