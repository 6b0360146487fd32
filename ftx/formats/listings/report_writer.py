"""Writes cut sets as a MEF report that meets SCRAM's schema.

What the schema has no place for follows its element as `<?ftx key="value"?>`. Other tools skip
that, and ftx reads it as further attributes.
"""

import re
from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any, NamedTuple

from lxml import etree

from ftx import __version__
from ftx.formats._shared.xml_output import DECLARATION, XmlElement, add, legal
from ftx.formats.listings.records import CommonCause, ListingRow, Mention, Section
from ftx.formats.mef.writing.spelling import Identifiers

_Values = Mapping[str, str | int | None]
_NAME = re.compile(r"[A-Za-z_][\w.-]*", re.ASCII)


class Products(NamedTuple):
    """A section. Where its rows have frequencies, `probabilities` are those given the initiator."""

    section: Section
    probabilities: Sequence[float | None] | None = None


def write(results: Sequence[Products], group_sizes: Mapping[str, int]) -> str:
    """A report. The sections share their limits. `group_sizes` is for events of CCF groups."""
    writer, output = _Writer(results, group_sizes), BytesIO()
    # As a stream, since a tree of a million cut sets would take gigabytes.
    with etree.xmlfile(output, encoding="utf-8") as out, out.element("report"):
        out.write("\n  ", _information(results[0].section), "\n  ")
        with out.element("results"):
            for each in results:
                writer.sum(out, *each)
            out.write("\n  ")
        out.write("\n")
    return f"{DECLARATION}{output.getvalue().decode()}\n"


def _information(section: Section) -> XmlElement:
    root = add(None, "information")
    add(root, "software", name="ftx", version=__version__)
    add(root, "time")  # left empty, so that the same model always gives the same bytes
    name = "Prime Implicants" if section.prime else "Minimal Cut Sets"
    quantity = add(root, "calculated-quantity", name=name)
    limits = add(add(quantity, "calculation-method", name="Binary Decision Diagram"), "limits")
    cutoff = section.cutoff or 0.0
    stated = {"product-order": section.max_order, "mission-time": section.mission_time}
    for tag, value in (*stated.items(), ("cut-off", min(cutoff, 1.0))):
        if value is not None:
            add(limits, tag).text = repr(value)
    add(root, "model-features")
    etree.indent(root, level=1)
    for aside in _aside({"value": repr(cutoff) if cutoff > 1 else None}):
        aside.tail, limits[-1].text = limits[-1].text, None
        limits[-1].append(aside)
    return root


class _Writer:
    def __init__(self, results: Sequence[Products], group_sizes: Mapping[str, int]) -> None:
        self._results, self._sizes = results, group_sizes
        sections = [each.section for each in results]
        events = {
            x: None for each in sections for row in each.rows for x in row.events + row.negated
        }
        names = [name for each in sections for name in (each.name, each.initiator) if name]
        for x in events:
            names += [x.group, *x.members] if isinstance(x, CommonCause) else [str(x)]
        self._spelt = Identifiers(
            name for name in names if "." not in name or not _NAME.fullmatch(name)
        )
        self._events = {event: self._event(event) for event in events}

    def sum(self, out: Any, section: Section, probabilities: Sequence[float | None] | None) -> None:
        rows = section.rows
        counts = {
            "basic-events": len({event for row in rows for event in row.events + row.negated}),
            "products": len(rows),
        }
        names = {"name": section.name, "initiating-event": section.initiator}
        more = {
            "alignment": section.alignment,
            "retained-products": section.count if section.first_rows else None,
        }
        spelt, originals = self._names(names)
        out.write("\n    ")
        with out.element("sum-of-products", _stated({**spelt, **counts})):
            out.write(*_aside({**originals, **more}))
            for number, row in enumerate(rows):
                value = row.value and row.value.value
                given = (value, None) if probabilities is None else (probabilities[number], value)
                self._product(out, row, *given)
            out.write("\n    ")

    def _product(
        self, out: Any, row: ListingRow, probability: float | None, rate: float | None
    ) -> None:
        fits = probability is not None and probability <= 1
        order = max(1, len(row.events + row.negated))  # as SCRAM has it for the empty set
        stated = {"order": order, "probability": _number(probability) if fits else None}
        aside = {"probability": None if fits else _number(probability), "frequency": _number(rate)}
        out.write("\n      ")
        with out.element("product", _stated(stated)):
            out.write(*_aside({**aside, "case": row.case}))
            for event in row.events:
                out.write("\n        ", *self._events[event])
            for event in row.negated:
                out.write("\n        ")
                with out.element("not"):
                    out.write(*self._events[event])
            out.write("\n      ")

    def _event(self, event: Mention) -> list[XmlElement]:
        if not isinstance(event, CommonCause):
            spelt, originals = self._names({"name": str(event)})
            return [add(None, "basic-event", **spelt), *_aside(originals)]
        spelt, originals = self._names({"ccf-group": event.group})
        sizes = {"order": len(event.members), "group-size": self._sizes[event.group]}
        node = add(None, "ccf-event", **spelt, **sizes)
        node.extend([*_aside(originals), *(x for each in event.members for x in self._event(each))])
        return [node]

    def _names(self, names: Mapping[str, str | None]) -> tuple[_Values, _Values]:
        """The names as they are legal, and the originals of those that had to be respelt."""
        spelt = {key: name and self._spelt[name] for key, name in names.items()}
        return spelt, {key: name for key, name in names.items() if name != spelt[key]}


def _number(value: float | None) -> str | None:
    return None if value is None else f"{value:.15g}"


def _stated(values: _Values) -> dict[str, str]:
    return {key: legal(value) for key, value in values.items() if value is not None}


def _aside(values: _Values) -> list[XmlElement]:
    """The instruction that holds the values, if there are any."""
    if not (stated := _stated(values)):
        return []
    tag = etree.tostring(etree.Element("ftx", stated), encoding="unicode")
    return [etree.PI("ftx", tag.removeprefix("<ftx ").removesuffix("/>").replace("?", "&#63;"))]
