"""Checks files against a user's RELAX NG, XSD or JSON Schema, without entities or the network."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NoReturn
from urllib.parse import unquote

from lxml import etree

from ftx.core.diagnostics import Diagnostic, Location, error, note, warning
from ftx.core.errors import ModelError, UsageError
from ftx.formats._shared import json_lines
from ftx.formats._shared.sniffing import START, rough_text
from ftx.formats.mef import tree
from ftx.formats.source import Source

_Check = Callable[[Source], Iterator[Diagnostic]]
_LANGUAGES: dict[str | None, Any] = {
    "http://relaxng.org/ns/structure/1.0": etree.RelaxNG,
    "http://www.w3.org/2001/XMLSchema": etree.XMLSchema,
}
_FIX = "change the file here, if the tool that uses this schema is to read it"
_PLAINLY = {
    r"Did not expect element (\S+) there": r"<\1> is not allowed here",
    r"Did not expect text in element (\S+) content": r"<\1> may not hold text",
    r"Invalid attribute (\S+) for element (\S+)": r"<\2> may not have the attribute \1",
    r"Element (\S+) failed to validate attributes": r"<\1> has a wrong or missing attribute",
    r"Element (\S+) failed to validate content": r"<\1> has wrong or missing content",
    r"Element (\S+) has extra content: (\S+)": r"<\2> is not allowed here in <\1>",
    r"Expecting an element (\S+), got nothing": r"<\1> is missing",
    r"Expecting an element , got nothing": "an element is missing here",
    r"Type (\S+) doesn't allow value (.*)": r"\2 is not a valid \1",
    r"Element '(?:\{.*?\})?(\S+?)'(.*)": r"<\1>\2",
}


def violations(paths: Sequence[Path], schema: Path) -> list[Diagnostic]:
    """Where the files break the schema. Raises `UsageError` if it is unusable or fits none."""
    try:
        source = Source.open(schema)
        is_json = source.unicode.lstrip().startswith("{")
        check = _json_schema(source) if is_json else _xml_schema(source)
    except ModelError as problem:
        first = problem.diagnostics[0]
        _unusable(Path(first.file or schema), first.message, first.line)
    kind, mark = ("JSON", "{") if is_json else ("XML", "<")
    fitting = [path for path in paths if _starts(path, mark)]
    if not fitting:
        _unusable(schema, f"it is for {kind}, and no {kind} file was given")
    skipped = f"this is not {kind}, so it is not checked against {schema.name}"
    found = [note("schema-partial", skipped, Location(str(p))) for p in paths if p not in fitting]
    for path in fitting:
        try:
            found += check(Source.open(path))
        except ModelError as problem:
            found += problem.diagnostics
    return found


def _starts(path: Path, mark: str) -> bool:
    return path.is_file() and rough_text(path, START).lstrip().startswith(mark)


def _unusable(schema: Path, cause: str, line: int | None = None) -> NoReturn:
    message, where = f"the schema cannot be used: {cause}", Location(str(schema), line)
    fix = "give a RELAX NG (as XML) or an XSD for XML files, or a JSON Schema for JSON"
    raise UsageError(error("invalid-schema", message, where, fix))


def _parsed(source: Source) -> tuple[Any, tree.XmlDocument]:
    """lxml's tree and ours, which comes first since it bounds the depth and refuses entities."""
    own = tree.parse(source)
    parser = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)
    try:
        return etree.fromstring(source.data, parser, base_url=str(source.path)), own
    except etree.XMLSyntaxError as problem:
        message = f"a strict XML parser refuses this: {problem.msg}"
        raise ModelError(error("schema", message, source.at(problem.lineno), _FIX)) from None


def _local(source: Source, seen: set[Path]) -> Any:
    """The root of a schema. libxml2 would fetch what it includes, so all that is vetted here."""
    seen.add(source.path.resolve())
    root, own = _parsed(source)
    if own.entities or root.xpath("//@xml:base"):
        _unusable(source.path, "it has file entities or xml:base, which ftx does not follow")
    for address in root.xpath("//*/@href | //*/@schemaLocation"):
        if re.match(r"\s*(?:[\w+.-]{2,}:|[/\\]{2})", name := unquote(address)):
            cause = f"it refers to {address}, and ftx opens only local files, by their paths"
            _unusable(source.path, cause, address.getparent().sourceline)
        if (part := source.path.parent / name).resolve() not in seen:
            _local(Source.open(part), seen)
    return root


def _xml_schema(source: Source) -> _Check:
    root = _local(source, set())
    if not (language := _LANGUAGES.get(etree.QName(root).namespace)):
        _unusable(source.path, "it is neither RELAX NG nor XSD")
    try:
        return partial(_xml_violations, language(root))
    except etree.LxmlError as problem:
        _unusable(source.path, str(problem))


def _xml_violations(schema: Any, source: Source) -> Iterator[Diagnostic]:
    root, own = _parsed(source)
    lines, stack = {}, [(root, own.root)]
    while stack:  # libxml2 only guesses lines above 65,535
        element, node = stack.pop()
        lines[element] = node.line
        stack += zip(element.iterfind("*"), (x for x in node if x.tag != tree.ENTITY), strict=True)
    if own.has_includes:
        etree.strip_elements(root, etree.Entity, "{*}include", with_tail=False)
        message = "the files that this one includes are not checked against the schema"
        yield warning("schema-partial", message, source.at(), "check those that are whole models")
    if schema.validate(root):
        return
    prefixes = {prefix: address for prefix, address in root.nsmap.items() if prefix}
    for entry in schema.error_log:
        line, message = entry.line, entry.message
        with suppress(etree.XPathError, LookupError):
            line = lines[root.xpath(entry.path or "", namespaces=prefixes)[0]]
        for pattern, plain in _PLAINLY.items():
            message = re.sub(f"^{pattern}$", plain, message)
        yield error("schema", message, source.at(line or None), _FIX)


def _json_schema(source: Source) -> _Check:
    import jsonschema
    from referencing import Registry
    from referencing.exceptions import Unresolvable

    schema = json_lines.parse(source).root
    try:
        draft = jsonschema.validators.validator_for(schema)
        draft.check_schema(schema)
    except (jsonschema.SchemaError, AttributeError, TypeError) as problem:  # or an odd "$schema"
        line = _line(schema, getattr(problem, "absolute_path", ()))
        _unusable(source.path, str(getattr(problem, "message", problem)), line)

    def check(file: Source) -> Iterator[Diagnostic]:
        root = json_lines.parse(file).root
        try:  # an empty registry fetches nothing
            found = list(draft(schema, registry=Registry()).iter_errors(root))
        except Unresolvable as problem:
            _unusable(source.path, f"it refers to {problem.ref}, which is not within it")
        except RecursionError:
            _unusable(source.path, f"it leads round in a loop, or {file.path.name} is too deep")
        for each in (jsonschema.exceptions.best_match([each]) for each in found):
            text = each.message.replace(repr(each.instance), json_lines.describe(each.instance), 1)
            where = file.at(_line(root, each.absolute_path))
            yield error("schema", f"at {each.json_path}: {text}", where, _FIX)

    return check


def _line(value: Any, path: Sequence[str | int]) -> int:
    line: int = value.line
    for key in path:
        line, value = value.lines[key], value[key]
    return line
