"""The audit of another tool's listing, on the page of `check`."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ftx.analysis.audit.results import Audit, Missing
from ftx.analysis.checking.results import Check, CheckResult
from ftx.model.model import Model
from ftx.report import stored_results
from ftx.report.html.events import event_list
from ftx.report.html.markup import Content, facts, left_out, note, table, tag
from ftx.report.html.page import badge, banner
from ftx.report.terminal import audit as words
from ftx.report.terminal.analyze import title, value_text
from ftx.report.terminal.cutsets import set_value
from ftx.report.terminal.totals import optional
from ftx.report.text import big, number, percent

_TONES = {
    "under": "bad",
    "faulty": "wrong",
    "stale": "wrong",
    "incomplete": "wrong",
    "over": "warn",
    "unknown": "open",
    "clean": "good",
    "pass": "good",
}
_MOST_OF_A_KIND, _MOST_FINDINGS, _MOST_ROWS = 15, 60, 1000


def banners(found: Check) -> Iterator[Content]:
    """The verdicts on the listed sets and on the tool's totals, gravest first, and any summary."""
    said = [line.partition(": ") for line in words.verdicts(found)]
    toned = [(next(v for v in _TONES if v.upper() in word), word, rest) for word, _, rest in said]
    for verdict, word, rest in sorted(toned, key=lambda entry: list(_TONES).index(entry[0])):
        yield banner(word, _TONES[verdict], rest[0].upper() + rest[1:])
    if summary := found.stored_results:
        head, *rows = stored_results.count_rows(summary)
        yield table(head, rows, "l" + "r" * len(summary.counts))
        head, *rows = stored_results.total_rows(summary)
        yield table(head, rows, "llrrrrr")


def chapter(results: Sequence[CheckResult], model: Model) -> Iterator[Content]:
    """A row for each audited result, and then what is wrong with each."""
    audits = [(result, result.audit) for result in results if result.audit]
    if not audits:
        return
    audits.sort(key=lambda pair: (pair[1].verdict != "faulty", not pair[1].failed, pair[1].passed))
    yield tag("p", f"{audits[0][1].file} ({words.FORMATS[audits[0][1].format]})")
    exact = "Exact" if all(result.exact for result, _ in audits) else "Exact, or bounds"
    head = ["Sets", "Total", "Top", "Listed", exact, "Union of its sets", "Tool's total", "Error"]
    yield table(head, [_row(*pair) for pair in audits], "lllrrrrr", _MOST_ROWS)
    yield note(words.UNION)
    if any(audit.conditional for _, audit in audits):
        yield note("* Without the initiator's frequency, as in the listing.")
    for coverage in filter(None, (audit.coverage for _, audit in audits)):
        yield tag("h3", "Not in the listing")
        yield from (tag("p", text) for text in words.gap_sentences(coverage, _MOST_OF_A_KIND))
        yield table(["Top", "Exact"], words.unlisted_rows(coverage, _MOST_FINDINGS), "lr")
        yield left_out(len(coverage.unlisted) - _MOST_FINDINGS)
    detailed = [pair for pair in audits if len(audits) == 1 or not pair[1].passed]
    detailed = [pair for pair in detailed if not pair[0].withheld]
    for result, audit in detailed[:_MOST_FINDINGS]:
        yield tag("h3", "Findings for ", title(result.name, result.initiator, result.alignment))
        yield _findings(audit, model)
    yield left_out(len(detailed) - _MOST_FINDINGS)


def _row(result: CheckResult, audit: Audit) -> list[Content]:
    total, mark = audit.total, "*" * audit.conditional
    word = words.sets_text(result, audit).upper()
    no_union = "-" if audit.totals_only or audit.explained or result.withheld else "out of reach"
    return [
        "-" if audit.totals_only and audit.format != "mard" else badge(word, _TONES[audit.verdict]),
        total and badge(total.verdict.upper(), _TONES[total.verdict]),
        title(result.name, result.initiator, result.alignment),
        big(audit.listed),
        value_text(result),
        no_union if audit.union is None else number(audit.union) + mark,
        total and number(total.value) + mark,
        total and ("-" if total.error is None else percent(total.error)),
    ]


def _findings(audit: Audit, model: Model) -> Iterator[Content]:
    missing = big(audit.missing.count) if audit.missing else "search stopped"
    yield facts(
        [
            ("Limits of the listing", words.scope_text(audit)),
            ("The total matches", audit.total and words.matched_text(audit.total)),
            ("Differences", audit.explained and stored_results.explained_text(audit.explained)),
            ("Faults", big(len(audit.faults))),
            ("Missing sets", None if audit.totals_only else missing),
            (
                "Values with too few digits",
                big(audit.too_few_digits) if audit.too_few_digits else None,
            ),
            ("Rows not tested in full", big(audit.unchecked) if audit.unchecked else None),
        ]
    )
    seen: Counter[str] = Counter()
    rows = []
    for fault in audit.faults:
        seen[fault.kind] += 1
        if seen[fault.kind] <= _MOST_OF_A_KIND:
            kind = tag("span.word", fault.kind.replace("-", " "))
            rows.append(
                [str(fault.line), kind, event_list(fault.events, model), fault.message[:400]]
            )
    yield table(["Line", "Fault", "Events", "Why"], rows, "rlll")
    yield left_out(len(audit.faults) - len(rows))
    if audit.missing and audit.missing.count:
        yield _missing(audit.missing, model)


def _missing(missing: Missing, model: Model) -> Iterator[Content]:
    yield tag("h4", words.missing_text(missing))
    rows = [
        [
            optional(set_value(each)),
            each.case,
            event_list(each.events, model) or "none: true with no failure",
        ]
        for each in missing.sets[:_MOST_OF_A_KIND]
    ]
    yield table(["Value", "Case", "Events"], rows, "rll")
    if missing.count > len(rows):
        yield note(f"The likeliest {len(rows)} are shown.")
