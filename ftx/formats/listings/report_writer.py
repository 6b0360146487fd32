"""Writes cut sets as a MEF report that meets SCRAM's schema.

What the schema has no place for follows its element as `<?ftx key="value"?>`. Other tools skip
that, and ftx reads it as further attributes.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ftx import __version__
from ftx.formats.listings.records import CommonCause, Mention, Section
from ftx.formats.mef.markup import escaped
from ftx.formats.mef.writing.spelling import Identifiers

_Values = Mapping[str, str | int | None]
_NAME = re.compile(r"[A-Za-z_][\w.-]*", re.ASCII)


class Products(NamedTuple):
    """A section. Where its rows have frequencies, `probabilities` are those given the initiator."""

    section: Section
    probabilities: Sequence[float | None] | None = None


def write(results: Sequence[Products], group_sizes: Mapping[str, int]) -> str:
    """A report. The sections share their limits. `group_sizes` is for events of CCF groups."""
    return "\n".join(_Writer(results, group_sizes).lines()) + "\n"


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

    def lines(self) -> Iterator[str]:
        first = self._results[0].section
        yield '<?xml version="1.0" encoding="UTF-8"?>\n<report>\n  <information>'
        yield f'    <software name="ftx" version="{__version__}"/>'
        yield "    <time/>"  # left empty, so that the same model always gives the same bytes
        quantity = "Prime Implicants" if first.prime else "Minimal Cut Sets"
        yield f'    <calculated-quantity name="{quantity}">'
        yield '      <calculation-method name="Binary Decision Diagram">\n        <limits>'
        if first.max_order is not None:
            yield f"          <product-order>{first.max_order}</product-order>"
        if first.mission_time is not None:
            yield f"          <mission-time>{first.mission_time!r}</mission-time>"
        cutoff = first.cutoff or 0.0
        start = _tag("cut-off", {}, {"value": repr(cutoff) if cutoff > 1 else None})
        yield f"          {start}{min(cutoff, 1.0)!r}</cut-off>"
        yield "        </limits>\n      </calculation-method>\n    </calculated-quantity>"
        yield "    <model-features/>\n  </information>\n  <results>"
        for each in self._results:
            yield from self._sum(*each)
        yield "  </results>\n</report>"

    def _sum(self, section: Section, probabilities: Sequence[float | None] | None) -> Iterator[str]:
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
        yield "    " + self._named("sum-of-products", names, counts, more)
        for number, row in enumerate(rows):
            value = row.value and row.value.value
            probability, rate = (
                (value, None) if probabilities is None else (probabilities[number], value)
            )
            fits = probability is not None and probability <= 1
            order = max(1, len(row.events + row.negated))  # as SCRAM has it for the empty set
            stated = {"order": order, "probability": _number(probability) if fits else None}
            aside = {
                "probability": None if fits else _number(probability),
                "frequency": _number(rate),
            }
            yield "      " + _tag("product", stated, {**aside, "case": row.case})
            yield from (f"        {self._events[event]}" for event in row.events)
            yield from (f"        <not>{self._events[event]}</not>" for event in row.negated)
            yield "      </product>"
        yield "    </sum-of-products>"

    def _event(self, event: Mention) -> str:
        if not isinstance(event, CommonCause):
            return self._named("basic-event", {"name": str(event)}, {}, {}, "/>")
        sizes = {"order": len(event.members), "group-size": self._sizes[event.group]}
        start = self._named("ccf-event", {"ccf-group": event.group}, sizes, {})
        return f"{start}{''.join(map(self._event, event.members))}</ccf-event>"

    def _named(
        self,
        tag: str,
        names: Mapping[str, str | None],
        rest: _Values,
        more: _Values,
        end: str = ">",
    ) -> str:
        """A tag whose names are legal. Each that had to be respelt is given as it was too."""
        legal = {key: name and self._spelt[name] for key, name in names.items()}
        originals = {key: name for key, name in names.items() if name != legal[key]}
        return _tag(tag, {**legal, **rest}, {**originals, **more}, end)


def _number(value: float | None) -> str | None:
    return None if value is None else f"{value:.15g}"


def _tag(tag: str, stated: _Values, aside: _Values, end: str = ">") -> str:
    more = _attributes(aside).replace("?", "&#63;")
    return f"<{tag}{_attributes(stated)}{end}" + (f"<?ftx{more}?>" if more else "")


def _attributes(values: _Values) -> str:
    return "".join(f' {k}="{escaped(str(v))}"' for k, v in values.items() if v is not None)
