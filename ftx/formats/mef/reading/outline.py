"""The first pass over a file: its containers, and the name of every definition in them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ftx.core.diagnostics import Location
from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.reading.annotations import Annotated, annotated, flag, table, verbatim
from ftx.formats.mef.reading.checks import Checks
from ftx.formats.mef.reading.names import Scope, ScopedNames, prefix_of
from ftx.formats.mef.tree import Node

_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_ANYWHERE = ("define-CCF-group", "define-substitution")
_MEMBERS = ("define-gate", *_DATA, "define-component", *_ANYWHERE)
_GLOBAL = (
    *("define-event-tree", "define-initiating-event", "define-initiating-event-group"),
    *("define-rule", "define-consequence", "define-consequence-group", "define-alignment"),
    *("define-extern-library", "define-extern-function"),
)
_CONTENTS = {
    words.ROOT: ("define-fault-tree", "model-data", *_GLOBAL, *_ANYWHERE),
    "model-data": _DATA,
    "define-fault-tree": _MEMBERS,
    "define-component": _MEMBERS,
}
# The definitions that are parts of another.
_PARTS = {
    "define-event-tree": ("define-functional-event", "define-sequence", "define-branch"),
    "define-alignment": ("define-phase",),
}
_CONTAINERS = ("define-fault-tree", "define-component")
_ROLES = ("public", "private")
_PLACED = (words.NAME, words.SCOPE, words.ROLE)
_LOGIC = (*_PLACED, words.FORMULAS)
# Each definition's XML attributes, and the ftx attributes that it may carry.
_DEFINITIONS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "define-fault-tree": (("name",), (words.NAME, words.GENERATED)),
    "define-component": (("name", "role"), (words.NAME,)),
    "define-gate": (("name", "role"), (words.NAME, words.FORMULA)),
    "define-basic-event": (
        ("name", "role"),
        (words.NAME, words.INITIATOR, words.FREQUENCY, words.GENERATED),
    ),
    "define-house-event": (("name", "role"), (words.NAME,)),
    "define-parameter": (("name", "role", "unit"), (words.NAME,)),
    "define-CCF-group": (("name", "model"), (*_PLACED, words.MEMBERS)),
    "define-substitution": (("name", "type"), (*_LOGIC, words.GENERATED, words.TYPE)),
    "define-extern-library": (("name", "path", "system", "decorate"), _PLACED),
    "define-extern-function": (("name", "symbol", "library"), (*_PLACED, words.SYMBOL)),
    "define-initiating-event": (("name", "event-tree"), (*_PLACED, words.FREQUENCY)),
    "define-initiating-event-group": (("name", "event-tree"), _PLACED),
    "define-event-tree": (("name",), _LOGIC),
    "define-functional-event": (("name",), _PLACED),
    "define-sequence": (("name",), _LOGIC),
    "define-branch": (("name",), _LOGIC),
    "define-rule": (("name",), (*_LOGIC, words.GENERATED)),
    "define-consequence": (("name",), _PLACED),
    "define-consequence-group": (("name",), _PLACED),
    "define-alignment": (("name",), _PLACED),
    "define-phase": (("name", "time-fraction"), _LOGIC),
}


class Place(NamedTuple):
    """The inside of a container: its path as the file spells it and as the model does."""

    written: Scope = ()
    scope: Scope = ()
    private: bool = False


class Declaration(NamedTuple):
    """A definition whose body has not been read.

    `inner` has the definitions that are parts of it, and `members` the names of the events that
    a CCF group defines, by their spelling.
    """

    node: Node
    written: str
    name: str
    private: bool
    place: Place
    parts: Annotated
    inner: tuple["Declaration", ...] = ()
    members: dict[str, str] | None = None

    def common(self) -> dict[str, Any]:
        """The fields that every element has, apart from its name."""
        return {
            "label": self.parts.label,
            "attributes": self.parts.attributes,
            "scope": self.place.scope,
            "private": self.private,
            "location": Location(self.node.file, self.node.line),
        }


def outline(
    checks: Checks, names: ScopedNames, root: Node, body: list[Node]
) -> Iterator[Declaration]:
    """The definitions under the root, in the order written. Enters each in `names`."""
    xfta = root.tag == words.XFTA_ROOT
    for again in [node for node in body if node.tag == "model-data"][1:2]:
        checks.dialect(again, "<model-data> is repeated, and all are read", "join them into one")
    stack = [(words.ROOT, Place(), iter(body))]
    while stack:
        parent, place, rest = stack[-1]
        for node in rest:
            if node.tag not in _CONTENTS[parent]:
                _misplaced(checks, node, parent)
            if node.tag == "model-data":
                checks.shape(node)
                stack.append((node.tag, place, iter(node)))
                break
            if node.tag not in _DEFINITIONS:
                continue
            found = _declaration(checks, node, place, xfta)
            if node.tag not in _CONTAINERS:
                if found.written:
                    kind = node.tag.removeprefix("define-")
                    names.declare(kind, place.written, found.written, found.private, found.name)
                if node.tag in _PARTS:
                    found = _with_parts(checks, names, found, xfta)
                elif node.tag == "define-CCF-group":
                    found = _with_members(checks, names, found, xfta)
                if found.written or node.tag == "define-substitution":
                    yield found
            elif not checks.too_deep(node, len(place.written)):
                scope = place.scope
                if not flag(checks, found.parts, words.GENERATED):
                    scope = (*scope, found.name)
                    yield found
                inside = Place((*place.written, found.written), scope, found.private)
                stack.append((node.tag, inside, iter(found.parts.body)))
                break
        else:
            stack.pop()


def _with_parts(checks: Checks, names: ScopedNames, whole: Declaration, xfta: bool) -> Declaration:
    tags = _PARTS[whole.node.tag]
    inner = [_declaration(checks, n, Place(), xfta) for n in whole.parts.body if n.tag in tags]
    for part in inner:
        kind = part.node.tag.removeprefix("define-")
        names.declare(kind, (whole.written,), part.written, False, part.name)
    return whole._replace(inner=tuple(part for part in inner if part.written))


def _with_members(
    checks: Checks, names: ScopedNames, group: Declaration, xfta: bool
) -> Declaration:
    """A group defines its members, in its own scope and with its own role."""
    replaced, members = table(checks, group.parts, words.MEMBERS), {}
    prefix = prefix_of(group.place.scope) if group.private else ""
    for node in (n for each in group.parts.body if each.tag == "members" for n in each):
        if node.tag == "basic-event" and (written := node.attrs.get("name", "").strip()):
            _check_name(checks, node, written, xfta)
            name = members[written] = replaced.get(written, prefix + written)
            names.declare("basic-event", group.place.written, written, group.place.private, name)
    return group._replace(members=members)


def _misplaced(checks: Checks, node: Node, parent: str) -> None:
    if parent == words.ROOT and node.tag in ("define-gate", *_DATA):
        message = "definitions stand outside any container, as XFTA allows, and are read as public"
        checks.dialect(node, message, "move them into <define-fault-tree> or <model-data>")
    elif homes := [f"<{tag}>" for tag, tags in (_CONTENTS | _PARTS).items() if node.tag in tags]:
        message = f"<{node.tag}> is not allowed inside <{parent}>"
        checks.error(node, "misplaced-element", message, f"move it into {' or '.join(homes)}")
    else:
        checks.unexpected(node, f"inside <{parent}>", _CONTENTS[parent])


def _check_name(checks: Checks, node: Node, written: str, xfta: bool) -> None:
    if not written or words.is_identifier(written):
        return
    fix = "start with a letter or _, then use letters, digits, _ and single inner hyphens"
    if xfta and all(map(words.is_identifier, written.split("."))):
        checks.dialect(node, "names hold dots, as XFTA allows, and are read whole", fix)
    else:
        message = f"{written!r} is not a MEF identifier, so other tools may refuse it"
        checks.warn(node, "invalid-name", message, fix)


def _declaration(checks: Checks, node: Node, place: Place, xfta: bool) -> Declaration:
    keys, extensions = _DEFINITIONS[node.tag]
    checks.shape(node, *keys)
    parts = annotated(checks, node, extensions)
    nameless = node.tag == "define-substitution" and "name" not in node.attrs
    written = "" if nameless else checks.text(node, "name") or ""
    _check_name(checks, node, written, xfta)
    role = checks.choice(node, "role", _ROLES)
    private = role == "private" if role else place.private
    if private and not place.scope and node.tag not in _CONTAINERS:
        message = f"{written} is in no fault tree, so it is read as public"
        checks.warn(node, "private-outside-tree", message, "remove its role")
        private = False
    name = written
    if parts.extensions:
        name = verbatim(checks, parts, words.NAME) or written
        if scope := table(checks, parts, words.SCOPE):
            place = place._replace(scope=tuple(scope.values()))
        if words.ROLE in parts.extensions:
            private = checks.choice(parts.extensions[words.ROLE], "value", _ROLES) == "private"
        if node.tag == "define-substitution" and flag(checks, parts, words.GENERATED):
            name = ""
    if private and name and node.tag not in _CONTAINERS and words.SCOPE not in parts.extensions:
        name = ".".join((*place.scope, name))
    return Declaration(node, written, name, private, place, parts)
