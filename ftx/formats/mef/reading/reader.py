"""From MEF files to a model: first the names in all files, then the definitions."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ftx.core.diagnostics import Diagnostic, Location, error
from ftx.core.errors import ModelError
from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.reading.annotations import annotated, flag, table, verbatim
from ftx.formats.mef.reading.checks import Checks
from ftx.formats.mef.reading.context import ReadingContext
from ftx.formats.mef.reading.names import Scope, ScopedNames, prefix_of
from ftx.formats.mef.reading.outline import Declaration, outline
from ftx.formats.mef.tree import Node, new_node, parse
from ftx.formats.source import Source
from ftx.model.elements import BasicEvent, Container, Element, Gate, HouseEvent, Parameter
from ftx.model.model import Model, merge

_SETTINGS = (words.CUTOFF, words.MAX_ORDER, words.MISSION_TIME)
_WHOLE_PARTS = ("define-event-tree", "define-fault-tree")
_FIELDS = {
    "define-fault-tree": "containers",
    "define-component": "containers",
    "define-extern-library": "extern_libraries",
} | {
    f"define-{kind}": f"{kind.lower().replace('-', '_')}s"
    for kind in (
        *(*words.EVENT_KINDS, "parameter", "CCF-group", "substitution", "extern-function"),
        *("initiating-event", "initiating-event-group", "event-tree", "rule"),
        *("consequence", "consequence-group", "alignment"),
    )
}
"""The field of `Model` that takes each kind of definition."""


def read(sources: Sequence[Source]) -> Model:
    """The files as one model. Raises `ModelError` if any of them is not MEF at all."""
    checks, names = Checks(), ScopedNames()
    roots, paths, fatal = _load(sources, checks)
    files = [_File(root, checks, names) for root in roots]
    settings: dict[str, float] = {}
    models = [file.model(settings) for file in files]
    rank = {path: position for position, path in enumerate(paths)}
    diagnostics = sorted(
        dict.fromkeys(checks.diagnostics), key=lambda d: (rank.get(d.file or "", 0), d.line or 0)
    )
    if fatal:  # validating the other files alone would report false undefined references
        raise ModelError(*dict.fromkeys((*fatal, *diagnostics)))
    model = merge(models)
    tops = tuple(dict.fromkeys(model.tops))
    return replace(model, tops=tops, files=paths, diagnostics=tuple(diagnostics))


def _load(
    sources: Sequence[Source], checks: Checks
) -> tuple[list[Node], tuple[str, ...], list[Diagnostic]]:
    """The root of each file that is a model, the paths of all files read, and fatal problems."""
    roots: dict[Path, Node] = {}
    paths: dict[Path, str] = {}
    failures: dict[Path, Sequence[Diagnostic]] = {}
    includes = None
    located = [(Path(os.path.realpath(source.path)), source) for source in sources]
    for real, source in located:
        paths.setdefault(real, str(source.path))
    for real, source in located:
        if real in roots or (includes and real in includes.absorbed):
            continue
        try:
            document = parse(source)
        except ModelError as problem:
            failures[real] = problem.diagnostics
            continue
        root = document.root
        if root.tag in _WHOLE_PARTS:
            message = f"<{root.tag}> is the root, as RAVEN writes it, and is read as a model"
            checks.dialect(root, message, f"enclose it in <{words.ROOT}>")
            root, part = new_node(words.ROOT, {}, root), root
            root.append(part)
        if root.tag not in words.ROOTS:
            message = f"the root element is <{root.tag}>, not <{words.ROOT}>"
            fix = f"give an Open-PSA model, enclosed in <{words.ROOT}>"
            failures[real] = [error("wrong-root", message, Location(root.file, root.line), fix)]
            continue
        roots[real] = root
        if document.has_includes:
            from ftx.formats.mef.reading.includes import Includes

            includes = includes or Includes(checks, roots, paths)
            includes.follow(source.path, document)
    if includes:
        for real in includes.absorbed:  # named by the user too, but already part of another file
            roots.pop(real, None)
            failures.pop(real, None)
    fatal = [problem for problems in failures.values() for problem in problems]
    return list(roots.values()), tuple(paths.values()), fatal


class _File:
    """One file with the pieces that it includes, between the two passes."""

    def __init__(self, root: Node, checks: Checks, names: ScopedNames) -> None:
        self._root = root
        self._names = names
        self._checks = checks
        if root.tag == words.XFTA_ROOT:
            message = f"the root <{root.tag}> is XFTA's, and is read as <{words.ROOT}>"
            checks.dialect(root, message, f"write <{words.ROOT}>")
        checks.shape(root, "name", *(["pure"] if root.tag == words.XFTA_ROOT else []))
        understood = (words.NAME, words.TOPS, words.STATES, words.PLANT, *_SETTINGS)
        self._parts = annotated(checks, root, understood)
        self._states = table(checks, self._parts, words.STATES)
        self._declarations = list(outline(checks, names, root, self._parts.body))
        self._contexts: dict[Scope, ReadingContext] = {}

    def model(self, settings: dict[str, float]) -> Model:
        """This file's part of the model. `settings` gathers those of all files."""
        parts = self._parts
        found: dict[str, list[Element]] = {field: [] for field in _FIELDS.values()}
        for declaration in self._declarations:
            field = _FIELDS.get(declaration.node.tag)  # none for a misplaced part of another
            if field and (element := self._element(declaration)):
                found[field].append(element)
        self._settle(settings)
        tops = parts.extensions[words.TOPS].attrs["value"] if words.TOPS in parts.extensions else ""
        name = verbatim(self._checks, parts, words.NAME) or self._root.attrs.get("name", "").strip()
        lists: dict[str, Any] = {field: tuple(elements) for field, elements in found.items()}
        model = Model(
            name=name or None,
            label=parts.label,
            attributes=parts.attributes,
            tops=tuple(self._names.find("event", "", top) or top for top in tops.split()),
            cutoff=settings.get(words.CUTOFF),
            max_order=int(settings[words.MAX_ORDER]) if words.MAX_ORDER in settings else None,
            mission_time=settings.get(words.MISSION_TIME),
            **lists,
        )
        held = [node for key, node in parts.extensions.items() if key.startswith(words.PLANT)]
        marks = (each.name for x in (*model.rules, *model.substitutions) for each in x.attributes)
        if held or words.COPY in marks:
            from ftx.formats.mef.plant import restored

            return restored(model, held, self._checks)
        return model

    def _settle(self, settings: dict[str, float]) -> None:
        for key in _SETTINGS:
            node = self._parts.extensions.get(key)
            if node is None or (value := self._checks.double(node)) is None:
                continue
            if key == words.MAX_ORDER and not float(value).is_integer():
                message = f"{key} is {value}, which is not a whole number"
                self._checks.error(node, "invalid-cutoff", message, "write a number such as 6")
                continue
            if key in settings and settings[key] != value:
                message = f"{key} is {value} here and {settings[key]} in an earlier file"
                self._checks.error(node, "conflicting-settings", message, "state it once")
            settings.setdefault(key, value)

    def _element(self, found: Declaration) -> Element | None:
        checks, node, name, parts = self._checks, found.node, found.name, found.parts
        scope = found.place.written
        if scope not in self._contexts:
            self._contexts[scope] = ReadingContext(
                checks, self._names, self._states, prefix_of(scope)
            )
        context = self._contexts[scope]
        match node.tag:
            case "define-gate":
                body = checks.only(node, parts.body, "formula")
                formula = False if body is None else context.formulas.read(body)
                if (attribute := parts.extensions.get(words.FORMULA)) is not None:
                    formula = context.original(attribute, attribute.attrs["value"], formula)
                return Gate(name, formula, **found.common())
            case "define-basic-event":
                body = checks.only(node, parts.body, "expression", optional=True)
                expression = None if body is None else context.expressions.read(body)
                expression = context.frequency(name, parts, expression)
                initiator = flag(checks, parts, words.INITIATOR)
                bare = expression is None and not (initiator or parts.label or parts.attributes)
                if flag(checks, parts, words.GENERATED) and bare:
                    return None
                return BasicEvent(name, expression, initiator, **found.common())
            case "define-house-event":
                body = checks.only(node, parts.body, "constant", optional=True)
                state = body is not None and context.formulas.constant(body)
                return HouseEvent(name, state, **found.common())
            case "define-parameter":
                value = context.expressions.inside(node, parts.body)
                unit = checks.choice(node, "unit", words.UNITS)
                return Parameter(name, value, unit, **found.common())
            case "define-fault-tree" | "define-component":
                return Container(name, **found.common())
        from ftx.formats.mef.reading import extras  # plain fault trees never load these

        if reader := extras.READERS.get(node.tag):
            return reader(context, found)
        from ftx.formats.mef.reading import event_trees

        return event_trees.READERS[node.tag](context, found)
