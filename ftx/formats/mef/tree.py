"""From XML text to a tree of located nodes.

The parser is expat because it knows every element's line. libxml2 keeps lines in 16 bits and
guesses the rest from neighbouring text.
"""

import re
from typing import NoReturn
from xml.parsers import expat

from ftx.formats.source import Source
from ftx.model.diagnostics import error
from ftx.model.errors import ModelError

_ENCODING = re.compile(rb"<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")
_ENTITY_USE = re.compile(
    r"<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|&(?!(?:amp|lt|gt|quot|apos);)([^\s#;&<>\"']+);", re.S
)


class Node(list["Node"]):
    """An XML element: the list of its children, with its own tag, attributes, line and text."""

    __slots__ = ("attrs", "line", "tag", "text")
    tag: str
    attrs: dict[str, str]
    line: int
    text: str


def new_node(tag: str, attrs: dict[str, str], line: int) -> Node:
    """An element with no content yet."""
    node = Node()
    node.tag, node.attrs, node.line, node.text = tag, attrs, line, ""
    return node


def parse(source: Source) -> Node:
    """The root element, or `ModelError`. Nothing but the source is ever opened."""
    text = _decoded(source)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [new_node("", {}, 0)]

    def start(tag: str, attrs: dict[str, str]) -> None:
        node = Node()  # `new_node`, inlined: this runs for every element
        node.tag = tag
        node.attrs = attrs
        node.line = parser.CurrentLineNumber
        node.text = ""
        stack[-1].append(node)
        stack.append(node)

    def characters(data: str) -> None:
        if not data.isspace() or stack[-1].tag == "label":
            stack[-1].text += data

    def refuse_parameter_entity(name: str, is_parameter: bool, *_: object) -> None:
        if is_parameter:
            _refuse_entities(source, [(f"%{name};", parser.CurrentLineNumber)])

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = lambda *_: _check_entities(source, text)
    parser.EntityDeclHandler = refuse_parameter_entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as problem:
        message = f"the XML is malformed at column {problem.offset + 1}: "
        message += expat.ErrorString(problem.code)
        fix = "correct the XML here; write & as &amp; and < as &lt; in text"
        unclosed = (expat.errors.XML_ERROR_TAG_MISMATCH, expat.errors.XML_ERROR_NO_ELEMENTS)
        if stack[1:] and expat.ErrorString(problem.code) in unclosed:
            fix = f"close the <{stack[-1].tag}> of line {stack[-1].line}"
        raise ModelError(error("malformed-xml", message, source.at(problem.lineno), fix)) from None
    finally:
        parser.StartElementHandler = parser.EntityDeclHandler = None  # frees the tree promptly
    return stack[0].pop()


def _decoded(source: Source) -> str:
    declared = _ENCODING.match(source.data)
    encoding = declared[1].decode() if declared else "utf-8"
    if encoding.lower().startswith("utf"):
        return source.text
    try:
        return source.data.decode(encoding)
    except (LookupError, UnicodeError):
        message = f"the file cannot be read in its declared encoding, {encoding}"
        raise ModelError(error("encoding", message, source.at(1), "save it as UTF-8")) from None


def _check_entities(source: Source, text: str) -> None:
    """Under a DOCTYPE, expat would drop an undeclared entity from an attribute without a word."""
    uses, line, position = [], 1, 0
    for match in _ENTITY_USE.finditer(text):
        if match[1]:
            line += text.count("\n", position, match.start())
            position = match.start()
            uses.append((match[0], line))
    if uses:
        _refuse_entities(source, uses)


def _refuse_entities(source: Source, uses: list[tuple[str, int]]) -> NoReturn:
    fix = "write the content in its place, or give the other file as a further model file"
    raise ModelError(
        *(
            error("xml-entity", f"the entity {name} is not expanded", source.at(line), fix)
            for name, line in uses
        )
    )
