"""The sets that `cutsets` wrote for a total, as one part for each of its sequences."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ftx.analysis.cut_sets.merging import alike
from ftx.analysis.scope import Scope
from ftx.analysis.totals import joined
from ftx.analysis.values import scale
from ftx.core.diagnostics import Location, error
from ftx.core.errors import UsageError
from ftx.formats.listings.records import Listing, ListingRow, Section
from ftx.logic.targets import Target
from ftx.model.model import Model

Merged = Mapping[str | None, Sequence[ListingRow]]
"""By the label of a case, the rows of all the cases that its sets were merged with."""


class FromTotal(NamedTuple):
    """What a sequence's part takes from the whole. No set below the `floor` was written."""

    merged: Merged
    floor: float


class PartedListing(NamedTuple):
    """A listing and tops that name no total. `shares` are by the `id` of a section."""

    listing: Listing
    tops: list[str]
    shares: dict[int, FromTotal]


def parted(
    model: Model, listing: Listing, tops: Sequence[str], scope_of: Callable[[Sequence[str]], Scope]
) -> PartedListing:
    """Such a section names a total, and each of its rows the case of a sequence."""
    sections, shares = list[Section](), {}
    keys: dict[str, list[str]] = defaultdict(list)
    others = {*model.events, *(each.name for each in model.sequences), ""}
    for section in listing.sections:
        own = (section.name, f"total:{section.name}")
        name = next((top for top in tops if top in own), section.name or "")
        ours = not (section.kind or section.total) and all(row.case for row in section.rows)
        possible = ours and model.event_trees and name not in others
        if members := _members(name, section, scope_of) if possible else []:
            for part, share in _parts(listing, section, members):
                sections.append(part)
                shares[id(part)] = share
            keys[name] += [each.key for each in members]
        else:
            sections.append(section)
    wanted = [key for top in tops for key in keys.get(top, [top])]
    return PartedListing(listing._replace(sections=sections), wanted, shares)


def _members(
    name: str, section: Section, scope_of: Callable[[Sequence[str]], Scope]
) -> list[Target]:
    """None, unless the name means a total."""
    with suppress(UsageError):
        if (scope := scope_of([name])).asked.totals:
            return [each for each in scope.targets if each.alignment == section.alignment]
    return []


def _parts(
    listing: Listing, section: Section, members: Sequence[Target]
) -> Iterator[tuple[Section, FromTotal]]:
    cases = joined(section.name or "", members).cases
    rows: dict[str | None, list[ListingRow]] = {case.label: [] for case in cases}
    for row in section.rows:
        if row.case not in rows:
            message = f"the total {section.name} has no sequence or case {row.case}"
            fix = "give the model that was solved; list prime implicants by sequence, not by total"
            raise UsageError(error("unknown-top", message, Location(listing.file, row.line), fix))
        rows[row.case].append(row)
    merged: dict[str | None, Sequence[ListingRow]] = {}
    for places in alike(cases):
        labels = [cases[place].label for place in places]
        together = [] if section.prime else [row for label in labels for row in rows[label]]
        merged |= dict.fromkeys(labels, together)
    floor = 0.0
    if section.first_rows:
        ends = (row.value.value + row.value.slack for row in section.rows if row.value)
        floor = min(ends, default=max(map(scale, cases)))
    labelled = iter(cases)
    for each in members:
        own = {next(labelled).label: case.label for case in each.cases}
        part = section._replace(
            rows=[row._replace(case=own[label]) for label in own for row in rows[label]],
            name=each.name,
            initiator=each.initiator,
            count=None,
            first_rows=False,
        )
        yield part, FromTotal({case: merged[label] for label, case in own.items()}, floor)
