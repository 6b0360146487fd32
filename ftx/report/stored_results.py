"""The summary of an audit of a project's stored results, for the terminal and the page."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ftx.analysis.audit.results import Explained, StoredTotal, Summary
from ftx.analysis.checking.results import CheckResult
from ftx.core.wording import listed
from ftx.report.text import big, counted, number, percent, styled

_KINDS = {"sequence": "sequence", "gate": "fault tree", "end-state": "end-state part"}
_STATES = {
    "equal": "Equal, set for set",
    "empty": "No set above the cut-off on either side",
    "equal_values": "Equal in value; no sets are stored",
    "explained": "Differ only where a rule was not applied",
    "stale": "Stale or faulty",
    "not_judged": "Not judged",
    "never_solved": "Never solved",
}
_TOTALS = {"event-tree-group": "group of event trees", "all": "all sequences"}
_MOST_OF_A_KIND = 8


def count_rows(summary: Summary) -> list[list[str]]:
    """A heading, and how many results of each kind are in each state."""
    rows = [["Stored results", *(f"{_KINDS[t.kind].capitalize()}s" for t in summary.counts)]]
    for state, words in _STATES.items():
        counts = [getattr(tally, state) for tally in summary.counts]
        if any(counts) or state == "stale":
            rows.append([words, *map(big, counts)])
    return rows


def total_rows(summary: Summary) -> list[list[str]]:
    """A heading, and the largest totals of each kind."""
    by_kind = defaultdict(list)
    for total in summary.totals:
        by_kind[total.kind].append(total)
    rows = [["Total of", "Name", "Solved", "Stored", "ftx's own", "Exact", "Stored against exact"]]
    for totals in by_kind.values():
        totals.sort(key=lambda total: -total.stored)
        rows += map(_total_row, totals[:_MOST_OF_A_KIND])
        if (more := len(totals) - _MOST_OF_A_KIND) > 0:
            rows.append(["", f"and {big(more)} more", *[""] * 5])
    return rows


def _total_row(total: StoredTotal) -> list[str]:
    values = (total.stored, total.conventional, total.exact)
    error = percent(total.stored / total.exact - 1) if total.exact else "-"
    return [
        _TOTALS.get(total.kind, total.kind.replace("-", " ")),
        total.name,
        big(total.sequences),
        *("-" if value is None else number(value) for value in values),
        f"{error}, but ftx lacks a rule in {big(total.explained)}" if total.explained else error,
    ]


def weight(result: CheckResult) -> tuple[bool, float]:
    """Sorts stale results first, and then by how much risk the stored value misstates."""
    assert result.audit
    stored = result.audit.total.value if result.audit.total else result.conventional or 0.0
    gap = abs(stored - (result.value or 0.0)) * (result.kind == "sequence")
    return result.audit.verdict != "faulty", -gap


def explained_text(explained: Explained) -> str:
    """What is put down to the rules that were not applied."""
    if not (explained.changed or explained.dropped):
        return "Its value differs; without the sets, ftx cannot tell the rule from an edit."
    added = f" (by {listed(explained.added, 3)})" if explained.added else ""
    return (
        f"A rule that was not applied explains {counted(explained.changed, 'changed set')}{added} "
        f"and {counted(explained.dropped, 'absent one')}."
    )


def explained_verdict(results: Sequence[CheckResult]) -> Iterator[str]:
    """The line that names the rules, if they explain any difference."""
    audits = [(r, r.audit) for r in results if r.audit and r.audit.state == "explained"]
    if not audits:
        return
    rules = listed(list({rule: None for r, _ in audits for rule in r.unapplied_rules or ()}), 3)
    text = f"in {counted(len(audits), 'result')}, the differences are such as {rules} can make."
    text += " ftx cannot apply it, so that is no fault of the listing."
    if added := sorted({name for _, a in audits if a.explained for name in a.explained.added}):
        text += f" The events put down to it are {listed(added, 4)}."
    if any(audit.totals_only for _, audit in audits):
        text += " A value without its sets may be stale as well."
    yield styled(f"UNKNOWN: {text}", "warn")


def verdict(summary: Summary) -> Iterator[str]:
    """Whether the stored results are those of the model."""

    def amounts(state: str) -> str:
        pairs = ((getattr(tally, state), _KINDS[tally.kind]) for tally in summary.counts)
        return " and ".join(counted(count, kind) for count, kind in pairs if count)

    if stale := amounts("stale"):
        text = f"the stored results of {stale} are not those of this model; solve them again"
        yield styled(f"STALE: {text}.", "bad")
    if equal := amounts("equal"):
        yield styled(f"CLEAN: the stored sets equal the model's, set for set, in {equal}.", "good")
    elif empty := amounts("empty"):
        yield styled(f"CLEAN: neither side has a set above the cut-off in {empty}.", "good")
    if values := amounts("equal_values"):
        yield styled(f"CLEAN: the stored value is that of the model's sets in {values}.", "good")
    if unknown := amounts("not_judged"):
        yield styled(f"UNKNOWN: {unknown} could not be judged.", "warn")
