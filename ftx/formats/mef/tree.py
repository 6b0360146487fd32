"""From XML text to a tree of located nodes.

The parser is expat because it knows every element's line. libxml2 keeps lines in 16 bits and
guesses the rest from neighbouring text.
"""

import re
from collections.abc import Collection
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from ftx.core.checkpoints import checkpoint
from ftx.core.diagnostics import error
from ftx.core.errors import ModelError
from ftx.formats.source import Source

ENTITY = "&entity"
"""The tag that stands for a use of a file entity. No XML element can have it."""

MAX_DEPTH = 10_000
"""Of elements of any kind. Formulas and instructions have a lower limit of their own."""
MAX_DEFAULTS = 1000
"""Characters in a DOCTYPE's attribute defaults, which are copied to every element."""

_INCLUDE = r"<(?:[^\s<>:]+:)?include[\s/>]"
_MARKUP = re.compile(
    r"<!\[CDATA\[.*?(?:]]>|\Z)|<[^<>]*+>|\A\s++|(?<=>)\s++(?=<(?!/label|!\[)|\Z)", re.S
)
_BLANK = re.compile(r"""(\A<!\[CDATA.*|"[^"]*"?|'[^']*'?)|\xa0""", re.S)
_ENTITY_USE = re.compile(
    r"<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|&(?!(?:amp|lt|gt|quot|apos);)([^\s#;&<>\"']+);", re.S
)


class Node(list["Node"]):
    """An XML element: the list of its children, with its own tag, attributes, place and text."""

    __slots__ = ("attrs", "file", "line", "tag", "text")
    tag: str
    attrs: dict[str, str]
    file: str
    line: int
    text: str


def new_node(tag: str, attrs: dict[str, str], at: Node) -> Node:
    """An element with no content yet, in the place of another."""
    node = Node()
    node.tag, node.attrs, node.file, node.line, node.text = tag, attrs, at.file, at.line, ""
    return node


def relocate(node: Node, at: Node) -> Node:
    """Gives the node, and all in it, the place of another."""
    stack = [node]
    while stack:
        item = stack.pop()
        item.file, item.line = at.file, at.line
        stack.extend(item)
    return node


class XmlDocument(NamedTuple):
    """A parsed file. `entities` has the address of each file entity that it declares."""

    root: Node
    entities: dict[str, str]
    has_includes: bool


def parse(source: Source, entities: Collection[str] | None = None) -> XmlDocument:
    """The file's elements, or `ModelError`. Nothing but the source is ever opened.

    A use of a file entity becomes an `ENTITY` node. Given the names of the `entities` in force,
    the source is read as the content of one: any number of elements, under a root of no meaning.
    """
    text, file = _decoded(source), str(source.path)
    if entities is not None:
        text = _enclosed(text, entities)
    declared: dict[str, str] = {}
    uses: dict[str, list[int]] = {}
    defaults = 0
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [Node()]
    stack[0].tag = ""

    def start(tag: str, attrs: dict[str, str]) -> None:
        checkpoint()
        node = Node()  # `new_node`, inlined: this runs for every element
        node.tag = tag
        node.attrs = attrs
        node.file = file
        node.line = parser.CurrentLineNumber
        node.text = ""
        stack[-1].append(node)
        stack.append(node)
        if len(stack) > MAX_DEPTH + 1:
            message = f"elements are nested more than {MAX_DEPTH:,} deep"
            fix = "move inner parts to definitions of their own"
            raise ModelError(error("nesting-too-deep", message, source.at(node.line), fix))

    def attribute(_tag: str, name: str, _kind: str, default: str | None, _needed: int) -> None:
        nonlocal defaults
        defaults += 0 if default is None else len(name) + len(default)
        if defaults > MAX_DEFAULTS:
            message = f"the DOCTYPE's attribute defaults pass {MAX_DEFAULTS:,} characters"
            where = source.at(parser.CurrentLineNumber)
            raise ModelError(error("xml-entity", message, where, "write them in the elements"))

    def characters(data: str) -> None:
        if not data.isspace() or stack[-1].tag == "label":
            stack[-1].text += data

    def declare(name: str, is_parameter: bool, *parts: str | None) -> None:
        _, _, address, _, notation = parts
        if is_parameter:
            _refuse_entities(source, {f"%{name};": [parser.CurrentLineNumber]})
        if address is not None and notation is None:
            declared[name] = address
        elif f"&{name};" in uses:  # at once, since the rest of the DOCTYPE could expand it
            _refuse_entities(source, {f"&{name};": uses[f"&{name};"]})

    def check_entities() -> None:
        # Under a DOCTYPE, expat would drop an undeclared entity from an attribute without a word.
        if unknown := {use: lines for use, lines in uses.items() if use[1:-1] not in declared}:
            _refuse_entities(source, unknown)

    def entity(name: str | None, *_: str | None) -> int:
        start(ENTITY, {"name": name or ""})
        stack.pop()
        return 1

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = lambda *_: uses.update(_entity_uses(text))
    parser.EndDoctypeDeclHandler = check_entities
    parser.EntityDeclHandler = declare
    parser.AttlistDeclHandler = attribute
    parser.ExternalEntityRefHandler = entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as problem:
        message, fix = _malformed(problem, text, stack[1:])
        raise ModelError(error("malformed-xml", message, source.at(problem.lineno), fix)) from None
    finally:
        parser.StartElementHandler = parser.EntityDeclHandler = None  # frees the tree promptly
        parser.ExternalEntityRefHandler = parser.AttlistDeclHandler = None
    has_includes = bool(declared) or ("include" in text and bool(re.search(_INCLUDE, text)))
    return XmlDocument(stack[0].pop(), declared, has_includes)


def _malformed(problem: expat.ExpatError, text: str, opened: list[Node]) -> tuple[str, str]:
    """The cause and the fix."""
    cause, errors = expat.ErrorString(problem.code), expat.errors
    rest = text.split("\n", problem.lineno - 1)[-1][problem.offset :]
    close = f"close the <{opened[-1].tag}> of line {opened[-1].line}" if opened else ""
    if not text.strip():
        return "the file is empty", "restore its content"
    if cause in (errors.XML_ERROR_NO_ELEMENTS, errors.XML_ERROR_UNCLOSED_TOKEN):
        fix = "restore the missing end" + (close and f", or {close}")
        return "the file ends in the middle of the XML document", fix
    fix = "correct the XML here; write & as &amp; and < as &lt; in text"
    if close and cause == errors.XML_ERROR_TAG_MISMATCH:
        fix = close
    elif cause == errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT:
        fix = "an XML file holds one document; give joined files as several files"
    elif not text.lstrip().startswith("<"):
        cause, fix = "there is text before the first tag", "put it in a comment, <!-- like this -->"
    elif rest.startswith(tuple("“”„\u2018\u2019")):
        cause, fix = "this is a typographic quote", 'write a straight one, "'
    return f"the XML is malformed at column {problem.offset + 1}: {cause}", fix


def _enclosed(text: str, entities: Collection[str]) -> str:
    """The content of an entity as a document, with every line where it was."""
    text = re.sub(r"\A<\?xml\s[^>]*\?>", lambda match: "\n" * match[0].count("\n"), text)
    used = {use[1:-1] for use in _entity_uses(text)}
    declarations = "".join(f'<!ENTITY {name} SYSTEM "">' for name in used if name in entities)
    return f"<!DOCTYPE entity [{declarations}]><entity>{text}</entity>"


def _decoded(source: Source) -> str:
    """The text with plain blanks in its markup, its declaration first, and every line kept."""
    text = source.unicode
    if "\xa0" in text:
        text = _MARKUP.sub(lambda match: _BLANK.sub(lambda m: m[1] or " ", match[0]), text)
    if start := re.match(r"(\s*)<\?(?i:xml)(\s[^>]*\?>)", text):
        text = "<?xml" + start[2] + "\n" * start[1].count("\n") + text[start.end() :]
    return text


def _entity_uses(text: str) -> dict[str, list[int]]:
    """The lines of each `&name;` in the text."""
    uses: dict[str, list[int]] = {}
    line, position = 1, 0
    for match in _ENTITY_USE.finditer(text):
        if match[1]:
            line += text.count("\n", position, match.start())
            position = match.start()
            uses.setdefault(match[0], []).append(line)
    return uses


def _refuse_entities(source: Source, uses: dict[str, list[int]]) -> NoReturn:
    fix = 'write the content in its place, or declare a file: <!ENTITY name SYSTEM "file.xml">'
    raise ModelError(
        *(
            error("xml-entity", f"{name} is no file entity, and is not expanded", at, fix)
            for name, lines in uses.items()
            for at in map(source.at, lines)
        )
    )
