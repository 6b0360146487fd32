"""The page of `check`: the verdicts, and the chapters behind them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ftx.analysis.checking.results import Check, CheckResult
from ftx.analysis.values import Total
from ftx.core.codes import lacks_data
from ftx.model.ccf import expand
from ftx.model.model import DEFAULT_MISSION_TIME, Model
from ftx.report.html import audit, page
from ftx.report.html.markup import Content, note, table, tag
from ftx.report.html.page import InputFile, PageSection
from ftx.report.html.top import TONES, Tops, verdict_badge
from ftx.report.html.tree import Trees
from ftx.report.qualifiers import assumption_lines, convention_text, footnotes, marked
from ftx.report.terminal import totals
from ftx.report.terminal.analyze import rule_lines, value_text
from ftx.report.terminal.check import conventional_lines, unit_lines
from ftx.report.text import big, counted, percent

_MOST_DETAILS, _MOST_ROWS = 60, 1000
_GRAVITY = list(TONES)


def write_check(path: Path, model: Model, found: Check, options: Mapping[str, object]) -> None:
    """Writes the page for what `check` found in a model under those options."""
    inputs = [InputFile("model", file) for file in model.files]
    if listing := options.get("against"):
        inputs.append(InputFile("listing", str(listing)))
    results = sorted(found.results, key=lambda r: (_GRAVITY.index(r.verdict), -(r.value or 0)))
    trees = Trees(model, results)
    expanded = expand(model) if model.ccf_groups else model  # cut sets name the expanded events
    tops = Tops(expanded, found, trees)
    audited = any(result.audit for result in results)
    details: list[Content] = [tops.article(r, i) for i, r in enumerate(results[:_MOST_DETAILS], 1)]
    if (more := len(results) - _MOST_DETAILS) > 0:
        details.insert(0, note(f"Left out: the details of {counted(more, 'top')}; use --top."))
    sections = [
        PageSection("audit", "Audit of the listing", audit.chapter(results, expanded)),
        PageSection(
            "verdicts",
            "ftx's own cut sets, for information" if audited else "Verdicts",
            _verdicts(found, results),
        ),
        PageSection("totals", "Totals", _totals(found.totals or ())),
        PageSection("details", "Details", details),
        page.diagnostics(found.diagnostics),
        page.record("check", inputs, {**options, **_in_force(model, found)}),
        PageSection("tree", "Fault trees", trees.chapter()),
    ]
    subject = model.name or (Path(model.files[0]).name if model.files else "Model")
    verdict = (
        model.label and tag("p", " ".join(model.label.split())[:600]),
        _overall(found, bool(listing)),
        [note(line) for line in assumption_lines(found.assumptions, False)],
    )
    page.write(path, page.page("Cut-set check", subject, verdict, sections), inputs)


def _in_force(model: Model, found: Check) -> dict[str, object]:
    """The values behind options that were left to their defaults."""
    hours = DEFAULT_MISSION_TIME if model.mission_time is None else model.mission_time
    retained = next((result.retained for result in found.results if result.retained), None)
    return {"mission_time": f"{hours:.12g} h", **({"cutoff": retained.cutoff} if retained else {})}


def _overall(found: Check, audited: bool) -> Iterator[Content]:
    counts = Counter[str](result.verdict for result in found.results if not result.withheld)
    if lacks_data(found.diagnostics):
        yield page.banner("NO DATA", "wrong", "Some events lack failure data: see the diagnostics.")
    if withheld := sum(bool(result.withheld) for result in found.results):
        text = f"{counted(withheld, 'result')} lack a flag set: see the diagnostics."
        yield page.banner("NO VALUE", "wrong", text)
    if disputed := sum(result.disputed for result in found.results):
        text = f"The engines disagree on {counted(disputed, 'top')}: see the diagnostics."
        yield page.banner("NO VERDICT", "wrong", text)
        return
    if audited:  # ftx's own verdict must not pass for one on the listing
        untested = sum(not result.audit for result in found.results)
        if untested:
            yield page.banner("UNKNOWN", "open", f"Not audited: {counted(untested, 'top')}.")
        if untested < len(found.results):
            yield from audit.banners(found)
        return
    worst = next((verdict for verdict in _GRAVITY if verdict in counts), None)
    if worst is None:
        yield page.banner("UNKNOWN", "open", "Nothing was checked.")
        return
    within = f"{100 * found.tolerance:g}%"
    words = {
        "under": f"The conventional value understates the risk by more than {within}",
        "over": f"The conventional value overstates the risk by more than {within}",
        "unknown": "A limit stopped the work before it could decide",
        "pass": f"The conventional value is within {within} of the exact one",
    }[worst]
    if len(found.results) > 1:
        words += f" for {counts[worst]:,} of {len(found.results):,} tops"
    if len(counts) > 1:
        words += f" ({', '.join(f'{counts[v]:,} {v}' for v in _GRAVITY if v in counts)})"
    sentences = [words + "."]
    if worst == "under":
        sentences.append(" This is the unsafe direction.")
    if bounded := sum(not (result.complete or result.withheld) for result in found.results):
        sentences.append(f" For {counted(bounded, 'top')} there are bounds, and no exact value.")
    sentences += [f" {line}" for line in footnotes(found.results, False)]
    yield page.banner(worst.upper(), TONES[worst], sentences)


def _verdicts(found: Check, results: Sequence[CheckResult]) -> Iterator[Content]:
    rows = [
        [
            verdict_badge(result.verdict),
            tag("a", result.name, href=f"#top-{i}") if i <= _MOST_DETAILS else result.name,
            result.initiator,
            result.alignment,
            marked(value_text(result), result),
            totals.logic_text(result),
            totals.optional(result.conventional, "-"),
            percent(result.error.total) if result.error else "-",
            big(result.retained.count) if result.retained else "-",
        ]
        for i, result in enumerate(results, 1)
    ]
    all_exact = all((result.after_rules or result).exact for result in results)
    exact = "Exact" if all_exact else "Exact, or bounds"
    head = ["Verdict", "Top", "Initiator", "Alignment", exact, "Logic alone", "Conventional"]
    yield table([*head, "Error", "Sets"], rows, "llllrrrrr", _MOST_ROWS)
    sentences = [*conventional_lines(found), *unit_lines(found), *rule_lines(results)]
    yield note(" ".join((*sentences, convention_text(found.convention, True))))


def _totals(found: Sequence[Total]) -> Content:
    rows = [
        [
            *totals.total_cells(total),
            total.error and percent(total.error.total),
            None if total.retained_sets is None else big(total.retained_sets),
            totals.overlap_text(total),
        ]
        for total in totals.worth_showing(found)
    ]
    return table([*totals.TOTALS, "Conventional", "Error", "Sets", "Note"], rows, "lllrrrrrrl")
