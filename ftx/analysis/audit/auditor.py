"""Puts the audit of each section together: its rows, what it lacks, its total and its union."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ftx.analysis.audit import logic, missing
from ftx.analysis.audit.events import ListedEvents
from ftx.analysis.audit.excuses import Excuses, SetIndex
from ftx.analysis.audit.processed_rows import FOUR_DIGITS, ProcessedRows, rounding
from ftx.analysis.audit.results import Audit, Explained, Fault, ToolTotal
from ftx.analysis.audit.rows import ListedSet, ListedSets
from ftx.analysis.audit.totals import Merged
from ftx.analysis.audit.unapplied import Leeway
from ftx.analysis.checking.verdict import AcceptanceCriterion, Verdict, share
from ftx.analysis.cut_sets.truncation import CutSetsByCase, Truncation, cut_set_families
from ftx.analysis.study import ExactValue, Study
from ftx.analysis.values import scale
from ftx.exact.engine import STOPS
from ftx.formats.listings.records import Listing, ListingRow, Printed, Section
from ftx.logic.targets import Target
from ftx.model.model import Model

_SIX_DIGITS = 5e-6
"""A total that is the exact value to so many digits passes, whatever the tolerance."""

_TWO_DIGITS = 0.05
"""How far rounding may move the value of a set, whatever the tolerance."""


class AuditJob(NamedTuple):
    """A section, its target with no event made false, and the limits in force for it.

    No set below the `floor` is missing, though the limits retain it. A part of a total has the
    rows that its sets were `merged` with.
    """

    section: Section
    whole: Target
    cut: Truncation
    floor: float = 0.0
    merged: Merged | None = None


class Known(NamedTuple):
    """What `check` found out: the exact value, the union of all sets, and sums by name."""

    exact: ExactValue
    union: float | None
    sums: dict[str, float]


class Auditor:
    """Audits the sections of one listing. `model` is the model as read."""

    def __init__(
        self, study: Study, model: Model, listing: Listing, criterion: AcceptanceCriterion
    ) -> None:
        self._study, self._listing, self._criterion = study, listing, criterion
        self._events = ListedEvents(model, study, listing.is_stored)
        self._leeway = Leeway(study.model, self._events, listing)
        self._rows: dict[int, ListedSets] = {}
        self._merged: dict[int, SetIndex] = {}

    def audit(self, target: Target, job: AuditJob, known: Known) -> Audit:
        """The audit, as far as the study's present effort and limits allow."""
        study, (section, _, cut, floor, merged) = self._study, job
        stored = self._listing.is_stored
        study.limits.set_stage(f"{target.name}: testing the listed sets")
        audit = Audit(
            section.file or self._listing.file,
            self._listing.format,
            section.line,
            "unknown",
            listed=len(section.rows),
            claimed=section.count,
            first_rows=section.first_rows,
            cutoff=cut.cutoff,
            max_order=cut.max_order,
            unchecked=len(section.rows),
            totals_only=not section.has_sets,
        )
        if target.lacks:
            total = section.total and ToolTotal(section.total.value, (), None, "unknown")
            return audit._replace(total=total)
        if not section.has_sets:
            unit = _unit(target, section, (), known.sums, known.exact)
            total = section.total and self._total(section.total, unit, known.sums, known.exact)
            audit = audit._replace(verdict="clean", conditional=unit != 1, total=total)
            return self._by_value(audit, target, section, known) if stored else audit
        rows = self._rows.get(id(job))  # an earlier try stands if a limit ends this one
        try:
            if rows is None or not all(entry.checked for entry in rows.entries):
                rows = self._rows[id(job)] = self._tested(target, job)
        except STOPS as stop:
            study.record_stop(stop)
        if rows is None:
            return audit
        entries = rows.entries
        sums = known.sums | _sums(target, entries)
        unit = _unit(target, section, entries, sums, known.exact)
        factors = _factors(target, unit)
        faults = [*rows.faults, *_wrong_values(target, entries, factors)]
        slack = _mean_rounding(study, entries) if stored else 0.0
        if stored and not faults:
            faults += _wrong_total(section, sums, "listed", known, slack)
        above = _above(target, section, entries, cut, unit)
        above = above._replace(cutoff=max(above.cutoff, floor))
        others = {label: self._indexed(each) for label, each in (merged or {}).items()}
        excuses = Excuses(study, self._leeway, section, entries, above, others)
        families = lacking = None
        try:
            families = cut_set_families(study, target)
            lacking = missing.find(study, families, entries, above, slack, excuses.of(target))
            faults += missing.wrong_count(section, families, cut)
        except STOPS as stop:
            study.record_stop(stop)
            faults += missing.wrong_count(section, None, cut)
        explained = excuses.explained()
        union = None if explained else self._union(target, rows, families, known)
        if union is not None:
            sums["union-listed"] = union
        unchecked = sum(not entry.checked for entry in entries)
        rounded = _rounded_away(entries, factors, max(self._criterion.tolerance, _TWO_DIGITS))
        audit = audit._replace(
            conditional=unit != 1,
            too_few_digits=rounded,
            unchecked=unchecked,
            faults=tuple(sorted(faults, key=lambda fault: fault.line)),
            missing=lacking,
            total=section.total and self._total(section.total, unit, sums, known.exact),
            union=None if union is None else union / unit,
        )
        if explained and lacking:
            audit = _excused(audit, explained)
        if faults or (lacking and lacking.count):
            return audit._replace(verdict="faulty")
        tested = lacking and not (unchecked or rounded or explained)
        return audit._replace(verdict="clean") if tested else audit

    def _indexed(self, rows: Sequence[ListingRow]) -> SetIndex:
        if id(rows) not in self._merged:
            self._merged[id(rows)] = SetIndex({*map(str, self._events.of(row))} for row in rows)
        return self._merged[id(rows)]

    def _tested(self, target: Target, job: AuditJob) -> ListedSets:
        common, stored = (self._study, self._events, job.section), self._listing.is_stored
        if stored or any(case.processing for case in target.cases):
            return ProcessedRows(*common, (target, job.whole), job.cut, self._leeway, stored)
        return ListedSets(*common, target, job.whole)

    def _by_value(self, audit: Audit, target: Target, section: Section, known: Known) -> Audit:
        """A stored value without its sets is current if the model's retained sets give it."""
        if "mcub-retained" not in known.sums:
            return audit._replace(verdict="unknown")
        faults = tuple(_wrong_total(section, known.sums, "retained", known, FOUR_DIGITS))
        if faults and self._study.unapplied(target):
            return _excused(audit._replace(verdict="unknown"), Explained())
        return audit._replace(verdict="faulty", faults=faults) if faults else audit

    def _total(
        self, total: Printed, unit: float, sums: dict[str, float], exact: ExactValue
    ) -> ToolTotal:
        matches = tuple(_matches(total, unit, sums, exact))
        value, judge = total.value * unit, self._criterion.verdict
        truths = exact.interval or ()
        error = None
        if exact.value is not None:
            truths, error = (exact.value, exact.value), share(value, exact.value, exact.value)
        as_printed = {judge(value, truth) for truth in truths}
        if "exact" in matches and (as_printed == {"pass"} or abs(error or 0.0) <= _SIX_DIGITS):
            return ToolTotal(total.value, matches, error, "pass")
        ends = max(value - total.slack * unit, 0.0), value + total.slack * unit
        verdicts = {judge(end, truth) for end in ends for truth in truths}
        verdict: Verdict = verdicts.pop() if len(verdicts) == 1 else "unknown"
        rounded = verdict == "unknown" and len(as_printed) == 1
        return ToolTotal(total.value, matches, error, verdict, rounded)

    def _union(
        self, target: Target, rows: ListedSets, families: CutSetsByCase | None, known: Known
    ) -> float | None:
        study, entries = self._study, rows.entries
        if any(entry.probability is None for entry in entries):
            return None
        if families and known.union is not None:
            sound = all(e.checked and e.probability and not (e.problem or e.false) for e in entries)
            if sound and len(entries) == sum(family.count for _, family in families):
                return known.union
        study.limits.set_stage(f"{target.name}: the exact value of the listed sets")
        with suppress(*STOPS):
            parts = []
            for index, case in enumerate(target.cases):
                products = [(e.true, e.false) for e in entries if e.case == index]
                plain = families and not (case.processing and case.processing.sets)
                order = study.solution(case.root).events() if plain else ()
                if not plain:
                    products = [_signed(study, product) for product in products]
                    order = list(dict.fromkeys(n for each in products for n in sum(each, ())))
                parts.append(
                    scale(case) * logic.union(study, products, order, rows.probabilities[index])
                )
            return math.fsum(parts)
        return None


def _mean_rounding(study: Study, entries: Sequence[ListedSet]) -> float:
    """How far the rounding of exported data can move the sum of these sets."""
    whole = math.fsum(entry.probability or 0.0 for entry in entries)
    moved = math.fsum((entry.probability or 0.0) * rounding(study, entry) for entry in entries)
    return moved / whole if whole else FOUR_DIGITS


def _signed(study: Study, product: logic.Signed) -> logic.Signed:
    """The product with each `/x` as the negation of x."""
    own, (true, false) = study.complements, product
    return tuple(n for n in true if n not in own), (*false, *(own[n] for n in true if n in own))


def _excused(audit: Audit, explained: Explained) -> Audit:
    """The exact value lacks a rule that has acted here, so it cannot condemn the tool's total."""
    total = audit.total
    if total and total.verdict != "pass":
        total = total._replace(verdict="unknown", too_few_digits=False)
    return audit._replace(explained=explained, total=total)


def _wrong_total(
    section: Section, sums: dict[str, float], scope: str, known: Known, rounded: float
) -> Iterator[Fault]:
    """A stored value that the sets no longer give, by any of SAPHIRE's methods."""
    if (total := section.total) and (mcub := sums.get(f"mcub-{scope}")) is not None:
        values = mcub, sums[f"rare-event-{scope}"], known.union, known.exact.value
        slack = total.slack + rounded * total.value
        if not any(each is not None and abs(each - total.value) <= slack for each in values):
            whose = "its sets" if scope == "listed" else "the model's sets"
            message = f"the stored value is {total.value:.4g}; {whose} now give {mcub:.4g}"
            yield Fault("wrong-total", section.line, (), message)


def _sums(target: Target, entries: Sequence[ListedSet]) -> dict[str, float]:
    """The usual approximations over the listed sets, at the model's probabilities."""
    values: list[list[float]] = [[] for _ in target.cases]
    for entry in entries:
        if entry.probability is None:
            return {}
        values[entry.case].append(entry.probability)
    rare_event = mcub = 0.0
    for case, own in zip(target.cases, values, strict=True):
        rare_event += scale(case) * math.fsum(own)
        logs = (math.log1p(-p) if p < 1 else -math.inf for p in own)
        mcub -= scale(case) * math.expm1(math.fsum(logs))
    return {"mcub-listed": mcub, "rare-event-listed": rare_event}


def _matches(
    total: Printed, unit: float, sums: dict[str, float], exact: ExactValue
) -> Iterator[str]:
    if exact.value is not None and total.fits(exact.value / unit):
        yield "exact"
    for name in sorted(sums, key=lambda name: not name.endswith("listed")):
        capped = name.startswith("rare-event") and sums[name] / unit > 1 == total.value
        if capped or total.fits(sums[name] / unit):
            yield name


def _factors(target: Target, unit: float) -> list[float]:
    return [scale(case) / unit for case in target.cases]


def _unit(
    target: Target,
    section: Section,
    entries: Sequence[ListedSet],
    sums: dict[str, float],
    exact: ExactValue,
) -> float:
    """What the tool's values must be multiplied by: 1, or the frequency that it leaves out.

    One choice holds for the whole section, and none is open if the sets name their initiator or
    the listing does not call its values probabilities.
    """
    if not section.conditional:
        return 1.0
    case = target.cases[0]
    units = [case.frequency or 1.0, 1.0] if target.initiator else [1.0]
    if len(target.cases) == 1 and scale(case):
        units.append(scale(case))
    if {*units} == {1.0} or any(m.kind == "initiator" for e in entries for m in e.meanings):
        return 1.0

    def misfit(unit: float) -> tuple[int, bool]:
        wrong = sum(1 for _ in _wrong_values(target, entries, _factors(target, unit)))
        return wrong, not (section.total and any(_matches(section.total, unit, sums, exact)))

    return min(units, key=misfit)


def _wrong_values(
    target: Target, entries: Sequence[ListedSet], factors: Sequence[float]
) -> Iterator[Fault]:
    for entry in entries:
        if (value := entry.row.value) and entry.probability is not None:
            true = factors[entry.case] * entry.probability
            if not value.fits(true):
                message = f"it is listed at {value.value:.7g}; the model gives {true:.7g}"
                frequency = target.cases[entry.case].frequency
                if frequency and value.fits(true / frequency):
                    message += f", with the initiator's frequency of {frequency:g}"
                yield entry.fault("wrong-probability", message)


def _rounded_away(entries: Sequence[ListedSet], factors: Sequence[float], tolerance: float) -> int:
    """How many values are right to their digits, and yet far from the model's."""
    pairs = ((e.row.value, factors[e.case] * e.probability) for e in entries if e.probability)
    return sum(
        value.fits(true) and abs(value.value - true) > tolerance * true
        for value, true in pairs
        if value
    )


def _above(
    target: Target, section: Section, entries: Sequence[ListedSet], cut: Truncation, unit: float
) -> Truncation:
    """The limits, raised past the last row and its ties if only the first rows are printed."""
    if not section.first_rows:
        return cut
    last = next((entry for entry in reversed(entries) if not entry.problem), None)
    if last is None:
        return cut._replace(cutoff=max(map(scale, target.cases)) or 1.0)
    value, factor = last.row.value, scale(target.cases[last.case])
    floor = factor * (last.probability or 0.0)
    if value and (last.probability is None or value.fits(floor / unit)):
        floor = max(floor, (value.value + value.slack) * unit)
    return cut._replace(cutoff=max(cut.cutoff, floor, math.ulp(0.0)))
