"""The terminal report of `check`: in full for one top, a row each for several."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ftx.analysis.checking.advice import advice
from ftx.analysis.checking.results import Check, CheckResult
from ftx.analysis.checking.verdict import AnyErrorSplit, Verdict
from ftx.analysis.cut_sets.results import Retained
from ftx.core.wording import listed
from ftx.model.conventions import PLAIN
from ftx.report.overview import Overview, is_large, overview
from ftx.report.qualifiers import AFTER_RULES, NEGATIONS, assumption_lines, convention_text, marked
from ftx.report.terminal import overview as summary
from ftx.report.terminal.analyze import (
    case_rows,
    frequency_text,
    rule_lines,
    title,
    value_rows,
    value_text,
)
from ftx.report.terminal.cutsets import bracket_text, limits_text, orders_text, sums_table
from ftx.report.terminal.totals import (
    CAUSES,
    cause_cells,
    causes,
    filled,
    logic_text,
    optional,
    total_lines,
)
from ftx.report.text import Style, big, cause_text, counted, number, percent, styled, table

METHODS = {"mcub": "MCUB", "rare-event": "rare-event sum"}
_IN_FULL = METHODS | {"mcub": "min-cut upper bound (MCUB)"}
_STYLES: dict[str, Style] = {"pass": "good", "over": "warn", "under": "bad", "unknown": "warn"}
UNSUBSTITUTED = "All sets are counted before substitution; the retained ones after it."
WHY = {
    "Truncation": "from the cut sets that were discarded",
    "Before rules": "from sets cut off before a rule raised them",
    "Approximation": "from adding up cut sets that overlap",
    "Success branches": "from how cut sets treat successes",
    "The rest": "approximation and success branches together",
}
SOURCES = {
    "": "A second, independent method retains the same sets.",
    "*": "No second method confirmed the retained sets: there are too many.",
    "+": "Too large to count all sets, or to confirm these by a second method.",
}


def lines(check: Check, every: bool = True) -> Iterator[str]:
    """The report. Unless `every` result is wanted, one screen sums up many sequences."""
    results, view = check.results, None
    if results[0].audit:
        from ftx.report.terminal import audit

        yield from audit.lines(check)
    elif is_large(results, check.sequences) and not every:
        view = overview(results, check.sequences, check.totals)
        yield from _first_screen(check, view) if view else _several(check)
    elif len(results) == 1 and not check.sequences:
        yield from _one(check, results[0])
    else:
        yield from _several(check)
    yield from assumption_lines(check.assumptions)
    for result in (*(check.leading or ()), *results):
        if view and result.kind != "total":
            continue
        name = title(result.name, result.initiator, result.alignment)
        if result.prime_implicants:
            from ftx.report.terminal import implicants

            yield from ("", styled(f"Prime implicants of {name}", "bold"))
            yield from implicants.lines(result)
        if result.sweep:
            from ftx.report.terminal import sweep

            yield from ("", styled(f"Cut-offs for {name}", "bold"), *sweep.lines(result.sweep))
        if result.importance is not None:
            from ftx.report.terminal import importance

            yield from ("", styled(f"Importance for {name}", "bold"))
            yield from importance.compared_lines(result.importance, result.crossings or ())
            yield from importance.group_lines(result.group_importance)
        if result.estimated_importance:
            from ftx.report.terminal.importance import estimated_lines

            yield from (
                "",
                styled(f"Importance for {name}", "bold"),
                *estimated_lines(result.estimated_importance),
            )
        if result.uncertainty:
            from ftx.report.terminal.varying import uncertainty_lines

            yield from uncertainty_lines(name, result.uncertainty)
    if any(result.importance for result in (*(check.leading or ()), *results)):
        from ftx.report.terminal.importance import KEY

        yield from KEY
    if any(result.opinions for result in (*results, *(check.sequences or ()))):
        from ftx.report.terminal import opinions

        yield from ("", *opinions.lines((*results, *(check.sequences or ()))))


def _first_screen(check: Check, view: Overview[CheckResult]) -> Iterator[str]:
    lead, method = view.lead, METHODS[check.approximation]
    yield summary.heading(view)
    if lead.withheld:
        yield styled(f"NO VALUE: {lead.withheld}.", "bad")
    else:
        rows = value_rows(lead)
        retained = next((result.retained for result in view.sequences if result.retained), None)
        if lead.conventional is not None and retained:
            sets = f"{counted(lead.retained_sets or 0, 'set')}, {limits_text(retained)}"
            why = f"each sequence's {method}, added up ({sets})"
            rows.append(["Conventional value", number(lead.conventional), why])
        yield from table(rows + (_causes(lead.error) if lead.error else []), "lrl")
        if lead.bracket and lead.value is None:
            yield "  " + bracket_text(lead.bracket)
        yield _verdict_line(lead.verdict or "unknown", check.tolerance)
        if lead.error and retained:
            yield from advice(lead.verdict or "unknown", lead.error, retained, check.tolerance)
    yield from summary.tables(view)
    yield ""
    yield from summary.rest(view)
    yield from unit_lines(check, brief=True)
    yield from rule_lines((*view.sequences, *view.others))
    if check.convention != PLAIN.name:
        yield convention_text(check.convention)
    if alone := sum(1 for r in view.sequences if r.retained and not r.cross_checked):
        yield f"A second method did not confirm the sets of {counted(alone, 'sequence')}: too many."
    yield from _tally(check)


def _one(check: Check, result: CheckResult) -> Iterator[str]:
    yield styled(title(result.name, result.initiator, result.alignment), "bold")
    if result.withheld:
        yield styled(f"NO VALUE: {result.withheld}.", "bad")
        return
    rows = value_rows(result)
    if result.conventional is not None:
        how = f"{_IN_FULL[check.approximation]} of retained sets"
        rows.append(["Conventional value", number(result.conventional), how])
    yield from table(rows, "lll")
    yield from (line for line in rule_lines([result], False) if line != AFTER_RULES)
    if result.cases:
        yield ""
        yield from filled([["Case", "Probability", "Frequency"], *case_rows(result)], "lrr", 2)
    if result.retained:
        yield ""
        yield from sums_table(result.cut_sets, result.retained, result.substituted)
        if result.cut_sets and result.cut_sets.count:
            yield "  " + orders_text(result.cut_sets.by_order, 5)
        if result.substituted:
            yield "  " + UNSUBSTITUTED
        if convention := convention_text(check.convention, result.coherent):
            yield "  " + convention
        yield "  " + SOURCES[source_mark(result)]
        if result.bracket and result.value is None:
            yield "  " + bracket_text(result.bracket)
    if result.error:
        yield ""
        yield from table(_causes(result.error), "lrl")
    yield from total_lines(check.totals)
    yield ""
    yield from verdict_lines(result, check.tolerance)


def source_mark(result: CheckResult) -> str:
    return "" if result.cross_checked else "*" if result.cut_sets else "+"


def _causes(error: AnyErrorSplit) -> list[list[str]]:
    rows = [["Error against exact", percent(error.total), ""]]
    for name, share in causes(error):
        rows.append([f"  {name.lower()}", cause_text(share), WHY[name]])
    return rows


def verdict_lines(result: CheckResult, tolerance: float) -> Iterator[str]:
    if result.withheld:
        yield styled(f"NO VALUE: {result.withheld}.", "bad")
        return
    if result.disputed:
        yield styled("NO VERDICT: the engines disagree on the exact value.", "bad")
        return
    yield _verdict_line(result.verdict, tolerance)
    yield from _advice(result, tolerance)


def _verdict_line(verdict: Verdict, tolerance: float) -> str:
    within = f"{100 * tolerance:g}%"
    text = {
        "pass": f"PASS: the conventional value is within {within} of the exact one.",
        "over": f"OVER: the conventional value overstates the risk by more than {within}.",
        "under": f"UNDER: the conventional value UNDERSTATES the risk by more than {within}.",
        "unknown": "UNKNOWN: a limit stopped the work before it could decide.",
    }[verdict]
    return styled(text, _STYLES[verdict])


def _advice(result: CheckResult, tolerance: float) -> list[str]:
    if not (result.error and result.retained):
        return []
    return advice(result.verdict, result.error, result.retained, tolerance)


def conventional_lines(check: Check) -> Iterator[str]:
    if retained := next((result.retained for result in check.results if result.retained), None):
        method = _IN_FULL[check.approximation]
        yield f"Conventional: {method} of retained sets ({limits_text(retained)})."


def unit_lines(check: Check, brief: bool = False) -> Iterator[str]:
    results = [r for r in (*check.results, *(check.sequences or ())) if r.kind != "total"]
    rated = [result for result in results if frequency_text(result)]
    bare = [r for r in results if not (frequency_text(r) or r.withheld)]
    if unrated := sorted({result.initiator for result in bare if result.initiator}):
        yield f"Values after {listed(unrated)} are conditional probabilities (no frequency given)."
    if brief:
        return
    if several := [result.name for result in rated if not result.initiator]:
        yield f"Values of {listed(several)} are frequencies, summed over their initiators."
    if any(result.initiator for result in rated):
        yield f"{'Other values' if unrated else 'Values'} with an initiator are frequencies."


def _several(check: Check) -> Iterator[str]:
    head = ["Top", "Initiator", "Alignment", "Exact", "Logic alone", "Conventional", "Sets"]
    rows = [[*head, *CAUSES, "Verdict"]]
    plain = check.convention == PLAIN.name
    results = (*check.results, *(check.sequences or ()))
    for result in results:
        marks = "'" * (plain and not result.coherent) + source_mark(result)
        rows.append(
            [
                marked(result.name, result),
                result.initiator or "",
                result.alignment or "",
                value_text(result),
                logic_text(result),
                "-" if result.conventional is None else number(result.conventional),
                big(result.retained.count) + marks.ljust(2) if result.retained else "-",
                *cause_cells(result.error, "-"),
                result.withheld or ("UNDER" if result.verdict == "under" else result.verdict),
            ]
        )
    heading, *body = filled(rows, "lllrrrrrrrrrl")
    yield styled(heading, "bold")
    for line, result in zip(body, results, strict=True):
        yield line if result.verdict == "pass" else styled(line, _STYLES[result.verdict])
    yield from total_lines(check.totals)
    yield ""
    listed_sets = [result for result in results if result.retained]
    yield from conventional_lines(check)
    yield from _error_key(results)
    yield from unit_lines(check)
    for result in check.results:
        if result.merged:
            yield merged_text(result, result.merged, check.approximation)
    yield from rule_lines(results)
    if not plain:
        yield convention_text(check.convention)
    elif not all(result.coherent for result in listed_sets):
        yield f"' {NEGATIONS}"
    for mark in sorted({*map(source_mark, listed_sets)} - {""}):
        yield f"{mark} {SOURCES[mark]}"
    yield from _tally(check)
    under = [r for r in check.judged if r.verdict == "under" and isinstance(r, CheckResult)]
    largest = max(under, key=lambda result: result.value or 0.0, default=None)
    if largest and (sentences := _advice(largest, check.tolerance)):
        name = title(largest.name, largest.initiator, largest.alignment)
        yield from (
            f"For the largest result that is under, {name}:",
            *(f"  {x}" for x in sentences),
        )


def _error_key(results: Sequence[CheckResult]) -> Iterator[str]:
    """What the columns of the error mean."""
    errors = [result.error for result in results if result.error]
    if errors:
        yield "Error: conventional against exact. It comes from discarded sets (Truncation),"
        yield "  adding up sets that overlap (Approx.) and how successes are treated (Success)."
    if any(error.before_rules is not None for error in errors):
        yield f"  Before rules: {WHY['Before rules']}."


def merged_text(total: CheckResult, merged: Retained, approximation: str) -> str:
    """What a total's sets are worth once those of its sequences are gathered."""
    value = merged.mcub if approximation == "mcub" else merged.rare_event
    return (
        f"The total {total.name} adds up its sequences. Merging their cut sets leaves "
        f"{counted(merged.count, 'minimal set')}, with {METHODS[approximation]} {optional(value)}."
    )


def _tally(check: Check) -> Iterator[str]:
    """The verdicts that decide the exit status."""
    verdicts = Counter(each.verdict or "unknown" for each in check.judged)
    worst = next((v for v in ("under", "over", "unknown") if v in verdicts), "pass")
    tally = ", ".join(f"{count:,} {verdict}" for verdict, count in verdicts.items())
    scope = ""
    if check.significant is not None:
        scope = f", for the totals and what exceeds {100 * check.significant:g}% of one"
    elif check.sequences:
        scope = ", for what --top names"
    yield styled(f"Tolerance {100 * check.tolerance:g}%{scope}: {tally}.", _STYLES[worst])
    if worst == "under":
        yield styled("UNDER means that the conventional value understates the risk.", "bad")
    if worst != "pass" and not scope and is_large(check.results, None):
        yield "Every sequence counts for the exit status; --significant 1% judges what matters."
