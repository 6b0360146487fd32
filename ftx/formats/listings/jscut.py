"""SAPHSOLVE's results, JSCut."""

import re
from typing import Any

from ftx.core.diagnostics import has_errors
from ftx.core.errors import ModelError
from ftx.formats._shared.json_lines import JsonArray, JsonObject, describe, parse
from ftx.formats._shared.text import parse_number
from ftx.formats.listings.records import Listing, ListingRow, Section, malformed, printed
from ftx.formats.source import Source

_ID, _COMPLEMENT = (1 << 18) - 1, 1 << 31
_TOTAL = re.compile(r'"valcutsets"\s*:\s*([-+.\w]+)')
_FIX = "give the JSCut file as SAPHSOLVE wrote it"
_KINDS = {JsonObject: "an object", JsonArray: "an array", int: "a whole number", float: "a number"}


def read(source: Source) -> Listing:
    """The sets of each sequence. Sequence 5 is named S5, as in a model read from JSInp."""
    document = parse(source)
    if has_errors(document.problems):
        raise ModelError(*document.problems)
    results = _field(source, document.root, "saphireresults", JsonObject)
    common = Section(0, [])
    if "truncparam" in results:
        limits = _field(source, results, "truncparam", JsonObject)
        if limits.get("ettruncopt") == "NormalProbCutOff":
            common = common._replace(cutoff=float(_field(source, limits, "ettruncval", float)))
        if limits.get("sizeopt", "ENoTrunc") != "ENoTrunc":
            common = common._replace(max_order=_field(source, limits, "sizeval", int))
    # The parser keeps values but not their digits.
    texts = {parse_number(text): text for text in _TOTAL.findall(source.unicode)}
    sections = []
    for sequence in _objects(source, results, "sequencelist"):
        value = _field(source, sequence, "valcutsets", float)
        count = _field(source, sequence, "numcutsets", int)
        sets = _objects(source, sequence, "cutsetlist") if count or "cutsetlist" in sequence else []
        section = common._replace(
            line=sequence.line,
            rows=[_row(source, each) for each in sets],
            name=f"S{_field(source, sequence, 'resultseqid', int)}",
            count=count,
            total=printed(source, sequence.lines["valcutsets"], texts.get(value, repr(value))),
        )
        sections.append(section)
    if not sections:
        malformed(source, results.lines["sequencelist"], "the listing has no sequence", _FIX)
    return Listing(str(source.path), "jscut", sections)


def _row(source: Source, holder: JsonObject) -> ListingRow:
    words = _field(source, holder, "event", JsonArray)
    for word, line in zip(words, words.lines, strict=True):
        if type(word) is not int or not -_COMPLEMENT <= word < 2 * _COMPLEMENT:
            malformed(source, line, f"{describe(word)} is not the code of an event", _FIX)
    events = tuple(word & _ID for word in words if not word & _COMPLEMENT)
    return ListingRow(
        holder.line, events, None, tuple(word & _ID for word in words if word & _COMPLEMENT)
    )


def _objects(source: Source, holder: JsonObject, key: str) -> list[JsonObject]:
    items: JsonArray = _field(source, holder, key, JsonArray)
    for item, line in zip(items, items.lines, strict=True):
        if not isinstance(item, JsonObject):
            malformed(source, line, f"{key} holds {describe(item)}, not an object", _FIX)
    return items


def _field(source: Source, holder: JsonObject, key: str, kind: type) -> Any:
    if key not in holder:
        malformed(source, holder.line, f'this object lacks the key "{key}"', _FIX)
    value = holder[key]
    fits = type(value) is kind or (kind is float and type(value) is int)
    if not fits or (kind in (int, float) and value < 0):
        wanted = _KINDS[kind] + " of 0 or more" * (kind in (int, float))
        malformed(source, holder.lines[key], f"{key} is {describe(value)}, not {wanted}", _FIX)
    return value
