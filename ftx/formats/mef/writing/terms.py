"""Writes what all definitions share: their names, formulas and expressions."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from lxml import etree

from ftx.core.diagnostics import error
from ftx.core.errors import LossError
from ftx.formats._shared.xml_output import NOT_XML, XmlElement, add, legal
from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.writing.spelling import Spelling
from ftx.model.elements import Attribute, Element
from ftx.model.expression import Expression, Operation, ParameterRef
from ftx.model.formula import MAX_NESTING, Connective, Formula, Ref
from ftx.model.model import Model
from ftx.model.rewrite import plain


class Terms:
    """Writes the content of one definition, `node`, which stands in the container at `prefix`."""

    def __init__(
        self, node: XmlElement, spelling: Spelling, owner: Element, prefix: str = ""
    ) -> None:
        self.node = node
        self.spelling = spelling
        self.owner = owner
        self.extensions: dict[str, str] = {}
        self.originals: dict[int, str] = {}
        """The notation of each degenerate formula that was replaced, by its number."""
        self._prefix = prefix
        self._count = 0

    def reference(self, kind: str, name: str) -> str:
        """How to refer to an event or a parameter from here."""
        return self.spelling.reference(kind, self._prefix, name)

    def mention(self, parent: XmlElement, tag: str, name: str) -> None:
        """A use of something other than an event or a parameter."""
        add(parent, tag, name=self.spelling.others[name])

    def numbered(self, parent: XmlElement, formula: Formula, depth: int = 0) -> None:
        """A whole formula, in a form that strict readers take if there is one."""
        self._count += 1
        simple = plain(formula)
        if simple is not formula:
            original = self._notation(formula)
            if original and depth + _depth(simple) <= MAX_NESTING:
                self.originals[self._count], formula = original, simple
        self.formula(parent, formula)

    def formula(self, parent: XmlElement, formula: Formula) -> None:
        """The formula as it is."""
        if isinstance(formula, Ref):
            add(parent, formula.kind, name=self.reference(formula.kind, formula.name))
        elif isinstance(formula, Connective):
            node = add(parent, formula.op, **_bounds(formula))
            for arg in formula.args:
                self.formula(node, arg)
        else:
            add(parent, "constant", value=boolean(formula))

    def _notation(self, formula: Formula) -> str:
        """The formula as `parse_notation` reads it, or "" if a name would break the notation."""
        if isinstance(formula, Ref):
            name = self.reference(formula.kind, formula.name)
            return "" if re.search(r"[\s():]", name) else f"{formula.kind}:{name}"
        if isinstance(formula, Connective):
            head = ":".join((formula.op, *map(str, _bounds(formula).values())))
            args = [self._notation(arg) for arg in formula.args]
            return f"{head}({' '.join(args)})" if all(args) else ""
        return f"constant:{boolean(formula)}"

    def expression(self, parent: XmlElement, expression: Expression) -> None:
        """The expression as it is."""
        if isinstance(expression, ParameterRef):
            name = self.reference("parameter", expression.name)
            add(parent, "parameter", name=name, unit=self.unit(expression.unit))
        elif isinstance(expression, Operation):
            self._operation(parent, expression)
        elif isinstance(expression, bool):
            add(parent, "bool", value=boolean(expression))
        elif isinstance(expression, int):
            add(parent, "int", value=expression)
        else:
            add(parent, "float", value=double(expression))

    def frequency(self, expression: Expression) -> None:
        """A frequency as an attribute, where no other tool can take it for a probability."""
        if isinstance(expression, float):
            self.extensions[words.FREQUENCY] = double(expression)
            return
        aside = add(None, "aside")
        self.expression(aside, expression)
        self.extensions[words.FREQUENCY] = etree.tostring(aside[0], encoding="unicode")

    def _operation(self, parent: XmlElement, operation: Operation) -> None:
        op, args, owner = operation.op, operation.args, self.owner
        known = op in (*words.OPERATIONS, *words.SUBJECTS, "system-mission-time")
        if not (known or (op in words.PAIRED and len(args) % 2)):
            message = f"ftx cannot write the expression {op} of {owner.name} as MEF"
            raise LossError(error("unsupported", message, owner.location, "give its value"))
        name = operation.name and self.spelling.others[operation.name]
        state = operation.state and self.spelling.states[operation.state]
        paired = range(op == "histogram", len(args) - 1, 2) if op in words.PAIRED else range(0)
        node = holder = add(parent, op, name=name, state=state, unit=self.unit(operation.unit))
        for position, arg in enumerate(args):
            if position - 1 not in paired:
                holder = add(node, words.PAIRED[op]) if position in paired else node
            self.expression(holder, arg)

    def unit(self, unit: str | None) -> str | None:
        """The unit, or `LossError` if MEF lacks it."""
        if unit is None or unit in words.UNITS:
            return unit
        message = f"MEF has no unit {unit}, which {self.owner.name} uses"
        fix = f"use one of {', '.join(words.UNITS)}"
        raise LossError(error("unwritable", message, self.owner.location, fix))


@contextmanager
def definition(
    root: XmlElement, spelling: Spelling, kind: str, element: Element, /, **attrs: object
) -> Iterator[Terms]:
    """A definition outside the fault trees. A scope or a role that it has goes in attributes."""
    name = spelling.others[element.name] or spelling.others.fresh(kind)
    terms = Terms(add(root, f"define-{kind}", name=name, **attrs), spelling, element)
    extensions = terms.extensions
    if not element.name:
        extensions[words.GENERATED] = "true"
    elif name != element.name:
        extensions[words.NAME] = exact(element.name, element)
    if element.scope:
        extensions[words.SCOPE] = json.dumps(dict(enumerate(element.scope, 1)))
    if element.private:
        extensions[words.ROLE] = "private"
    yield terms
    if terms.originals:
        extensions[words.FORMULAS] = json.dumps(terms.originals)
    annotate(terms.node, element, extensions)


def annotate(node: XmlElement, owner: Element | Model, extensions: dict[str, str]) -> None:
    """Puts a label and attributes before the content of a definition."""
    if owner.attributes or extensions:
        node.insert(0, attributes := add(node, "attributes"))
        for name, value, type_ in _wrapped(owner.attributes):
            add(attributes, "attribute", name=name, value=value, type=type_)
        for name, value in extensions.items():
            add(attributes, "attribute", name=name, value=value)
    if owner.label and owner.label.strip():
        node.insert(0, label := add(node, "label"))
        label.text = legal(owner.label)


def _wrapped(attributes: Iterable[Attribute]) -> Iterator[Attribute]:
    """Wraps each attribute that SCRAM would refuse or that would not read back as it is."""
    seen: set[str] = set()
    for position, attribute in enumerate(attributes, 1):
        name, *texts = attribute
        reserved = name in words.EXTENSIONS or name.startswith((words.WRAPPED, words.PLANT))
        safe = all(t and t == t.strip() and not NOT_XML.search(t) for t in texts if t is not None)
        if safe and words.is_identifier(name) and not reserved and name not in seen:
            seen.add(name)
            yield attribute
        else:
            yield Attribute(f"{words.WRAPPED}{position}", json.dumps(attribute))


def exact(text: str, owner: Element) -> str:
    """A name that must come back as it is. Raises `LossError` if XML cannot hold it."""
    if NOT_XML.search(text):
        message = f"XML cannot hold the control character in the name {text!r}"
        raise LossError(error("unwritable", message, owner.location, "rename it"))
    return text


def boolean(value: bool) -> str:
    """An xsd:boolean."""
    return "true" if value else "false"


def double(value: float) -> str:
    """An xsd:double that reads back as the same number."""
    return repr(float(value)).replace("inf", "INF").replace("nan", "NaN")


def _bounds(formula: Connective) -> dict[str, int | None]:
    return {key: getattr(formula, key) for key in words.CONNECTIVES[formula.op]}


def _depth(formula: Formula) -> int:
    return 1 + max(map(_depth, formula.args), default=0) if isinstance(formula, Connective) else 0
