"""Reads values from the nodes of MEF files, and records what is wrong with them."""

import re
from collections.abc import Collection

from ftx.core.diagnostics import Diagnostic, Location, error, note, warning
from ftx.core.wording import closest
from ftx.formats.mef.tree import Node
from ftx.model.formula import MAX_NESTING

_DOUBLE = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?|INF)|NaN", re.ASCII)
_INTEGER = re.compile(r"[+-]?\d{1,300}", re.ASCII)  # anything longer overflows a float
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


class Checks:
    """The diagnostics so far. A method that returns None has reported why."""

    def __init__(self) -> None:
        self.diagnostics: list[Diagnostic] = []
        self._noted: set[tuple[str, str]] = set()

    def error(self, node: Node, code: str, message: str, fix: str) -> None:
        """Records an error at the node."""
        self.diagnostics.append(error(code, message, Location(node.file, node.line), fix))

    def warn(self, node: Node, code: str, message: str, fix: str) -> None:
        """Records a warning at the node."""
        self.diagnostics.append(warning(code, message, Location(node.file, node.line), fix))

    def dialect(self, node: Node, message: str, fix: str) -> None:
        """Notes a departure from standard MEF, once in each file."""
        if (node.file, message) not in self._noted:
            self._noted.add((node.file, message))
            where = Location(node.file, node.line)
            self.diagnostics.append(note("mef-dialect", message, where, fix))

    def shape(self, node: Node, *allowed: str) -> None:
        """Refuses text and other XML attributes, since either may carry meaning (`negated`)."""
        for key in node.attrs:
            if key in allowed or key.partition(":")[0] in ("xmlns", "xml", "xsi"):
                continue
            if ":" in key:
                message = f"the attribute {key} of <{node.tag}> is not MEF, and is ignored"
                self.warn(
                    node, "foreign-attribute", message, "remove it, or make it an <attribute>"
                )
            else:
                takes = ", ".join(allowed) or "no attributes"
                message = f"<{node.tag}> has no attribute {key}"
                self.error(node, "unknown-attribute", message, f"remove it; it takes {takes}")
        if node.text and node.tag != "label":
            message = f"<{node.tag}> holds the text {node.text.strip()[:40]!r}"
            self.error(node, "unexpected-text", message, "remove it, or make it a comment")

    def leaf(self, node: Node, *allowed: str) -> None:
        """Like `shape`, for an element with no children."""
        self.shape(node, *allowed)
        for child in node:
            self.unexpected(child, f"inside <{node.tag}>", ())

    def unexpected(self, node: Node, place: str, expected: Collection[str]) -> None:
        """Reports an element that cannot be read where it stands."""
        near = closest(node.tag, expected, 0.75, fold=True)
        choices = f"use one of {', '.join(expected)}" if expected else "remove it"
        fix = f"did you mean <{near}>?" if near else choices
        if near and near != node.tag and near.lower() == node.tag.lower():
            fix += " XML tells capitals from small letters"
        self.error(node, "unknown-element", f"<{node.tag}> is not allowed {place}", fix)

    def only(self, node: Node, body: list[Node], what: str, optional: bool = False) -> Node | None:
        """The one element of a definition's body."""
        subject = f"<{node.tag}> {node.attrs.get('name', '')}".strip()
        for extra in body[1:]:
            message = f"{subject} holds one {what}, but <{extra.tag}> follows <{body[0].tag}>"
            self.error(extra, "extra-element", message, f"keep one {what}")
        if not body and not optional:
            self.error(node, "missing-element", f"{subject} has no {what}", f"add its {what}")
        return body[0] if body else None

    def among(self, node: Node, body: list[Node], *tags: str) -> list[Node]:
        """The elements of a body that have one of the tags. Others are reported."""
        for child in body:
            if child.tag not in tags:
                self.unexpected(child, f"inside <{node.tag}>", tags)
        return [child for child in body if child.tag in tags]

    def some(self, node: Node, body: list[Node], *tags: str) -> list[Node]:
        """Like `among`, for a body that must not be empty."""
        if not body:
            self.only(node, body, f"<{tags[0]}>")
        return self.among(node, body, *tags)

    def part(self, node: Node, body: list[Node], *tags: str, optional: bool = False) -> Node | None:
        """The one element of a body that has one of the tags, wherever it stands."""
        found = [child for child in body if child.tag in tags]
        return self.only(node, found, f"<{tags[0]}>", optional)

    def too_deep(self, node: Node, depth: int) -> bool:
        """Whether an operator inside `depth` others passes the limit on nesting."""
        if depth >= MAX_NESTING:
            message = f"<{node.tag}> is nested more than {MAX_NESTING} deep"
            self.error(
                node, "nesting-too-deep", message, "move inner parts to definitions of their own"
            )
        return depth >= MAX_NESTING

    def text(self, node: Node, key: str) -> str | None:
        """A required XML attribute, trimmed."""
        if value := node.attrs.get(key, "").strip():
            return value
        self.error(node, "missing-attribute", f"<{node.tag}> has no {key}", f'add {key}="…"')
        return None

    def choice(self, node: Node, key: str, choices: Collection[str]) -> str | None:
        """An optional XML attribute with few legal values."""
        if key not in node.attrs:
            return None
        value = node.attrs[key].strip()
        if value in choices:
            return value
        if value.lower() in choices:
            self.dialect(node, f"the {key} {value} has capitals", f"write {value.lower()}")
            return value.lower()
        message = f"{value!r} is not a valid {key} of <{node.tag}>"
        self.error(node, "invalid-value", message, f"use one of {', '.join(choices)}")
        return None

    def boolean(self, node: Node, key: str = "value") -> bool | None:
        """An xsd:boolean."""
        value = self.text(node, key) and self.choice(node, key, _BOOLEANS)
        return _BOOLEANS[value] if value else None

    def integer(self, node: Node, key: str = "value") -> int | None:
        """An xsd:integer."""
        value = self._number(node, key, _INTEGER, "a whole number", "2")
        return None if value is None else int(value)

    def double(self, node: Node, key: str = "value") -> float | None:
        """An xsd:double, which may be NaN or infinite."""
        value = self._number(node, key, _DOUBLE, "a number", "0.001 or 1e-3")
        if value and "d" in value.lower():
            self.dialect(node, "a number has Fortran's D before its exponent", "write E")
            value = value.lower().replace("d", "e")
        return None if value is None else float(value)

    def _number(
        self, node: Node, key: str, pattern: re.Pattern[str], what: str, example: str
    ) -> str | None:
        value = self.text(node, key)
        if value is None or pattern.fullmatch(value):
            return value
        message = f"the {key} {value[:40]!r} of <{node.tag}> is not {what}"
        if re.search(r"\d,\d", value):
            message += ": MEF has no decimal comma or thousands separator"
        self.error(node, "invalid-number", message, f"write it like {example}")
        return None
