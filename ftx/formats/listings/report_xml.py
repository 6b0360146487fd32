"""The `sum-of-products` of the MEF report layer, with the attributes that SCRAM adds."""

import re
from collections.abc import Iterator

from ftx.formats.listings.records import (
    CommonCause,
    Listing,
    ListingRow,
    Mention,
    Printed,
    Section,
    malformed,
    printed,
    whole,
)
from ftx.formats.mef.tree import Node, parse
from ftx.formats.source import Source

_DIGITS = {"SCRAM": 6, "ftx": 15}
"""These tools drop trailing zeros, so their 0.05 is not just anything from 0.045 to 0.055."""
_ATTRIBUTE = re.compile(rb'([\w-]+)="([^"]*)"')
_ASIDE = re.compile(
    rb"<(?P<tag>[\w-]+)(?P<stated>[^<>]*?)(?P<end>/?>)\s*<\?ftx(?P<aside> [^?<]*)\?>"
)
_FIX = "a <product> holds <basic-event>, <ccf-event> and <not> around one of those"


def read(source: Source) -> Listing:
    """Every sum of products in the file, and the value of each sequence that has none."""
    found: dict[str, list[Node]] = {}
    stack = [root := parse(_with_asides(source)).root]
    while stack:
        node = stack.pop()
        found.setdefault(node.tag, []).append(node)
        if node.tag != "sum-of-products":
            stack += reversed(node)
    tool = next((node.attrs.get("name", "") for node in found.get("software", ())), "")
    reader = _Reader(source, _DIGITS.get(tool, 0))
    common = Section(0, [])
    for quantity in found.get("calculated-quantity", ()):
        if quantity.attrs.get("name") == "Prime Implicants":
            common = common._replace(prime=True)
    for node in found.get("cut-off", ())[:1]:
        text = node.attrs.get("value", node.text)
        common = common._replace(cutoff=printed(source, node.line, text).value)
    for node in found.get("product-order", ())[:1]:
        common = common._replace(max_order=whole(source, node.line, node.text))
    for node in found.get("mission-time", ())[:1]:
        common = common._replace(mission_time=printed(source, node.line, node.text).value)
    sections = [reader.section(node, common) for node in found.get("sum-of-products", ())]
    with_sets = {*map(_subject, sections)}
    for node in found.get("initiating-event", ()):
        sections += [s for s in reader.sequences(node, common) if _subject(s) not in with_sets]
    if not sections:
        fix = "give the tool's report, not its model"
        malformed(source, root.line, "the XML has no <sum-of-products>", fix)
    return Listing(str(source.path), "scram" if tool == "SCRAM" else "mef", sections)


def _with_asides(source: Source) -> Source:
    """The file with what ftx wrote after a tag as attributes of it, in place of any namesakes."""

    def joined(found: re.Match[bytes]) -> bytes:
        pairs = dict(_ATTRIBUTE.findall(found["stated"] + found["aside"]))
        attributes = b"".join(b' %s="%s"' % pair for pair in pairs.items())
        return b"<" + found["tag"] + attributes + found["end"] + b"\n" * found[0].count(b"\n")

    if b"<?ftx " not in source.data:
        return source
    return Source(source.path, _ASIDE.sub(joined, source.data))


def _subject(section: Section) -> tuple[str | None, ...]:
    return section.name, section.initiator, section.alignment, section.phase


class _Reader:
    def __init__(self, source: Source, digits: int) -> None:
        self._source, self._digits = source, digits

    def section(self, node: Node, common: Section) -> Section:
        attrs = node.attrs
        count = attrs.get("retained-products", attrs.get("products"))
        return common._replace(
            line=node.line,
            rows=[self._row(child) for child in node],
            name=attrs.get("name"),
            initiator=attrs.get("initiating-event"),
            alignment=attrs.get("alignment"),
            phase=attrs.get("phase"),
            count=None if count is None else whole(self._source, node.line, count),
            first_rows="retained-products" in attrs,
            total=self._value(node),
            conditional=not any("frequency" in each.attrs for each in (node, *node)),
        )

    def sequences(self, initiator: Node, common: Section) -> Iterator[Section]:
        """SCRAM's value of each sequence, given that its initiator has occurred."""
        for node in initiator:
            if node.tag == "sequence" and "value" in node.attrs:
                yield common._replace(
                    line=node.line,
                    name=node.attrs.get("name"),
                    initiator=initiator.attrs.get("name"),
                    alignment=initiator.attrs.get("alignment"),
                    phase=initiator.attrs.get("phase"),
                    total=printed(self._source, node.line, node.attrs["value"], self._digits),
                    conditional=True,
                    has_sets=False,
                )

    def _value(self, node: Node) -> Printed | None:
        text = node.attrs.get("frequency", node.attrs.get("probability"))
        return None if text is None else printed(self._source, node.line, text, self._digits)

    def _row(self, node: Node) -> ListingRow:
        if node.tag != "product":
            message = f"<{node.tag}> cannot stand in <sum-of-products>"
            malformed(self._source, node.line, message, "write each set as a <product>")
        events, negated = [], []
        for child in node:
            if child.tag == "not" and len(child) == 1:
                negated.append(self._event(child[0]))
            else:
                events.append(self._event(child))
        case = node.attrs.get("case")
        return ListingRow(node.line, tuple(events), self._value(node), tuple(negated), case)

    def _event(self, node: Node) -> Mention:
        if node.tag == "ccf-event" and "ccf-group" in node.attrs:
            return CommonCause(node.attrs["ccf-group"], tuple(map(self._name, node)))
        return self._name(node)

    def _name(self, node: Node) -> str:
        if node.tag != "basic-event" or "name" not in node.attrs:
            malformed(self._source, node.line, f"this <{node.tag}> names no event", _FIX)
        return node.attrs["name"]
