"""The terminal report of `check`: in full for one top, a row each for several."""

from collections import Counter
from collections.abc import Iterator

from ftx.analysis.checking.advice import advice
from ftx.analysis.checking.results import Check, CheckResult
from ftx.analysis.checking.verdict import AnyErrorSplit
from ftx.core.wording import listed
from ftx.model.conventions import PLAIN
from ftx.report.qualifiers import AFTER_RULES, assumption_lines, convention_text, marked
from ftx.report.terminal.analyze import (
    case_rows,
    frequency_text,
    probability_text,
    rule_lines,
    title,
    value_text,
)
from ftx.report.terminal.cutsets import limits_text, orders_text, sums_table
from ftx.report.terminal.totals import CAUSES, cause_cells, causes, filled, logic_text, total_lines
from ftx.report.text import Style, big, cause_text, number, percent, styled, table

METHODS = {"mcub": "MCUB", "rare-event": "rare-event sum"}
_STYLES: dict[str, Style] = {"pass": "good", "over": "warn", "under": "bad", "unknown": "warn"}
UNSUBSTITUTED = "All sets are counted before substitution; the retained ones after it."
_WHY = {
    "Truncation": "retained sets against all sets",
    "Before rules": "sets cut off before a rule would have raised them",
    "Approximation": "{} against the sets' exact union",
    "Success branches": "that union against the true logic",
    "The rest": "approximation and success branches; the union is too large to part them",
}
SOURCES = {
    "": "The conventional generator and the ZBDD retain the same sets.",
    "*": "Too many to generate quickly: the retained sets come from the ZBDD alone.",
    "+": "The BDD does not fit: the retained sets come from the generator alone.",
}


def lines(check: Check) -> Iterator[str]:
    """The report."""
    if check.results[0].audit:
        from ftx.report.terminal import audit

        yield from audit.lines(check)
    else:
        yield from _one(check, check.results[0]) if len(check.results) == 1 else _several(check)
    yield from assumption_lines(check.assumptions)
    for result in check.results:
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
    if any(result.opinions for result in check.results):
        from ftx.report.terminal import opinions

        yield from ("", *opinions.lines(check.results))


def _one(check: Check, result: CheckResult) -> Iterator[str]:
    method = METHODS[check.approximation]
    yield styled(title(result.name, result.initiator, result.alignment), "bold")
    if result.withheld:
        yield styled(f"NO VALUE: {result.withheld}.", "bad")
        return
    exact, after = (result.after_rules or result).exact, "after rules" if result.after_rules else ""
    rows = [["Exact probability" if exact else "Probability", probability_text(result), after]]
    if frequency := frequency_text(result):
        rows.append(["Exact frequency" if exact else "Frequency", frequency, after])
    if result.after_rules:
        rows.append(["Logic alone", logic_text(result), "without the rules"])
    if result.conventional is not None:
        rows.append(["Conventional value", number(result.conventional), f"{method}, retained sets"])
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
    if result.error:
        yield ""
        yield from table(_causes(result.error, method), "lrl")
    yield from total_lines(check.totals)
    yield ""
    yield from verdict_lines(result, check.tolerance)


def source_mark(result: CheckResult) -> str:
    return "" if result.cross_checked else "*" if result.cut_sets else "+"


def _causes(error: AnyErrorSplit, method: str) -> list[list[str]]:
    rows = [["Error against exact", percent(error.total), ""]]
    for name, share in causes(error):
        rows.append([f"  {name.lower()}", cause_text(share), _WHY[name].format(method)])
    return rows


def verdict_lines(result: CheckResult, tolerance: float) -> Iterator[str]:
    if result.withheld:
        yield styled(f"NO VALUE: {result.withheld}.", "bad")
        return
    if result.disputed:
        yield styled("NO VERDICT: the engines disagree on the exact value.", "bad")
        return
    within = f"{100 * tolerance:g}%"
    text = {
        "pass": f"PASS: the conventional value is within {within} of the exact one.",
        "over": f"OVER: the conventional value overstates the risk by more than {within}.",
        "under": f"UNDER: the conventional value UNDERSTATES the risk by more than {within}.",
        "unknown": "UNKNOWN: a limit stopped the work before it could decide.",
    }[result.verdict]
    yield styled(text, _STYLES[result.verdict])
    yield from _advice(result, tolerance)


def _advice(result: CheckResult, tolerance: float) -> list[str]:
    if not (result.error and result.retained):
        return []
    return advice(result.verdict, result.error, result.retained, tolerance)


def conventional_lines(check: Check) -> Iterator[str]:
    if retained := next((result.retained for result in check.results if result.retained), None):
        method = METHODS[check.approximation]
        yield f"Conventional: {method} of the retained sets ({limits_text(retained)})."


def unit_lines(check: Check) -> Iterator[str]:
    rated = [result for result in check.results if frequency_text(result)]
    bare = [r for r in check.results if not (frequency_text(r) or r.withheld)]
    if unrated := sorted({result.initiator for result in bare if result.initiator}):
        yield f"Values after {listed(unrated)} are conditional probabilities (no frequency given)."
    if several := [result.name for result in rated if not result.initiator]:
        yield f"Values of {listed(several)} are frequencies, summed over their initiators."
    if any(result.initiator for result in rated):
        yield f"{'Other values' if unrated else 'Values'} with an initiator are frequencies."


def _several(check: Check) -> Iterator[str]:
    head = ["Top", "Initiator", "Alignment", "Exact", "Logic alone", "Conventional", "Sets"]
    rows = [[*head, *CAUSES, "Verdict"]]
    plain = check.convention == PLAIN.name
    for result in check.results:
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
    for line, result in zip(body, check.results, strict=True):
        yield line if result.verdict == "pass" else styled(line, _STYLES[result.verdict])
    yield from total_lines(check.totals)
    yield ""
    counted = [result for result in check.results if result.retained]
    yield from conventional_lines(check)
    yield from unit_lines(check)
    yield from rule_lines(check.results)
    if not plain:
        yield convention_text(check.convention)
    elif not all(result.coherent for result in counted):
        yield "' Minimal p-cuts, as delete-term gives, since the logic has negations."
    for mark in sorted({*map(source_mark, counted)} - {""}):
        yield f"{mark} {SOURCES[mark]}"
    verdicts = Counter(result.verdict for result in check.results)
    worst = next(v for v in ("under", "over", "unknown", "pass") if v in verdicts)
    tally = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items())
    yield styled(f"Tolerance {100 * check.tolerance:g}%: {tally}.", _STYLES[worst])
    if worst == "under":
        yield styled("UNDER means that the conventional value understates the risk.", "bad")
        under = (result for result in check.results if result.verdict == "under")
        largest = max(under, key=lambda result: result.value or 0.0)
        if sentences := _advice(largest, check.tolerance):
            name = title(largest.name, largest.initiator, largest.alignment)
            yield from (f"For the largest of those, {name}:", *(f"  {x}" for x in sentences))
