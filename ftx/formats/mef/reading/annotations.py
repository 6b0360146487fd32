"""Reads the label and attributes that open a definition."""

from typing import NamedTuple

from ftx.formats.mef.reading.checks import Checks
from ftx.formats.mef.tree import Node
from ftx.formats.mef.vocabulary import EXTENSIONS, PLANT, WRAPPED
from ftx.model.elements import Attribute


class Annotated(NamedTuple):
    """A definition's children, sorted. `extensions` holds ftx's own attributes by name."""

    label: str | None
    attributes: tuple[Attribute, ...]
    extensions: dict[str, Node]
    body: list[Node]


def annotated(checks: Checks, node: Node, understood: tuple[str, ...]) -> Annotated:
    """Splits the children. `understood` names the ftx attributes that this definition may have."""
    labels: list[Node] = []
    attributes: list[Attribute] = []
    extensions: dict[str, Node] = {}
    body: list[Node] = []
    for child in node:
        if child.tag == "label":
            checks.leaf(child)
            labels.append(child)
        elif child.tag == "attributes":
            checks.shape(child)
            for item in child:
                if (attribute := _attribute(checks, item)) is None:
                    continue
                kind = PLANT if attribute.name.startswith(PLANT) else attribute.name
                if kind in understood and attribute.name not in extensions:
                    extensions[attribute.name] = item
                elif attribute.name in EXTENSIONS or kind == PLANT:
                    message = f"{attribute.name} is repeated, or has no meaning on <{node.tag}>"
                    checks.error(item, "unknown-attribute", message, "remove it")
                elif attribute.name.startswith(WRAPPED):
                    attributes.append(_unwrapped(attribute))
                else:
                    attributes.append(attribute)
        else:
            body.append(child)
    label = None
    if labels:
        checks.only(node, labels, "label")
        label = labels[0].text.strip() or None
    return Annotated(label, tuple(attributes), extensions, body)


def flag(checks: Checks, parts: Annotated, extension: str) -> bool:
    """Whether a Boolean ftx attribute is present and true."""
    return extension in parts.extensions and bool(checks.boolean(parts.extensions[extension]))


def verbatim(checks: Checks, parts: Annotated, extension: str) -> str | None:
    """The value of an ftx attribute, with any blanks it has."""
    node = parts.extensions.get(extension)
    return node.attrs["value"] if node is not None and checks.text(node, "value") else None


def table(checks: Checks, parts: Annotated, extension: str) -> dict[str, str]:
    """An ftx attribute whose value is a JSON object of strings."""
    if (node := parts.extensions.get(extension)) is None:
        return {}
    found = _json(node.attrs["value"])
    if isinstance(found, dict) and all(isinstance(v, str) and v for v in found.values()):
        return found
    message = f"{extension} is not a JSON object of strings"
    checks.error(node, "invalid-value", message, "restore the attribute, or remove it")
    return {}


def _json(text: str) -> object:
    import json

    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def _attribute(checks: Checks, node: Node) -> Attribute | None:
    if node.tag != "attribute":
        checks.unexpected(node, "inside <attributes>", ("attribute",))
        return None
    checks.leaf(node, "name", "value", "type")
    name = checks.text(node, "name")
    value = node.attrs["value"] if "value" in node.attrs else checks.text(node, "value")
    if name is None or value is None:
        return None
    return Attribute(name, value.strip(), node.attrs.get("type", "").strip() or None)


def _unwrapped(attribute: Attribute) -> Attribute:
    """An attribute that MEF could not hold as it was: its value is [name, value, type] in JSON."""
    match _json(attribute.value):
        case [str(name), str(value), str() | None as type_]:
            return Attribute(name, value, type_)
    return attribute
