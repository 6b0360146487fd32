"""From a model to MEF text."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.degenerate import plain
from ftx.formats.mef.layout import Block, arrange, complete
from ftx.formats.mef.spelling import KINDS, Identifiers, Spelling, is_private
from ftx.model.diagnostics import error
from ftx.model.elements import Attribute, BasicEvent, Element, Gate, HouseEvent, Parameter
from ftx.model.errors import LossError
from ftx.model.expression import Expression, Operation, ParameterRef
from ftx.model.formula import MAX_NESTING, Connective, Formula, Ref
from ftx.model.model import Model

_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_ESCAPES |= {blank: f"&#{ord(blank)};" for blank in "\t\n\r"}
_SPECIAL = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def document(model: Model) -> str:
    """The model as one MEF document. Raises `LossError` for what MEF cannot say."""
    return _Writer(model).text()


class _Writer:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._lines = ['<?xml version="1.0" encoding="UTF-8"?>']
        self._indent = ""
        # SCRAM wants every event defined, and a replaced name needs a definition to record it.
        self._undeclared = {
            ref.name: BasicEvent(ref.name)
            for _, refs in model.uses
            for ref in refs
            if ref.name not in model.events and ref.kind in ("basic-event", "event")
        }
        basic_events = (*model.basic_events, *self._undeclared.values())
        lists = (model.gates, basic_events, model.house_events, model.parameters)
        elements: list[Element] = [element for each in lists for element in each]
        containers = complete(model.containers, elements)
        self._root = arrange(containers, *lists)
        self._spelling = Spelling(containers, elements, model.name or "FaultTree")

    def text(self) -> str:
        model, extensions = self._model, {}
        name = Identifiers([model.name])[model.name] if model.name else None
        if model.name and name != model.name:
            extensions[words.NAME] = model.name
        if model.tops:
            tops = (self._spelling.reference("event", "", top) for top in model.tops)
            extensions[words.TOPS] = " ".join(tops)
        for key, value in ((words.CUTOFF, model.cutoff), (words.MISSION_TIME, model.mission_time)):
            if value is not None:
                extensions[key] = _double(value)
        with self._element(words.ROOT, name=name):
            self._annotations(model.label, model.attributes, extensions)
            self._content(self._root, private=False)
        return "\n".join(self._lines) + "\n"

    def _leaf(self, tag: str, /, **attrs: object) -> None:
        pairs = (f' {k}="{_escaped(str(v))}"' for k, v in attrs.items() if v is not None)
        self._lines.append(f"{self._indent}<{tag}{''.join(pairs)}/>")

    @contextmanager
    def _element(self, tag: str, /, **attrs: object) -> Iterator[None]:
        self._leaf(tag, **attrs)
        indent, count = self._indent, len(self._lines)
        self._indent += "  "
        yield
        self._indent = indent
        if len(self._lines) > count:
            self._lines[count - 1] = self._lines[count - 1].removesuffix("/>") + ">"
            self._lines.append(f"{indent}</{tag}>")

    def _annotations(
        self, label: str | None, attributes: Iterable[Attribute], extensions: dict[str, str]
    ) -> None:
        if label and label.strip():
            self._lines.append(f"{self._indent}<label>{_escaped(label)}</label>")
        if attributes or extensions:
            with self._element("attributes"):
                for name, value, type_ in _legal(attributes):
                    self._leaf("attribute", name=name, value=value, type=type_)
                for name, value in extensions.items():
                    self._leaf("attribute", name=name, value=value)

    def _content(self, block: Block, private: bool) -> None:
        for item in block.content:
            if not isinstance(item, Block):
                self._definition(item, private)
            elif container := item.container:
                tag = "define-component" if container.scope else "define-fault-tree"
                with self._named(tag, container, private, {}):
                    self._content(item, is_private(container))
            elif isinstance(item.content[0], Gate):
                with self._element("define-fault-tree", name=self._spelling.home):
                    self._annotations(None, (), {words.GENERATED: "true"})
                    self._content(item, private=False)
            else:
                with self._element("model-data"):
                    self._content(item, private=False)

    @contextmanager
    def _named(
        self, tag: str, element: Element, inherited: bool, extensions: dict[str, str]
    ) -> Iterator[None]:
        name = self._spelling.local(element)
        original = element.local_name if type(element) in KINDS else element.name
        if name != original:
            if _NOT_XML.search(original):
                message = f"XML cannot hold the control character in the name {original!r}"
                raise LossError(error("unwritable", message, element.location, "rename it"))
            extensions = {words.NAME: original, **extensions}
        private = is_private(element)
        role = None if private == inherited else "private" if private else "public"
        unit = _unit(element.unit, element) if isinstance(element, Parameter) else None
        with self._element(tag, name=name, role=role, unit=unit):
            self._annotations(element.label, element.attributes, extensions)
            yield

    def _definition(self, element: Element, inherited: bool) -> None:
        prefix, extensions = self._spelling.prefix(element), {}
        formula: Formula | None = None
        if isinstance(element, Gate):
            formula = plain(element.formula)
            if formula is not element.formula:
                original = self._notation(element.formula, prefix)
                if original and _depth(formula) <= MAX_NESTING:
                    extensions[words.FORMULA] = original
                else:
                    formula = element.formula
        elif isinstance(element, HouseEvent):
            formula = element.value
        elif isinstance(element, BasicEvent) and element.initiator:
            extensions[words.INITIATOR] = "true"
        elif self._undeclared.get(element.name) is element:
            extensions[words.GENERATED] = "true"
        with self._named(f"define-{KINDS[type(element)]}", element, inherited, extensions):
            if formula is not None:
                self._formula(formula, prefix)
            elif isinstance(element, BasicEvent | Parameter) and element.expression is not None:
                self._expression(element.expression, prefix, element)

    def _formula(self, formula: Formula, prefix: str) -> None:
        if isinstance(formula, Ref):
            name = _escaped(self._spelling.reference(formula.kind, prefix, formula.name))
            self._lines.append(f'{self._indent}<{formula.kind} name="{name}"/>')
        elif isinstance(formula, Connective):
            with self._element(formula.op, **_bounds(formula)):
                for arg in formula.args:
                    self._formula(arg, prefix)
        else:
            self._leaf("constant", value=_boolean(formula))

    def _notation(self, formula: Formula, prefix: str) -> str:
        """The formula as `parse_notation` reads it, or "" if a name would break the notation."""
        if isinstance(formula, Ref):
            name = self._spelling.reference(formula.kind, prefix, formula.name)
            return "" if re.search(r"[\s():]", name) else f"{formula.kind}:{name}"
        if isinstance(formula, Connective):
            head = ":".join((formula.op, *map(str, _bounds(formula).values())))
            args = [self._notation(arg, prefix) for arg in formula.args]
            return f"{head}({' '.join(args)})" if all(args) else ""
        return f"constant:{_boolean(formula)}"

    def _expression(self, expression: Expression, prefix: str, owner: Element) -> None:
        if isinstance(expression, ParameterRef):
            name = self._spelling.reference("parameter", prefix, expression.name)
            self._leaf("parameter", name=name, unit=_unit(expression.unit, owner))
        elif isinstance(expression, Operation):
            if expression.op not in (*words.OPERATIONS, "system-mission-time"):
                message = f"ftx cannot write the expression {expression.op} of {owner.name} as MEF"
                raise LossError(error("unsupported", message, owner.location, "give its value"))
            with self._element(expression.op, unit=_unit(expression.unit, owner)):
                for arg in expression.args:
                    self._expression(arg, prefix, owner)
        elif isinstance(expression, bool):
            self._leaf("bool", value=_boolean(expression))
        elif isinstance(expression, int):
            self._leaf("int", value=expression)
        else:
            self._leaf("float", value=_double(expression))


def _legal(attributes: Iterable[Attribute]) -> Iterator[Attribute]:
    """Wraps each attribute that SCRAM would refuse or that would not read back as it is."""
    seen: set[str] = set()
    for position, attribute in enumerate(attributes, 1):
        name, *texts = attribute
        reserved = name in words.EXTENSIONS or name.startswith(words.WRAPPED)
        safe = all(t and t == t.strip() and not _NOT_XML.search(t) for t in texts if t is not None)
        if safe and words.is_identifier(name) and not reserved and name not in seen:
            seen.add(name)
            yield attribute
        else:
            yield Attribute(f"{words.WRAPPED}{position}", json.dumps(attribute))


def _unit(unit: str | None, owner: Element) -> str | None:
    if unit is None or unit in words.UNITS:
        return unit
    message = f"MEF has no unit {unit}, which {owner.name} uses"
    fix = f"use one of {', '.join(words.UNITS)}"
    raise LossError(error("unwritable", message, owner.location, fix))


def _bounds(formula: Connective) -> dict[str, int | None]:
    return {key: getattr(formula, key) for key in words.CONNECTIVES[formula.op]}


def _depth(formula: Formula) -> int:
    return 1 + max(map(_depth, formula.args), default=0) if isinstance(formula, Connective) else 0


def _escaped(text: str) -> str:
    return _SPECIAL.sub(lambda match: _ESCAPES.get(match[0], "\ufffd"), text)


def _boolean(value: bool) -> str:
    return "true" if value else "false"


def _double(value: float) -> str:
    return repr(float(value)).replace("inf", "INF").replace("nan", "NaN")
