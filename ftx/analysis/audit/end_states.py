"""An end state's cut sets, as one result for each initiator with a case for each sequence."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from ftx.analysis.audit import matching
from ftx.analysis.audit.events import ListedEvents
from ftx.analysis.scope import Scope
from ftx.analysis.values import scale
from ftx.core.diagnostics import Location, error
from ftx.core.errors import UsageError
from ftx.core.wording import listed
from ftx.formats.listings.records import Listing, ListingRow, Section
from ftx.logic.targets import Sum, Target
from ftx.model.model import Model

_END_STATES = ("consequence", "consequence-group")


def gathered(
    model: Model, listing: Listing, tops: Sequence[str], scope_of: Callable[[Sequence[str]], Scope]
) -> tuple[Scope, list[tuple[Section, Target]]]:
    """The scope, and each part with its target. A top is END-STATE or INITIATOR/END-STATE."""
    sums = {s.name.casefold(): s for s in scope_of(()).sums if s.kind in _END_STATES}
    sources = {each.name: each.known_as for each in model.initiating_events}
    never = set(matching.never_solved(model, listing))
    parts, totals, have = [], [], dict[str, None]()
    for section in (each for each in listing.sections if each.kind == "end-state"):
        name = section.name or ""
        have[name] = None
        if tops and not any(name in (top, top.partition("/")[2]) for top in tops):
            continue
        if (total := sums.get(name.casefold())) is None:
            where = Location(section.file or listing.file, section.line)
            fix = "give the model that the tool solved, or choose the others with --top"
            raise UsageError(error("unknown-top", f"the model has no end state {name}", where, fix))
        members = defaultdict(list)
        for initiator, sequence in total.members:
            members[sources.get(initiator, initiator)].append((initiator, sequence))
        for source, rows in _by_initiator(section.rows, list(members)).items():
            solved = [pair for pair in members[source] if pair[1] not in never]
            wanted = not tops or name in tops or f"{source}/{name}" in tops
            if wanted and (solved or rows):
                have[f"{source}/{name}"] = None
                parts.append((section._replace(rows=rows), total.name, solved or members[source]))
        own = tuple((pairs[0][0], whose) for _, whose, pairs in parts if whose == total.name)
        if own and (not tops or name in tops):
            totals.append(Sum("consequence-group", total.name, own, "end-state"))
    if unknown := [top for top in tops if top not in have]:
        message = f"the listing has no sets for {unknown[0]}, only for {listed(list(have))}"
        raise UsageError(error("unknown-top", message, Location(listing.file)))
    scope = scope_of(["/".join(pair) for _, _, pairs in parts for pair in pairs])
    scope = replace(scope.with_data(), sums=totals)
    targets = {(each.initiator, each.name): each for each in scope.targets}
    return scope, [(s, _joined(name, [targets[p] for p in pairs])) for s, name, pairs in parts]


def floors(model: Model, scope: Scope, parts: Sequence[tuple[Section, Target]]) -> dict[str, float]:
    """Each end state's least listed value. It is gathered at a cut-off that no file states."""
    parts = [part for part in parts if part[0].kind == "end-state"]
    if not parts:
        return {}
    events = ListedEvents(model, scope, stored=True)
    probabilities = {
        scope.name_of(n): scope.probabilities[2 * n] for n in scope.variables(scope.targets)
    }
    found: dict[str, float] = {}
    for section, target in parts:
        for row in section.rows:
            members = (m for m in events.of(row) if m.kind not in ("initiator", "true"))
            factors = [probabilities.get(str(m)) or events.probability(str(m)) for m in members]
            if all(factors):
                value = scale(target.cases[0]) * math.prod(filter(None, factors))
                found[target.name] = min(found.get(target.name, value), value)
    return found


def _by_initiator(
    rows: Sequence[ListingRow], initiators: Sequence[str]
) -> dict[str, list[ListingRow]]:
    """A row that names none of them goes with the one before it, where it shows as a fault."""
    found: dict[str, list[ListingRow]] = {name: [] for name in initiators}
    names = {name.casefold(): name for name in initiators}
    latest = initiators[0]
    for row in rows:
        named = (names.get(str(each).casefold()) for each in row.events)
        latest = next(filter(None, named), latest)
        found[latest].append(row)
    return found


def _joined(name: str, sequences: Sequence[Target]) -> Target:
    return sequences[0]._replace(
        name=name,
        cases=tuple(case._replace(label=t.name) for t in sequences for case in t.cases),
        lacks=next((t.lacks for t in sequences if t.lacks), None),
        flag_sets=tuple({each: None for t in sequences for each in t.flag_sets}),
    )
