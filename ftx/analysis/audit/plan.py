"""From a model and a listing to the study that audits it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ftx.analysis.audit import matching
from ftx.analysis.audit.auditor import Job
from ftx.analysis.audit.coverage import coverage
from ftx.analysis.load import read
from ftx.analysis.study import Study, require
from ftx.analysis.truncation import Truncation
from ftx.formats.listings.records import Listing
from ftx.model.diagnostics import Location, note, warning
from ftx.model.model import DEFAULT_MISSION_TIME, Model


class Limits(NamedTuple):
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
    limits: Limits,
    study_of: Callable[[Sequence[str]], Study],
) -> tuple[Study, list[Job]]:
    """A study with one target for each section to audit, and the job for each target."""
    require(
        all(each.declarative for each in model.substitutions),
        "cannot audit a listing of this model: its substitutions rewrite cut sets, "
        "so the listed sets need not be those of its logic",
    )
    wanted = matching.wishes(model, listing, tops)
    study = study_of([name for _, name in wanted if name])
    study.require_data()
    study.targets, notes = matching.pair(listing, wanted, study.targets)
    study.say(*notes)
    jobs = []
    for (section, _), target in zip(wanted, study.targets, strict=True):
        cutoff = next(c for c in (limits.cutoff, section.cutoff, limits.default) if c is not None)
        order = section.max_order if limits.max_order is None else limits.max_order
        jobs.append(Job(section, target, Truncation(cutoff, order).validated()))
    least = min((job.limits.cutoff for job in jobs if job.whole.kind == "sequence"), default=0.0)
    if not tops and (left_out := coverage(model, study.targets, least, study_of)):
        never = {(s.name or "").casefold() for s in listing.sections if not s.solved}
        count = sum(each.name.casefold() in never for each in left_out.unlisted)
        jobs[0] = jobs[0]._replace(coverage=left_out._replace(never_solved=count))
    study.fold_flags()
    study.targets = [target._replace() for target in study.targets]  # one object for each job
    return study, jobs
