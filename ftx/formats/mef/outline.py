"""The first pass over a file: its containers, and the name of every definition in them."""

from collections.abc import Iterator
from typing import NamedTuple

from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.annotations import Annotated, annotated
from ftx.formats.mef.checks import Checks
from ftx.formats.mef.names import Names, Scope
from ftx.formats.mef.tree import Node

_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_MEMBERS = ("define-gate", *_DATA, "define-component")
_CONTENTS = {
    words.ROOT: ("define-fault-tree", "model-data"),
    "model-data": _DATA,
    "define-fault-tree": _MEMBERS,
    "define-component": _MEMBERS,
}
# Each definition's XML attributes, and the ftx attributes that it may carry.
_DEFINITIONS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "define-fault-tree": (("name",), (words.NAME, words.GENERATED)),
    "define-component": (("name", "role"), (words.NAME,)),
    "define-gate": (("name", "role"), (words.NAME, words.FORMULA)),
    "define-basic-event": (("name", "role"), (words.NAME, words.INITIATOR, words.GENERATED)),
    "define-house-event": (("name", "role"), (words.NAME,)),
    "define-parameter": (("name", "role", "unit"), (words.NAME,)),
}


class Place(NamedTuple):
    """The inside of a container: its path as the file spells it and as the model does."""

    written: Scope = ()
    scope: Scope = ()
    private: bool = False


class Declaration(NamedTuple):
    """A definition whose body has not been read."""

    node: Node
    name: str
    private: bool
    place: Place
    parts: Annotated


def outline(checks: Checks, names: Names, body: list[Node]) -> Iterator[Declaration]:
    """The definitions under the root, in the order written. Enters each in `names`."""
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
            written, found = _declaration(checks, node, place)
            if node.tag not in _CONTENTS:
                if written:
                    kind = node.tag.removeprefix("define-")
                    names.declare(kind, place.written, written, found.private, found.name)
                    yield found
            elif not checks.too_deep(node, len(place.written)):
                scope = place.scope
                if not flag(checks, found.parts, words.GENERATED):
                    scope = (*scope, found.name)
                    yield found
                inside = Place((*place.written, written), scope, found.private)
                stack.append((node.tag, inside, iter(found.parts.body)))
                break
        else:
            stack.pop()


def flag(checks: Checks, parts: Annotated, extension: str) -> bool:
    """Whether a Boolean ftx attribute is present and true."""
    return extension in parts.extensions and bool(checks.boolean(parts.extensions[extension]))


def original_name(checks: Checks, parts: Annotated) -> str | None:
    """The name that a writer had to replace, with any blanks it had."""
    node = parts.extensions.get(words.NAME)
    return node.attrs["value"] if node is not None and checks.text(node, "value") else None


def _misplaced(checks: Checks, node: Node, parent: str) -> None:
    if homes := [f"<{tag}>" for tag, contents in _CONTENTS.items() if node.tag in contents]:
        message = f"<{node.tag}> is not allowed inside <{parent}>"
        checks.error(node, "misplaced-element", message, f"move it into {' or '.join(homes)}")
    else:
        unsupported = words.UNSUPPORTED_DEFINITIONS
        checks.unexpected(node, f"inside <{parent}>", _CONTENTS[parent], unsupported)


def _declaration(checks: Checks, node: Node, place: Place) -> tuple[str, Declaration]:
    keys, extensions = _DEFINITIONS[node.tag]
    checks.shape(node, *keys)
    parts = annotated(checks, node, extensions)
    written = checks.text(node, "name") or ""
    if written and not words.is_identifier(written):
        message = f"{written!r} is not a MEF identifier, so other tools may refuse it"
        fix = "start with a letter or _, then use letters, digits, _ and single inner hyphens"
        checks.warn(node, "invalid-name", message, fix)
    role = checks.choice(node, "role", ("public", "private"))
    private = role == "private" if role else place.private
    if private and not place.scope and node.tag not in _CONTENTS:
        message = f"{written} is in no fault tree, so it is read as public"
        checks.warn(node, "private-outside-tree", message, "remove its role")
        private = False
    name = original_name(checks, parts) or written
    if private and node.tag not in _CONTENTS:
        name = ".".join((*place.scope, name))
    return written, Declaration(node, name, private, place, parts)
