"""The audit of a listing from start to end, by the convention that fits it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ftx.analysis.audit.auditor import AuditJob, Auditor, Known
from ftx.analysis.audit.coverage import EFFORT, coverage, judged
from ftx.analysis.audit.plan import AskedTruncation, plan
from ftx.analysis.audit.results import Summary
from ftx.analysis.audit.summary import summary
from ftx.analysis.checking.checker import Checker, Checking
from ftx.analysis.checking.results import CheckResult
from ftx.analysis.checking.verdict import AcceptanceCriterion
from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import Scope
from ftx.analysis.spreading import spread
from ftx.analysis.study import Study
from ftx.analysis.totals import add_up
from ftx.analysis.values import Total
from ftx.core.diagnostics import Location, note, warning
from ftx.core.wording import listed
from ftx.formats.listings.records import Listing
from ftx.logic.targets import Target
from ftx.model.conventions import PLAIN, Convention
from ftx.model.model import Model


class Audited(NamedTuple):
    """The results follow the study's first targets."""

    study: Study
    results: tuple[CheckResult, ...]
    totals: tuple[Total, ...]
    summary: Summary | None
    convention: Convention


class Request(NamedTuple):
    """What to audit. The functions are how `check` chooses, studies and checks targets."""

    model: Model
    listing: Listing
    tops: Sequence[str]
    cut: AskedTruncation
    criterion: AcceptanceCriterion
    scope_of: Callable[[Sequence[str], Convention], Scope]
    study_of: Callable[[Scope], Study]
    checking: Checking


class _Run(NamedTuple):
    convention: Convention
    study: Study
    jobs: list[AuditJob]
    results: tuple[CheckResult, ...]

    @property
    def faulty(self) -> bool:
        return any(r.audit and r.audit.verdict == "faulty" for r in self.results)

    @property
    def clean(self) -> bool:
        return all(r.audit.verdict == "clean" for r in self.results if r.audit)


def audit(request: Request, convention: Convention, insisted: bool) -> Audited:
    """Audits by the convention, or by the plain one if only that fits and none is `insisted` on."""
    run = _run(request, convention)
    negates = any(case.processing for t in run.study.targets for case in t.cases)
    if run.faulty and negates and convention != PLAIN and not request.listing.is_stored:
        plain = _run(request, PLAIN)
        if plain.clean:
            message = (
                "the listing holds plain minimal cut sets or prime implicants, and not the sets of "
                f"{convention.title}'s convention"
            )
            message += "" if insisted else ", so it is audited by --convention plain"
            run = run if insisted else plain
            where = Location(request.listing.file)
            run.study.report(
                warning("listing-convention", message, where, "give --convention plain")
            )
    return _concluded(request, run)


def _run(request: Request, convention: Convention) -> _Run:
    model, listing, tops, cut, criterion, scope_of, study_of, checking = request
    scope, jobs = plan(model, listing, tops, cut, lambda names: scope_of(names, convention))
    study = study_of(scope)
    work = partial(_auditing, model, listing, jobs, criterion, checking)
    return _Run(convention, study, jobs, spread(study, work))


def _auditing(
    model: Model,
    listing: Listing,
    jobs: Sequence[AuditJob],
    criterion: AcceptanceCriterion,
    checking: Checking,
    study: Study,
) -> Callable[[Target], CheckResult]:
    auditor = Auditor(study, model, listing, criterion)
    job_of = dict(zip(map(id, study.targets), jobs, strict=False))
    checkers = {cut: Checker(study, cut, checking).check for cut in {job.cut for job in jobs}}

    def work(target: Target) -> CheckResult:
        if (job := job_of.get(id(target))) is None:
            return checkers[jobs[0].cut](target).result
        result = checkers[job.cut](target).result
        sums = {
            f"{name}-{scope}": AcceptanceCriterion(name, 0).value(sets)
            for scope, sets in (("retained", result.retained), ("all", result.cut_sets))
            for name in ("mcub", "rare-event")
            if sets
        }
        return replace(result, audit=auditor.audit(target, job, Known(result, result.union, sums)))

    return work


def _concluded(request: Request, run: _Run) -> Audited:
    (convention, study, jobs, everything), listing = run, request.listing
    totals, _ = add_up(study, everything)
    results = list(everything[: len(jobs)])
    gathered = jobs[0].section.kind == "end-state" or any(job.merged for job in jobs)
    if not (request.tops or gathered):
        results[0] = _with_coverage(request, run)
    if not listing.is_stored:
        return Audited(study, tuple(results), totals, None, convention)
    if inferred := list({name: None for r in results for name in r.inferred_flag_sets or ()}):
        message = (
            f"the flags of {listed(inferred)} came from the project's stored cut sets, "
            "so the agreement of these same sets does not confirm them"
        )
        study.report(note("circular-flags", message, fix="give these flag sets in a CSV table"))
    unsolved = [] if request.tops else [s for s in listing.sections if not s.solved]
    added = {total[:2] for total in totals}
    found = summary(jobs, results, unsolved, [each for each in study.sums if each[:2] in added])
    return Audited(study, tuple(results), totals, found, convention)


def _with_coverage(request: Request, run: _Run) -> CheckResult:
    """The first result, which says what the listing leaves out."""
    first, jobs = run.results[0], run.jobs
    least = min((job.cut.cutoff for job in jobs if job.whole.kind == "sequence"), default=0.0)
    known = {
        (r.initiator, r.name): r.interval[1] if r.value is None else r.value
        for r in run.results
        if r.kind == "sequence" and r.alignment is None and r.complete and r.interval
        if r.value is not None or r.audit or r.interval[1] < least
    }
    study_of = partial(_exact_study, request, run.study.options)
    found = coverage(request.model, [job.whole for job in jobs], least, study_of, known)
    if not (found and first.audit):
        return first
    never = {(s.name or "").casefold() for s in request.listing.sections if not s.solved}
    found = found._replace(never_solved=sum(u.name.casefold() in never for u in found.unlisted))
    found = judged(found, request.criterion.tolerance, len(jobs))
    return replace(first, audit=first.audit._replace(coverage=found))


def _exact_study(request: Request, options: SolverOptions, names: Sequence[str]) -> Study:
    scope = request.scope_of(names, PLAIN)
    return Study(scope.without_certain_events(), replace(options, effort=EFFORT))
