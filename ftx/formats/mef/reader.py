"""From MEF files to a model: first the names in all files, then the definitions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.annotations import annotated
from ftx.formats.mef.checks import Checks
from ftx.formats.mef.degenerate import parse_notation, plain
from ftx.formats.mef.expressions import UNREADABLE, ExpressionReader
from ftx.formats.mef.formulas import FormulaReader
from ftx.formats.mef.names import Names, Scope, prefix_of
from ftx.formats.mef.outline import Declaration, flag, original_name, outline
from ftx.formats.mef.tree import Node, parse
from ftx.formats.source import Source
from ftx.model.diagnostics import Diagnostic, Location, error
from ftx.model.elements import BasicEvent, Container, Element, Gate, HouseEvent, Parameter
from ftx.model.errors import ModelError
from ftx.model.formula import Formula
from ftx.model.model import Model, merge

_SETTINGS = (words.CUTOFF, words.MISSION_TIME)


def read(sources: Sequence[Source]) -> Model:
    """The files as one model. Raises `ModelError` if any of them is not MEF at all."""
    names = Names()
    files: list[_File] = []
    fatal: list[Diagnostic] = []
    for source in sources:
        try:
            files.append(_File(source, names))
        except ModelError as problem:
            fatal.extend(problem.diagnostics)
    settings: dict[str, float] = {}
    models = [file.model(settings) for file in files]
    if fatal:  # validating the other files alone would report false undefined references
        raise ModelError(*fatal, *(d for model in models for d in model.diagnostics))
    model = merge(models)
    return replace(model, tops=tuple(dict.fromkeys(model.tops)))


class _File:
    """One file, between the two passes."""

    def __init__(self, source: Source, names: Names) -> None:
        self._root = root = parse(source)
        if root.tag != words.ROOT:
            message = f"the root element is <{root.tag}>, not <{words.ROOT}>"
            fix = f"give an Open-PSA model, enclosed in <{words.ROOT}>"
            raise ModelError(error("wrong-root", message, source.at(root.line), fix))
        self._names = names
        self._checks = checks = Checks(str(source.path))
        checks.shape(root, "name")
        self._parts = annotated(checks, root, (words.NAME, words.TOPS, *_SETTINGS))
        self._declarations = list(outline(checks, names, self._parts.body))
        self._readers: dict[Scope, tuple[FormulaReader, ExpressionReader]] = {}

    def model(self, settings: dict[str, float]) -> Model:
        """This file's part of the model. `settings` gathers those of all files."""
        checks, parts = self._checks, self._parts
        found: dict[type, list[Any]] = {
            kind: [] for kind in (Container, Gate, BasicEvent, HouseEvent, Parameter)
        }
        for declaration in self._declarations:
            if element := self._element(declaration):
                found[type(element)].append(element)
        self._settle(settings)
        tops = parts.extensions[words.TOPS].attrs["value"] if words.TOPS in parts.extensions else ""
        return Model(
            name=original_name(checks, parts) or self._root.attrs.get("name", "").strip() or None,
            label=parts.label,
            attributes=parts.attributes,
            containers=tuple(found[Container]),
            gates=tuple(found[Gate]),
            basic_events=tuple(found[BasicEvent]),
            house_events=tuple(found[HouseEvent]),
            parameters=tuple(found[Parameter]),
            tops=tuple(self._names.find("event", "", top) or top for top in tops.split()),
            cutoff=settings.get(words.CUTOFF),
            mission_time=settings.get(words.MISSION_TIME),
            files=(checks.file,),
            diagnostics=tuple(sorted(checks.diagnostics, key=lambda d: d.line or 0)),
        )

    def _settle(self, settings: dict[str, float]) -> None:
        for key in _SETTINGS:
            node = self._parts.extensions.get(key)
            if node is None or (value := self._checks.double(node)) is None:
                continue
            if key in settings and settings[key] != value:
                message = f"{key} is {value} here and {settings[key]} in an earlier file"
                self._checks.error(node, "conflicting-setting", message, "state it once")
            settings.setdefault(key, value)

    def _element(self, declaration: Declaration) -> Element | None:
        node, name, private, place, parts = declaration
        checks = self._checks
        common: dict[str, Any] = {
            "label": parts.label,
            "attributes": parts.attributes,
            "scope": place.scope,
            "private": private,
            "location": Location(checks.file, node.line),
        }
        if place.written not in self._readers:
            context = (checks, self._names, prefix_of(place.written))
            self._readers[place.written] = FormulaReader(*context), ExpressionReader(*context)
        formulas, expressions = self._readers[place.written]
        match node.tag:
            case "define-gate":
                body = checks.only(node, parts.body, "formula")
                formula = False if body is None else formulas.read(body)
                if words.FORMULA in parts.extensions:
                    formula = self._original(
                        parts.extensions[words.FORMULA], formula, place.written
                    )
                return Gate(name, formula, **common)
            case "define-basic-event":
                body = checks.only(node, parts.body, "expression", optional=True)
                expression = None if body is None else expressions.read(body)
                initiator = flag(checks, parts, words.INITIATOR)
                bare = body is None and not (initiator or parts.label or parts.attributes)
                if flag(checks, parts, words.GENERATED) and bare:
                    return None
                return BasicEvent(name, expression, initiator, **common)
            case "define-house-event":
                body = checks.only(node, parts.body, "constant", optional=True)
                if body is not None and body.tag != "constant":
                    checks.unexpected(body, "in a house event", ("constant",))
                    body = None
                return HouseEvent(name, body is not None and formulas.read(body) is True, **common)
            case "define-parameter":
                body = checks.only(node, parts.body, "expression")
                value = UNREADABLE if body is None else expressions.read(body)
                return Parameter(name, value, checks.choice(node, "unit", words.UNITS), **common)
        return Container(name, **common)

    def _original(self, attribute: Node, formula: Formula, scope: Scope) -> Formula:
        """The degenerate formula that a plain one replaced, unless the gate was edited since."""
        node = parse_notation(attribute.attrs["value"], attribute.line)
        if node is not None:
            checks = Checks(self._checks.file)
            original = FormulaReader(checks, self._names, prefix_of(scope)).read(node)
            if not checks.diagnostics and plain(original) == formula:
                return original
        message = f"{words.FORMULA} does not match the gate's formula and is ignored"
        self._checks.warn(attribute, "stale-attribute", message, "remove the attribute")
        return formula
