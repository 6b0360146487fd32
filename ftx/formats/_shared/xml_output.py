"""What all writers of XML share. lxml does the markup."""

import re

from lxml import etree

XmlElement = etree._Element
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def legal(value: object) -> str:
    """The value as text, with a mark for each character that XML cannot hold."""
    return NOT_XML.sub("\ufffd", str(value))


def add(parent: XmlElement | None, tag: str, /, **attrs: object) -> XmlElement:
    """A new last child, or a root. An attribute whose value is None is left out."""
    element = etree.Element(tag) if parent is None else etree.SubElement(parent, tag)
    for key, value in attrs.items():
        if value is not None:
            element.set(key, legal(value))
    return element


def serialised(root: XmlElement) -> str:
    """A whole document, one element a line."""
    etree.indent(root)
    return f"{DECLARATION}{etree.tostring(root, encoding='unicode')}\n"
