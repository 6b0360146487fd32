"""The terminal report of `check --against`."""

from collections import Counter
from collections.abc import Iterator

from ftx.analysis.audit.results import Audit, Coverage, Missing, Summary, ToolTotal
from ftx.analysis.checking.results import Check, CheckResult
from ftx.core.wording import listed
from ftx.report import stored_results
from ftx.report.qualifiers import convention_text, footnotes, marked
from ftx.report.terminal.analyze import title, value_text
from ftx.report.terminal.cutsets import events_text, set_value
from ftx.report.text import Style, big, counted, headed, more, number, percent, styled, table

UNION = "Union is the exact value of the OR of the listed sets."
FORMATS = {
    "scram": "SCRAM report",
    "mef": "MEF report",
    "jscut": "SAPHSOLVE JSCut",
    "saphire": "SAPHIRE cut-set report",
    "kirap": "KIRAP listing",
    "bdd": "BDD listing",
    "csv": "CSV",
    "mard": "SAPHIRE's stored results",
}
MATCHES = {
    "exact": "the exact value",
    "mcub-listed": "the MCUB of its sets",
    "rare-event-listed": "the rare-event sum of its sets",
    "union-listed": "the exact value of its sets",
    "mcub-retained": "the MCUB of the model's retained sets",
    "rare-event-retained": "the rare-event sum of the model's retained sets",
    "mcub-all": "the MCUB of all the model's sets",
    "rare-event-all": "the rare-event sum of all the model's sets",
}
_SHOWN = 10
_MOST_RESULTS, _MOST_FINDINGS = 20, 5
"""Of a project's stored results, so many get a row, and so many their findings."""
_OF_WHOLE = ("wrong-count", "wrong-total")
_COVERAGE: dict[str, tuple[str, Style]] = {
    "incomplete": ("INCOMPLETE", "bad"),
    "unknown": ("UNKNOWN", "warn"),
}


def lines(check: Check) -> Iterator[str]:
    """The values of each top, what is wrong with its sets, and the verdicts."""
    audits = [(result, result.audit) for result in check.results if result.audit]
    first = audits[0][1]
    files = listed(list({audit.file: None for _, audit in audits}), 3)
    yield styled(f"Audit of {files} ({FORMATS[first.format]})", "bold")
    yield ""
    summary = check.stored_results if audits[1:] else None
    if summary:
        yield from _summary(summary)
    shown = audits
    if abridged := summary and len(audits) > _MOST_RESULTS:
        audits = sorted(audits, key=lambda pair: stored_results.weight(pair[0]))
        shown = audits[:_MOST_RESULTS]
        heading = (
            f"{_MOST_RESULTS} of {big(len(audits))}: any stale ones, then the farthest from exact"
        )
        yield styled(f"{heading}; --json lists all", "bold")
    yield from _several(shown) if audits[1:] else _one(*audits[0], check.approximation)
    yield from (f"  {line}" for line in footnotes(check.results, bool(audits[1:])))
    if any(result.after_rules for result in check.results):
        yield "  Exact values are after the model's rules."
    if convention := convention_text(check.convention, coherent=True):
        yield f"  {convention}"
    findings = [
        (result, details)
        for result, audit in audits
        if not result.withheld and not (abridged and audit.state == "explained")
        if (details := list(_details(audit)))
    ]
    for result, details in findings[: _MOST_FINDINGS if abridged else None]:
        yield from ("", styled(f"Findings for {_title(result)}", "bold"), *details)
    yield from more(len(findings) - _MOST_FINDINGS if abridged else 0, "with findings")
    if first.coverage:
        yield from ("", styled("Not in the listing", "bold"), *_left_out(first.coverage))
    yield ""
    yield from verdicts(check)


def _summary(summary: Summary) -> Iterator[str]:
    counts, totals = stored_results.count_rows(summary), stored_results.total_rows(summary)
    for rows, align in ((counts, "l" + "r" * len(summary.counts)), (totals, "llrrrrr")):
        if rows[1:]:
            yield from (*headed(rows, align), "")


def sets_text(result: CheckResult, audit: Audit) -> str:
    """The verdict on a result's sets, in a word or two."""
    if result.withheld:
        return "no flag set"
    if audit.verdict == "faulty" and audit.format == "mard":
        return "stale"
    return "rule" if audit.state == "explained" else audit.verdict


def _title(result: CheckResult) -> str:
    return title(result.name, result.initiator, result.alignment)


def matched_text(total: ToolTotal) -> str:
    if total.too_few_digits:
        return "nothing for certain: it has too few digits"
    return MATCHES[total.matches[0]] if total.matches else "no usual approximation"


def scope_text(audit: Audit) -> str:
    if audit.totals_only:
        return "the listing gives only the total"
    text = f"cut-off {audit.cutoff:g}" if audit.cutoff else "no cut-off"
    if audit.max_order is not None:
        text += f", order at most {audit.max_order}"
    if audit.first_rows:
        text += "; only the first rows" + (f" of {big(audit.claimed)}" if audit.claimed else "")
    return text


def _one(result: CheckResult, audit: Audit, approximation: str) -> Iterator[str]:
    yield styled(_title(result), "bold")
    if result.withheld:
        yield f"  Not judged: {result.withheld}."
        return
    rows = [["Listed sets", big(audit.listed), scope_text(audit)]]
    rows.append(["Exact value" if result.exact else "Bounds", value_text(result), ""])
    if total := audit.total:
        error = "" if total.error is None else f"{percent(total.error)} against exact; "
        rows.append(
            ["The tool's total", number(total.value), f"{error}matches {matched_text(total)}"]
        )
    if audit.union is not None:
        rows.append(["Union of its sets", number(audit.union), "the exact value of their OR"])
    elif not (audit.totals_only or audit.explained):
        rows.append(["Union of its sets", "-", "out of reach"])
    if result.conventional is not None and result.error:
        name = "MCUB" if approximation == "mcub" else "rare-event sum"
        remark = f"{percent(result.error.total)} against exact; for information"
        rows.append([f"ftx's own {name}", number(result.conventional), remark])
    yield from table(rows, "lrl")
    if audit.conditional:
        yield "  The total and the union leave out the initiator's frequency, as the listing does."


def _several(audits: list[tuple[CheckResult, Audit]]) -> Iterator[str]:
    rows = [["Top", "Listed", "Sets", "Exact", "Union", "Tool's total", "Error", "", "Matches"]]
    for result, audit in audits:
        cells = ["-", "-", "", ""]
        if total := audit.total:
            error = "-" if total.error is None else percent(total.error)
            value = number(total.value) + "*" * audit.conditional
            cells = [value, error, total.verdict, matched_text(total)]
        union = "-" if audit.union is None else number(audit.union) + "*" * audit.conditional
        bare = audit.totals_only and audit.format != "mard"
        listed_sets = "-" if audit.totals_only else big(audit.listed)
        sets = [listed_sets, "-" if bare else sets_text(result, audit)]
        rows.append([marked(_title(result), result), *sets, value_text(result), union, *cells])
    yield from table(rows, "lrlrrrrll")
    scopes = {scope_text(audit._replace(claimed=None)): None for _, audit in audits}
    yield f"  {UNION}"
    yield f"  Limits of the listing: {' | '.join(scopes)}."
    if any(audit.conditional for _, audit in audits):
        yield "  * Without the initiator's frequency, as in the listing."


def _details(audit: Audit) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for fault in audit.faults:
        seen[fault.kind] += 1
        if seen[fault.kind] <= _SHOWN:
            events = "" if fault.kind in _OF_WHOLE else f"{{{' '.join(fault.events)}}}: "
            yield f"  {audit.file}:{fault.line}: {fault.kind}: {events}{fault.message}"
    for kind, count in seen.items():
        yield from more(count - _SHOWN, f"[{kind}]")
    if audit.explained:
        yield f"  {stored_results.explained_text(audit.explained)}"
    if audit.unchecked:
        yield f"  {counted(audit.unchecked, 'row')} could not be tested in full."
    if audit.too_few_digits:
        yield f"  Too few digits are printed to confirm {counted(audit.too_few_digits, 'value')}."
    if audit.missing is None and not audit.totals_only:
        yield "  A limit stopped the search for missing sets."
    elif audit.missing and audit.missing.count:
        yield from _missing(audit.missing)


def unlisted_rows(coverage: Coverage, most: int) -> list[list[str]]:
    """The name and exact value of the first few that a listing leaves out."""
    return [
        [title(each.name, each.initiator, None), "" if each.value is None else number(each.value)]
        for each in coverage.unlisted[:most]
    ]


def gap_sentences(coverage: Coverage, most: int) -> Iterator[str]:
    """The share of each total that is left out: end states first, and the largest of those."""
    gaps = sorted(coverage.totals, key=lambda gap: (not gap.is_end_state, -(gap.share or 0.0)))
    for gap in gaps[:most]:
        share = "An unknown share" if gap.share is None else f"{100 * gap.share:.3g}%"
        yield f"{share} of {gap.name} is not listed."
    if coverage.never_solved:
        yield f"The tool has never solved {big(coverage.never_solved)} of these."


def _left_out(coverage: Coverage) -> Iterator[str]:
    yield from table(unlisted_rows(coverage, _SHOWN), "lr")
    yield from more(len(coverage.unlisted) - _SHOWN)
    yield from (f"  {sentence}" for sentence in gap_sentences(coverage, _SHOWN))


def _coverage_verdict(coverage: Coverage) -> Iterator[str]:
    names = listed([each.name for each in coverage.unlisted], 3)
    if coverage.verdict != "pass":
        word, style = _COVERAGE[coverage.verdict]
        advice = "Name what to audit with --top if that is meant."
        share = next(gap_sentences(coverage, 1))
        yield styled(f"{word}: the listing leaves out {names}. {share} {advice}", style)


def missing_text(missing: Missing) -> str:
    above = f" above {missing.above:g}" if missing.above else ""
    return f"Missing{above}: {counted(missing.count, 'set')}, worth {number(missing.rare_event)}"


def _missing(missing: Missing) -> Iterator[str]:
    yield f"  {missing_text(missing)}"
    rows = [[number(set_value(x) or 0.0), events_text(x)] for x in missing.sets[:_SHOWN]]
    yield from table(rows, "rl", 4)
    if missing.count > len(rows):
        yield styled(f"    and {big(missing.count - len(rows))} more", "dim")


def _why_unknown(result: CheckResult, audit: Audit, total: ToolTotal) -> str:
    if total.verdict != "unknown":
        return ""
    if total.too_few_digits:
        return "has too few digits to tell whether it is within {within} of the exact value"
    if audit.explained:
        return "is not judged, since the exact value lacks a rule that has acted on it"
    cause = "a flag set is not defined" if result.withheld else "a limit stopped the work"
    return f"cannot be judged, since {cause}"


def verdicts(check: Check) -> Iterator[str]:
    """The verdict on the listed sets, and the one on the tool's totals if it gives any."""
    audits = [result.audit for result in check.results if result.audit]
    kinds = Counter(fault.kind for audit in audits for fault in audit.faults)
    parts = [f"{big(count)} {kind}" for kind, count in kinds.items()]
    if lacking := sum(audit.missing.count for audit in audits if audit.missing):
        parts.append(f"{big(lacking)} missing")
    if check.stored_results:
        yield from stored_results.verdict(check.stored_results)
    elif parts:
        yield styled(f"FAULTY: the listing has faults ({', '.join(parts)}).", "bad")
    elif any(audit.state == "not_judged" for audit in audits):
        yield styled("UNKNOWN: no fault was found, but not everything could be tested.", "warn")
    elif not (all(a.totals_only for a in audits) or any(a.explained for a in audits)):
        sets = counted(sum(audit.listed for audit in audits), "set")
        text = f"the listing audits clean ({sets}; none wrong, none missing)"
        if audits[0].coverage or any(audit.totals_only for audit in audits):
            parts_with_sets = counted(sum(not audit.totals_only for audit in audits), "top")
            text = f"the listing audits clean for the {parts_with_sets} whose sets it has ({sets})"
        yield styled(f"CLEAN: {text}.", "good")
    yield from stored_results.explained_verdict(check.results)
    if audits[0].coverage:
        yield from _coverage_verdict(audits[0].coverage)
    totals = Counter(
        (audit.total.verdict, _why_unknown(result, audit, audit.total))
        for result in check.results
        if (audit := result.audit) and audit.total
    )
    within = f"{100 * check.tolerance:g}%"
    for (verdict, why), count in sorted(totals.items()):
        text = {
            "pass": f"is within {within} of the exact value",
            "over": f"overstates the risk by more than {within}",
            "under": f"UNDERSTATES the risk by more than {within}",
            "unknown": why.format(within=within),
        }[verdict]
        where = f" in {big(count)} of {big(totals.total())}" if totals.total() > 1 else ""
        line = f"TOTAL {verdict.upper()}{where}: the tool's total {text}."
        yield styled(line, "good" if verdict == "pass" else "bad" if verdict == "under" else "warn")
