"""Counting and listing minimal cut sets and prime implicants."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Literal, Unpack

from ftx.analysis.cautions.assumptions import assumptions, default_convention
from ftx.analysis.cut_sets.implicants import implicant_families, method_named
from ftx.analysis.cut_sets.merging import merged_sets
from ftx.analysis.cut_sets.ranking import leading, leading_implicants
from ftx.analysis.cut_sets.results import CutSet as CutSet
from ftx.analysis.cut_sets.results import (
    CutSetResult,
    CutSets,
    CutSetTotals,
    Substituted,
    ValueBracket,
)
from ftx.analysis.cut_sets.truncation import (
    CutSetsByCase,
    Truncation,
    before_rules,
    cut_set_families,
    substitutes_only,
)
from ftx.analysis.cut_sets.truncation import totals as sums_of
from ftx.analysis.load import FilePath, ModelSource, RunOptions, read
from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import convention_of, scope_of
from ftx.analysis.study import Study
from ftx.analysis.time_curves.average import warn_of_instant
from ftx.analysis.time_curves.averaged import averaged
from ftx.analysis.totals import asked_totals, joined, places_of
from ftx.core.codes import UNSUPPORTED_SUBSTITUTION
from ftx.core.diagnostics import error, note, warning
from ftx.core.errors import ModelError, UsageError, require
from ftx.core.limits import Limits, Progress, limited
from ftx.core.wording import listed
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.engine import STOPS
from ftx.logic.polarity import is_coherent
from ftx.logic.targets import Patterns, Target
from ftx.model.conventions import PLAIN

DEFAULT_LIMIT = 100
MOST_WRITTEN = 2_000_000
"""The sets of one top that a file may hold: some hundreds of megabytes."""
_MOST_COUNTED = 100
_MORE_FOR_ORDERS = 2
"""With an order limit alone, counting all sets gets so many more levels of effort."""
_MOST_FAILURES = 2
"""All sets are counted until so many cases fail; in a model with rules, for at most so many."""


@limited
def cutsets(
    source: ModelSource,
    *,
    tops: str | Sequence[str] = (),
    limit: int | Literal["default"] | None = "default",
    output: FilePath | None = None,
    cutoff: float | None = None,
    max_order: int | None = None,
    prime_implicants: bool = False,
    method: str | None = None,
    mission_time: float | None = None,
    overrides: Mapping[str, bool | float] | None = None,
    engine: str = "kernel",
    order: str | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress | None = None,
    convention: str | None = None,
    average: bool = False,
    totals: Patterns | None = None,
    format: str | None = None,
    **run_options: Unpack[RunOptions],
) -> CutSets:
    """Counts the minimal cut sets, and lists the likeliest; without data, the shortest.

    With a cut-off or an order limit there is also a guaranteed bracket on the true value, and all
    sets are counted only where that takes little work. The sets of a total are those of its
    sequences, merged for each initiator and made minimal.

    `format`, `mission_time`, `overrides` and the `run_options` are the keywords of `read`.
    `totals`, `engine`, `order`, `jobs`, `time_limit`, `memory_limit` and `progress` are as for
    `analyze`; `convention` and `average` as for `check`.

    Args:
        source: A model, its file, or a list of its files.
        tops: Gates, sequences or totals. By default, every sequence and top gate.
        limit: How many sets to list, or None for all. By default 100, or all with `output`.
        output: Also write the listed sets to a MEF report (.xml) or a table (.csv).
        cutoff: The least value of a set. There is none by default.
        max_order: The most events in a set. By default the model's own limit, if it has one.
        prime_implicants: Give prime implicants in place of cut sets.
        method: For those: "zbdd", "tdd", "meta-products" or "labelled".

    Raises:
        ModelError: The model is invalid, or lacks the data for what was asked.
        UsageError: A file cannot be opened, or an argument does not fit.
        LimitError: A limit was reached while the model was read. Later, a limit is no error:
            the results that it stopped have bounds, and the outcome's `status` is 3.

    Examples:
        >>> top = ftx.cutsets("fixtures/cooling.xml", limit=2).results[0]
        >>> top.cut_sets.count, [found.events for found in top.sets]
        (21, [('ServiceWater',), ('DieselA', 'DieselB', 'OffsitePower')])
    """
    most = limit if limit != "default" else DEFAULT_LIMIT if output is None else None
    require(prime_implicants or method is None, "--method needs --prime-implicants")
    method = method_named("zbdd" if method is None else method) if prime_implicants else None
    require(most is None or most >= 0, "the number of sets to list must be 0 or more")
    options = SolverOptions(Limits(time_limit, memory_limit, progress), engine, order, jobs)
    model = read(
        source, format=format, mission_time=mission_time, overrides=overrides, **run_options
    )
    model = averaged(model, average)
    chosen = convention_of(model, convention)
    max_order = model.max_order if max_order is None else max_order
    truncation = Truncation(cutoff or 0.0, max_order).validated()
    if output is not None:
        from ftx.analysis.cut_sets import export

        export.require_writable(Path(output), model)
    scope = scope_of(model, tops, None if method else chosen, totals)
    if refusals := [d for d in scope.notes if d.code == UNSUPPORTED_SUBSTITUTION]:
        raise ModelError(*(replace(d, severity="error") for d in refusals))
    scope = scope.with_data() if cutoff else scope
    if not prime_implicants:  # an event that never fails is still a literal of implicants
        scope = scope.without_flags()
    elif model.has_rules:
        message = "prime implicants are those of the logic: no rule or substitution is applied"
        scope = scope.noting(warning("cut-set-substitutions", message))
    if scope.missing:
        scope = scope.with_probabilities(dict.fromkeys(scope.quantified, (0.5, 0.5))).noting(
            note("ranked-by-order", "events lack data, so the shortest sets come first")
        )
    study = Study(scope, options)
    warn_of_instant(study)
    to_file = output is not None
    finder = _Finder(study, truncation, most, to_file, method)
    targets = [*asked_totals(study), *filter(study.asked.by_name, study.targets)]
    results = finder.with_counts(targets, study.for_each_target(finder.result, targets))
    found = CutSets(results, tuple(study.diagnostics))
    if output is not None and all(result.exact for result in results) and not found.lacks_data:
        export.write(Path(output), results, truncation, model)
    elif to_file:
        study.report(warning("not-written", f"{output} is not written, since it would lack sets"))
    ruled = model.has_rules and not method
    assumed = assumptions(study, *default_convention(study, convention))
    followed = PLAIN.name if method else chosen.name
    return CutSets(results, tuple(study.diagnostics), followed, ruled or None, assumed)


class _Finder:
    """Finds the sets of a study's targets. Where they are truncated, the generator goes first."""

    def __init__(
        self,
        study: Study,
        truncation: Truncation,
        limit: int | None,
        to_file: bool,
        method: str | None,
    ) -> None:
        self._study, self._truncation, self._limit = study, truncation, limit
        self._to_file, self._method = to_file, method
        self._cuts = truncation != (0, None)
        self._substitutes = not method and substitutes_only(study.model)
        self._generated = None
        if self._cuts and not method:
            from ftx.analysis.cut_sets.generated import GeneratedSets

            self._generated = GeneratedSets(study, truncation)

    def result(self, target: Target) -> CutSetResult:
        """That of a top, a sequence or a total."""
        study, method, quantified = self._study, self._method, not self._study.missing
        coherent = all(is_coherent(study.circuit, case.root) for case in target.cases)
        result = CutSetResult(
            target.name, target.kind, target.initiator, False, coherent, alignment=target.alignment
        )
        if target.lacks:
            return result._replace(withheld=study.exact(target).withheld)
        result = result._replace(inferred_flag_sets=study.inferred(target))
        if method:
            result = result._replace(implicants=True)
        else:
            result = result._replace(unapplied_rules=study.unapplied(target))
        try:
            families = self._generate(target, coherent)
            if families is None:
                families = self._all(target)
                result = result._replace(cut_sets=self._counted(target, families))
                families = self._truncation.apply(families) if self._cuts else families
            whole = families
            if target.kind == "total" and not method:
                whole, families = merged_sets(study, families)
            if self._cuts:
                result = result._replace(retained=self._truncation.summary(whole, quantified))
            if self._substitutes:
                sums = self._truncation.summary(whole, quantified)[2:]
                result = result._replace(substituted=Substituted(*sums))
            if self._to_file:
                _require_few(target, families, self._limit)
            sets = (leading_implicants if method else leading)(study, families, self._limit)
            bracket = self._bracket(target, result)
        except STOPS as stop:
            study.record_stop(stop)
            return result
        return result._replace(exact=True, sets=sets, bracket=bracket)

    def with_counts(
        self, targets: Sequence[Target], results: Sequence[CutSetResult]
    ) -> tuple[CutSetResult, ...]:
        """With the counts of all sets too, for the targets whose diagrams take little work."""
        study, found = self._study, list(results)
        pending = [i for i, each in enumerate(results) if each.exact and not each.cut_sets]
        work = sum(len(targets[i].cases) for i in pending) if study.model.cut_set_rules else 0
        more = 0 if self._truncation.cutoff else _MORE_FOR_ORDERS
        study.effort.level, failures = study.options.effort + more, 0
        for i in pending if work <= _MOST_COUNTED else ():
            try:
                counted = self._counted(targets[i], self._all(targets[i]))
                found[i] = found[i]._replace(cut_sets=counted)
            except STOPS:
                if (failures := failures + 1) == _MOST_FAILURES:
                    break
        if lacking := [found[i].name for i in pending if not found[i].cut_sets]:
            message = (
                f"only the retained cut sets of {listed(lacking)} are counted, since counting all "
                "of them takes much more work"
            )
            fix = "leave out --cutoff and --max-order to count them all"
            study.report(note("not-counted", message, fix=fix))
        return tuple(found)

    def _generate(self, target: Target, coherent: bool) -> CutSetsByCase | None:
        """None gives a BDD its turn. That comes sooner for a tree with negations, which suit it."""
        effort = self._study.effort
        steps = effort.pass_steps if coherent or target.kind != "gate" else 2 * effort.steps
        with suppress(BudgetError):
            return self._generated.retained(target, steps) if self._generated else None
        return None

    def _bracket(self, target: Target, result: CutSetResult) -> ValueBracket | None:
        """The generator's or, where a BDD of the logic stood in, the value that this gives."""
        found = self._generated.bracket(target) if self._generated else None
        if found and target.kind == "total":
            return self._total_bracket(target)
        everything, retained = result.cut_sets, result.retained
        plain = not any(case.processing for case in target.cases)
        if not (found and found.trivial and everything and retained and plain):
            return found
        low, high = self._study.exact(target).interval or found[:2]
        rest = (everything.rare_event or 0.0) - (retained.rare_event or 0.0)
        return ValueBracket(low, high, min(high, max(rest, 0.0)))

    def _total_bracket(self, total: Target) -> ValueBracket | None:
        from ftx.analysis.cautions.overlap import Overlaps

        assert self._generated
        study, parts = self._study, {}
        for each, places in places_of(study, study.asked.totals):
            members, cases = [study.targets[place] for place in places], iter(total.cases)
            for member in members if joined(each.name, members) == total else ():
                own = member._replace(cases=tuple(islice(cases, len(member.cases))))
                if bracket := self._generated.bracket(own):
                    parts[member] = bracket
        return Overlaps(study).bracket(parts)

    def _all(self, target: Target) -> CutSetsByCase:
        if self._method:
            return implicant_families(self._study, target, self._method)
        return cut_set_families(self._study, target)

    def _counted(self, target: Target, families: CutSetsByCase) -> CutSetTotals:
        families = before_rules(families) if self._substitutes else families
        if target.kind == "total" and not self._method:
            families = merged_sets(self._study, families, False).whole
        return sums_of(families, not self._study.missing)


def _require_few(target: Target, families: CutSetsByCase, limit: int | None) -> None:
    count = sum(family.count for _, family in families)
    if count > MOST_WRITTEN and (limit is None or limit > MOST_WRITTEN):
        message = f"{target.name} has {count:,} cut sets, and a file takes {MOST_WRITTEN:,} at most"
        fix = "keep fewer with --cutoff or --max-order, or write the likeliest with --limit"
        raise UsageError(error("too-many-sets", message, fix=fix))
