"""Writes what all definitions share: their names, formulas and expressions."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager

from ftx.core.diagnostics import error
from ftx.core.errors import LossError
from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.degenerate import plain
from ftx.formats.mef.markup import XmlMarkup, boolean, double, escaped, exact
from ftx.formats.mef.writing.spelling import Spelling
from ftx.model.elements import Element
from ftx.model.expression import Expression, Operation, ParameterRef
from ftx.model.formula import MAX_NESTING, Connective, Formula, Ref


class Terms:
    """Writes the content of one definition, which stands in the container at `prefix`."""

    def __init__(
        self, out: XmlMarkup, spelling: Spelling, owner: Element, prefix: str = ""
    ) -> None:
        self.out = out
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

    def mention(self, tag: str, name: str) -> None:
        """A use of something other than an event or a parameter."""
        self.out.leaf(tag, name=self.spelling.others[name])

    def numbered(self, formula: Formula, depth: int = 0) -> None:
        """A whole formula, in a form that strict readers take if there is one."""
        self._count += 1
        simple = plain(formula)
        if simple is not formula:
            original = self._notation(formula)
            if original and depth + _depth(simple) <= MAX_NESTING:
                self.originals[self._count], formula = original, simple
        self.formula(formula)

    def formula(self, formula: Formula) -> None:
        """The formula as it is."""
        out = self.out
        if isinstance(formula, Ref):
            name = escaped(self.reference(formula.kind, formula.name))
            out.lines.append(f'{out.indent}<{formula.kind} name="{name}"/>')
        elif isinstance(formula, Connective):
            with out.element(formula.op, **_bounds(formula)):
                for arg in formula.args:
                    self.formula(arg)
        else:
            out.leaf("constant", value=boolean(formula))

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

    def expression(self, expression: Expression) -> None:
        """The expression as it is."""
        if isinstance(expression, ParameterRef):
            name = self.reference("parameter", expression.name)
            self.out.leaf("parameter", name=name, unit=self.unit(expression.unit))
        elif isinstance(expression, Operation):
            self._operation(expression)
        elif isinstance(expression, bool):
            self.out.leaf("bool", value=boolean(expression))
        elif isinstance(expression, int):
            self.out.leaf("int", value=expression)
        else:
            self.out.leaf("float", value=double(expression))

    def frequency(self, expression: Expression) -> None:
        """A frequency as an attribute, where no other tool can take it for a probability."""
        if isinstance(expression, float):
            self.extensions[words.FREQUENCY] = double(expression)
            return
        aside = XmlMarkup()
        Terms(aside, self.spelling, self.owner, self._prefix).expression(expression)
        self.extensions[words.FREQUENCY] = "".join(line.lstrip() for line in aside.lines)

    def _operation(self, operation: Operation) -> None:
        op, args, owner = operation.op, operation.args, self.owner
        known = op in (*words.OPERATIONS, *words.SUBJECTS, "system-mission-time")
        if not (known or (op in words.PAIRED and len(args) % 2)):
            message = f"ftx cannot write the expression {op} of {owner.name} as MEF"
            raise LossError(error("unsupported", message, owner.location, "give its value"))
        name = operation.name and self.spelling.others[operation.name]
        state = operation.state and self.spelling.states[operation.state]
        paired = range(op == "histogram", len(args) - 1, 2) if op in words.PAIRED else range(0)
        with self.out.element(op, name=name, state=state, unit=self.unit(operation.unit)):
            for position, arg in enumerate(args):
                if position in paired:
                    with self.out.element(words.PAIRED[op]):
                        self.expression(arg)
                        self.expression(args[position + 1])
                elif position - 1 not in paired:
                    self.expression(arg)

    def unit(self, unit: str | None) -> str | None:
        """The unit, or `LossError` if MEF lacks it."""
        if unit is None or unit in words.UNITS:
            return unit
        message = f"MEF has no unit {unit}, which {self.owner.name} uses"
        fix = f"use one of {', '.join(words.UNITS)}"
        raise LossError(error("unwritable", message, self.owner.location, fix))


@contextmanager
def definition(
    out: XmlMarkup, spelling: Spelling, kind: str, element: Element, /, **attrs: object
) -> Iterator[Terms]:
    """A definition outside the fault trees. A scope or a role that it has goes in attributes."""
    terms = Terms(out, spelling, element)
    extensions = terms.extensions
    name = spelling.others[element.name] or spelling.others.fresh(kind)
    if not element.name:
        extensions[words.GENERATED] = "true"
    elif name != element.name:
        extensions[words.NAME] = exact(element.name, element)
    if element.scope:
        extensions[words.SCOPE] = json.dumps(dict(enumerate(element.scope, 1)))
    if element.private:
        extensions[words.ROLE] = "private"
    with out.annotated(f"define-{kind}", element, extensions, name=name, **attrs):
        yield terms
        if terms.originals:
            extensions[words.FORMULAS] = json.dumps(terms.originals)


def _bounds(formula: Connective) -> dict[str, int | None]:
    return {key: getattr(formula, key) for key in words.CONNECTIVES[formula.op]}


def _depth(formula: Formula) -> int:
    return 1 + max(map(_depth, formula.args), default=0) if isinstance(formula, Connective) else 0
