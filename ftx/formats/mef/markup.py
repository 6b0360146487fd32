"""XML text, one element a line, with MEF's labels and attributes."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ftx.core.diagnostics import error
from ftx.core.errors import LossError
from ftx.formats.mef import vocabulary as words
from ftx.model.elements import Attribute, Element
from ftx.model.model import Model

_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_ESCAPES |= {blank: f"&#{ord(blank)};" for blank in "\t\n\r"}
_SPECIAL = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class XmlMarkup:
    """The lines written so far. An XML attribute whose value is None is left out."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.indent = ""

    def leaf(self, tag: str, /, **attrs: object) -> None:
        """An element with no content."""
        pairs = (f' {k}="{escaped(str(v))}"' for k, v in attrs.items() if v is not None)
        self.lines.append(f"{self.indent}<{tag}{''.join(pairs)}/>")

    @contextmanager
    def element(self, tag: str, /, **attrs: object) -> Iterator[None]:
        """An element around what the block writes."""
        self.leaf(tag, **attrs)
        indent, count = self.indent, len(self.lines)
        self.indent += "  "
        yield
        self.indent = indent
        if len(self.lines) > count:
            self.lines[count - 1] = self.lines[count - 1].removesuffix("/>") + ">"
            self.lines.append(f"{indent}</{tag}>")

    @contextmanager
    def annotated(
        self, tag: str, owner: Element | Model, extensions: dict[str, str], /, **attrs: object
    ) -> Iterator[None]:
        """An element that opens with a label and attributes. The block may add to `extensions`."""
        with self.element(tag, **attrs):
            start = len(self.lines)
            yield
            if owner.label or owner.attributes or extensions:
                body = self.lines[start:]
                del self.lines[start:]
                self._annotations(owner, extensions)
                self.lines += body

    def _annotations(self, owner: Element | Model, extensions: dict[str, str]) -> None:
        if owner.label and owner.label.strip():
            self.lines.append(f"{self.indent}<label>{escaped(owner.label)}</label>")
        if owner.attributes or extensions:
            with self.element("attributes"):
                for name, value, type_ in _legal(owner.attributes):
                    self.leaf("attribute", name=name, value=value, type=type_)
                for name, value in extensions.items():
                    self.leaf("attribute", name=name, value=value)


def _legal(attributes: Iterable[Attribute]) -> Iterator[Attribute]:
    """Wraps each attribute that SCRAM would refuse or that would not read back as it is."""
    seen: set[str] = set()
    for position, attribute in enumerate(attributes, 1):
        name, *texts = attribute
        reserved = name in words.EXTENSIONS or name.startswith((words.WRAPPED, words.PLANT))
        safe = all(t and t == t.strip() and not _NOT_XML.search(t) for t in texts if t is not None)
        if safe and words.is_identifier(name) and not reserved and name not in seen:
            seen.add(name)
            yield attribute
        else:
            yield Attribute(f"{words.WRAPPED}{position}", json.dumps(attribute))


def exact(text: str, owner: Element) -> str:
    """A name that must come back as it is. Raises `LossError` if XML cannot hold it."""
    if _NOT_XML.search(text):
        message = f"XML cannot hold the control character in the name {text!r}"
        raise LossError(error("unwritable", message, owner.location, "rename it"))
    return text


def escaped(text: str) -> str:
    """The text as XML holds it, in an attribute or between tags."""
    return _SPECIAL.sub(lambda match: _ESCAPES.get(match[0], "\ufffd"), text)


def boolean(value: bool) -> str:
    """An xsd:boolean."""
    return "true" if value else "false"


def double(value: float) -> str:
    """An xsd:double that reads back as the same number."""
    return repr(float(value)).replace("inf", "INF").replace("nan", "NaN")
