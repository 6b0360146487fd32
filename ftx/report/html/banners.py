"""The verdicts at the head of the page of `check`."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ftx.analysis.checking.advice import advice
from ftx.analysis.checking.results import Check, CheckResult
from ftx.core.codes import lacks_data
from ftx.report.html import audit
from ftx.report.html.cells import TONES, exact_text, figure, total_title
from ftx.report.html.markup import Content, tag
from ftx.report.html.page import banner
from ftx.report.overview import Overview, is_large
from ftx.report.qualifiers import footnotes
from ftx.report.text import counted, percent


def banners(found: Check, view: Overview[CheckResult] | None, audited: bool) -> Iterator[Content]:
    """What voids a verdict; the verdict on the leading total; and those of the exit status."""
    every = (*found.results, *(found.sequences or ()))
    if lacks_data(found.diagnostics):
        yield banner("NO DATA", "wrong", "Some events lack failure data: see the diagnostics.")
    if withheld := sum(bool(result.withheld) for result in every):
        text = f"{counted(withheld, 'result')} lack a flag set: see the diagnostics."
        yield banner("NO VALUE", "wrong", text)
    if disputed := sum(result.disputed for result in every):
        text = f"The engines disagree on {counted(disputed, 'top')}: see the diagnostics."
        yield banner("NO VERDICT", "wrong", text)
    elif audited:  # ftx's own verdict must not pass for one on the listing
        untested = sum(not result.audit for result in found.results)
        if untested:
            yield banner("UNKNOWN", "open", f"Not audited: {counted(untested, 'top')}.")
        if untested < len(found.results):
            yield from audit.banners(found)
    elif view and not view.lead.withheld:
        yield _of_total(found, view)
        if any(each.name != view.lead.name for each in found.judged):
            yield tag("div.second", _of_all(found, footnotes([view.lead], False)))
    else:
        yield _of_all(found)


def _words(verdict: str, tolerance: float) -> str:
    within = f"{100 * tolerance:g}%"
    return {
        "under": f"The conventional value understates the risk by more than {within}",
        "over": f"The conventional value overstates the risk by more than {within}",
        "unknown": "A limit stopped the work before it could decide",
        "pass": f"The conventional value is within {within} of the exact one",
    }[verdict]


def _of_total(found: Check, view: Overview[CheckResult]) -> Content:
    lead, verdict = view.lead, view.lead.verdict or "unknown"
    ruled = lead.after_rules or lead
    quantity = (
        "frequency" if ruled.frequency is not None or ruled.frequency_bounds else "probability"
    )
    value = exact_text(lead)
    head = f"{total_title(lead)}: {quantity} {value}" + " after rules" * bool(lead.after_rules)
    if lead.conventional is not None:
        head += f"; by cut sets {figure(lead.conventional)}"
        head += f" ({percent(lead.error.total)})" if lead.error else ""
    sentences = [_words(verdict, found.tolerance) + "."]
    retained = next((result.retained for result in view.sequences if result.retained), None)
    if lead.error and retained:
        sentences += advice(verdict, lead.error, retained, found.tolerance)
    sentences += footnotes([lead], False)
    return banner(verdict.upper(), TONES[verdict], tag("span.lead", head), " ".join(sentences))


def _of_all(found: Check, said: Iterable[str] = ()) -> Content:
    judged = [each for each in found.judged if not each.withheld]
    counts = Counter[str](each.verdict or "unknown" for each in judged)
    worst = next((verdict for verdict in TONES if verdict in counts), None)
    if worst is None:
        return banner("UNKNOWN", "open", "Nothing was checked.")
    words = _words(worst, found.tolerance)
    results = [each for each in judged if isinstance(each, CheckResult)]
    if len(found.judged) > 1:
        plain = len(results) == len(judged) and all(each.kind == "gate" for each in results)
        words += f" for {counts[worst]:,} of {len(found.judged):,} {'tops' if plain else 'results'}"
    if len(counts) > 1:
        words += f" ({', '.join(f'{counts[v]:,} {v}' for v in TONES if v in counts)})"
    sentences = [words + "."]
    if worst == "under":
        sentences.append("This is the unsafe direction.")
    if found.significant is not None:
        share = f"{100 * found.significant:g}%"
        sentences.append(
            f"The verdict is on the totals, and what exceeds {share} of one (--significant)."
        )
    elif found.sequences:
        sentences.append("The verdict is on what --top names, and not on each sequence of a total.")
    elif worst != "pass" and is_large(found.results, None):
        sentences.append("Every sequence counts here; --significant 1% judges what matters.")
    if bounded := sum(not result.complete for result in results):
        sentences.append(f"For {counted(bounded, 'top')} there are bounds, and no exact value.")
    above = set(said)
    sentences += (line for line in footnotes(found.results, False) if line not in above)
    return banner(worst.upper(), TONES[worst], " ".join(sentences))
