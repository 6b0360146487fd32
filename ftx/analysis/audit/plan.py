"""From a model and a listing to the scope that audits it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ftx.analysis.audit import end_states, matching, totals
from ftx.analysis.audit.auditor import AuditJob
from ftx.analysis.cut_sets.truncation import Truncation
from ftx.analysis.load import read
from ftx.analysis.scope import Scope
from ftx.core.diagnostics import Location, note, warning
from ftx.core.errors import require
from ftx.formats.listings.records import Listing
from ftx.logic.targets import Target
from ftx.model.model import DEFAULT_MISSION_TIME, Model


class AskedTruncation(NamedTuple):
    """The limits that were asked for, and the cut-off for a listing that states none."""

    cutoff: float | None
    max_order: int | None
    default: float


def at_listed_time(model: Model, listing: Listing) -> Model:
    """The model at the mission time that the listing states, unless it has its own."""
    times = sorted({s.mission_time for s in listing.sections if s.mission_time is not None})
    require(len(times) < 2, "the listing has several mission times: audit each in its own file")
    if not times or times[0] == model.mission_time:
        return model
    where, stated = Location(listing.file), f"a mission time of {times[0]:g} hours"
    if model.mission_time is None:
        if times[0] == DEFAULT_MISSION_TIME:
            return model
        model = read(model, mission_time=times[0])
        said = note("listing-mission-time", f"the audit uses the listing's {stated[2:]}", where)
    else:
        message = f"the listing was made for {stated}, and is audited at {model.mission_time:g}"
        fix = f"give --mission-time {times[0]:g} to audit it as it was made"
        said = warning("listing-mission-time", message, where, fix)
    return replace(model, diagnostics=(*model.diagnostics, said))


def plan(
    model: Model,
    listing: Listing,
    tops: Sequence[str],
    cut: AskedTruncation,
    scope_of: Callable[[Sequence[str]], Scope],
) -> tuple[Scope, list[AuditJob]]:
    """A scope whose first targets are those of the jobs, one for each part to audit.

    After them come the sequences that a project never solved, which its totals need.
    """
    unsolved: list[Target] = []
    listing, tops, shares = totals.parted(model, listing, tops, scope_of)
    if any(section.kind == "end-state" for section in listing.sections):
        scope, parts = end_states.gathered(model, listing, tops, scope_of)
    else:
        wanted = matching.wishes(model, listing, tops)
        never = [] if tops else matching.never_solved(model, listing)
        scope = scope_of([*(name for _, name in wanted if name), *never]).with_data()
        targets, notes = matching.pair(listing, wanted, scope.targets)
        scope = scope.noting(*notes, *(() if tops else matching.orphans(listing, wanted)))
        parts = [(section, target) for (section, _), target in zip(wanted, targets, strict=True)]
        extra = {*never} - {target.name for target in targets}
        unsolved = [target for target in scope.targets if target.name in extra]
    floors = {} if cut.cutoff is not None else end_states.floors(model, scope, parts)
    jobs = []
    for section, target in parts:
        cutoff = next(c for c in (cut.cutoff, section.cutoff, cut.default) if c is not None)
        order = section.max_order if cut.max_order is None else cut.max_order
        merged, floor = shares.get(id(section)) or (None, floors.get(target.name, 0.0))
        jobs.append(AuditJob(section, target, Truncation(cutoff, order).validated(), floor, merged))
    targets = [*(job.whole._replace() for job in jobs), *unsolved]  # one object for each job
    named = bool(tops) or not listing.is_stored
    return replace(scope, targets=targets, named=named), jobs
