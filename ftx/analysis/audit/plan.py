"""From a model and a listing to the study that audits it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ftx.analysis.audit import matching
from ftx.analysis.audit.auditor import Job
from ftx.analysis.study import Study, require
from ftx.analysis.truncation import Truncation
from ftx.formats.listings.records import Listing
from ftx.model.model import Model


class Limits(NamedTuple):
    """The limits that were asked for, and the cut-off for a listing that states none."""

    cutoff: float | None
    max_order: int | None
    default: float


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
    study.fold_flags()
    study.targets = [target._replace() for target in study.targets]  # one object for each job
    return study, jobs
