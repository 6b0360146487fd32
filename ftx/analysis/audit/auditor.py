"""Puts the audit of each section together: its rows, what it lacks, its total and its union."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ftx.analysis.audit import logic, missing
from ftx.analysis.audit.events import Events
from ftx.analysis.audit.results import Audit, Fault, ToolTotal
from ftx.analysis.audit.rows import Entry, Rows
from ftx.analysis.study import ExactValue, Study, scale
from ftx.analysis.truncation import Families, Truncation, cut_set_families
from ftx.analysis.verdict import Standard, Verdict, share
from ftx.bdd.engine import STOPS
from ftx.formats.listings.records import Listing, Printed, Section
from ftx.logic.targets import Target
from ftx.model.errors import LimitError
from ftx.model.model import Model


class Job(NamedTuple):
    """A section, its target with no event made false, and the limits in force for it."""

    section: Section
    whole: Target
    limits: Truncation


class Known(NamedTuple):
    """What `check` found out: the exact value, the union of all sets, and sums by name."""

    exact: ExactValue
    union: float | None
    sums: dict[str, float]


class Auditor:
    """Audits the sections of one listing. `model` is the model as read."""

    def __init__(self, study: Study, model: Model, listing: Listing, standard: Standard) -> None:
        self._study, self._listing, self._standard = study, listing, standard
        self._events = Events(model, study)
        self._rows: dict[int, Rows] = {}

    def audit(self, target: Target, job: Job, known: Known) -> Audit:
        """The audit, as far as the study's present effort and limits allow."""
        study, (section, whole, limits) = self._study, job
        study.watch.name(f"{target.name}: testing the listed sets")
        audit = Audit(
            self._listing.file,
            self._listing.format,
            section.line,
            "unknown",
            listed=len(section.rows),
            claimed=section.count,
            first_rows=section.first_rows,
            cutoff=limits.cutoff,
            max_order=limits.max_order,
            unchecked=len(section.rows),
        )
        rows = self._rows.get(id(job))  # an earlier try stands if a limit ends this one
        try:
            if rows is None or not all(entry.checked for entry in rows.entries):
                rows = self._rows[id(job)] = Rows(study, self._events, section, target, whole)
        except LimitError as stop:
            study.stopped(stop)
        if rows is None:
            return audit
        entries = rows.entries
        sums = known.sums | _sums(target, entries)
        unit = _unit(target, section, entries, sums, known.exact)
        factors = _factors(target, unit)
        faults = [*rows.faults, *_wrong_values(entries, factors)]
        families = lacking = None
        try:
            families = cut_set_families(study, target)
            above = _above(target, section, entries, limits, unit)
            lacking = missing.find(study, families, entries, above)
            faults += missing.wrong_count(section, families, limits)
        except STOPS as stop:
            study.stopped(stop)
            faults += missing.wrong_count(section, None, limits)
        union = self._union(target, rows, families, known)
        if union is not None:
            sums["union-listed"] = union
        unchecked = sum(not entry.checked for entry in entries)
        audit = audit._replace(
            conditional=unit != 1,
            unchecked=unchecked,
            faults=tuple(sorted(faults, key=lambda fault: fault.line)),
            missing=lacking,
            total=section.total and self._total(section.total, unit, sums, known.exact),
            union=None if union is None else union / unit,
        )
        if faults or (lacking and lacking.count):
            return audit._replace(verdict="faulty")
        return audit._replace(verdict="clean") if lacking and not unchecked else audit

    def _total(
        self, total: Printed, unit: float, sums: dict[str, float], exact: ExactValue
    ) -> ToolTotal:
        matches = tuple(_matches(total, unit, sums, exact))
        value, judge = total.value * unit, self._standard.verdict
        if exact.value is None:
            verdicts = {judge(value, end) for end in exact.frequency_bounds or exact.bounds or ()}
            verdict: Verdict = verdicts.pop() if len(verdicts) == 1 else "unknown"
            return ToolTotal(total.value, matches, None, verdict)
        verdict = "pass" if "exact" in matches else judge(value, exact.value)
        return ToolTotal(total.value, matches, share(value, exact.value, exact.value), verdict)

    def _union(
        self, target: Target, rows: Rows, families: Families | None, known: Known
    ) -> float | None:
        study, entries = self._study, rows.entries
        if any(entry.probability is None for entry in entries):
            return None
        if families and known.union is not None:
            sound = all(e.checked and e.probability and not (e.problem or e.false) for e in entries)
            if sound and len(entries) == sum(family.count for _, family in families):
                return known.union
        study.watch.name(f"{target.name}: union of the listed sets")
        with suppress(*STOPS):
            parts = []
            for index, case in enumerate(target.cases):
                products = [(e.true, e.false) for e in entries if e.case == index]
                order = logic.variable_order(study.solution(case.root)) if families else ()
                parts.append(scale(case) * logic.union(study, products, order, rows.chances[index]))
            return math.fsum(parts)
        return None


def _sums(target: Target, entries: Sequence[Entry]) -> dict[str, float]:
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
    entries: Sequence[Entry],
    sums: dict[str, float],
    exact: ExactValue,
) -> float:
    """What the tool's values must be multiplied by: 1, or the frequency that it leaves out.

    One choice holds for the whole section, and none is open if the sets name their initiator.
    """
    case = target.cases[0]
    units = [1.0, case.frequency or 1.0] if target.initiator else [1.0]
    if len(target.cases) == 1 and scale(case):
        units.append(scale(case))
    if {*units} == {1.0} or any(m.kind == "initiator" for e in entries for m in e.meanings):
        return 1.0

    def misfit(unit: float) -> tuple[int, bool]:
        wrong = sum(1 for _ in _wrong_values(entries, _factors(target, unit)))
        return wrong, not (section.total and any(_matches(section.total, unit, sums, exact)))

    return min(units, key=misfit)


def _wrong_values(entries: Sequence[Entry], factors: Sequence[float]) -> Iterator[Fault]:
    for entry in entries:
        if entry.row.value and entry.probability is not None:
            true = factors[entry.case] * entry.probability
            if not entry.row.value.fits(true):
                message = f"it is listed at {entry.row.value.value:.7g}; the model gives {true:.7g}"
                yield entry.fault("wrong-probability", message)


def _above(
    target: Target, section: Section, entries: Sequence[Entry], limits: Truncation, unit: float
) -> Truncation:
    """The limits, raised past the last row and its ties if only the first rows are printed."""
    if not section.first_rows:
        return limits
    last = next((entry for entry in reversed(entries) if not entry.problem), None)
    if last is None:
        return limits._replace(cutoff=max(map(scale, target.cases)) or 1.0)
    value, factor = last.row.value, scale(target.cases[last.case])
    floor = factor * (last.probability or 0.0)
    if value and (last.probability is None or value.fits(floor / unit)):
        floor = max(floor, (value.value + value.slack) * unit)
    return limits._replace(cutoff=max(limits.cutoff, floor, math.ulp(0.0)))
