"""The tables of the first screen on a model with many sequences."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from ftx.analysis.values import ExactValue, Total
from ftx.exact.engine import CLOSE
from ftx.report.overview import Overview, cost, size
from ftx.report.qualifiers import marked
from ftx.report.terminal.totals import filled, kind_text, optional, overlap_text, shown
from ftx.report.text import counted, percent, styled

_TOTALS, _INITIATORS, _SEQUENCES = 8, 5, 6
_JUDGED = ("Conventional", "Error", "Verdict")


def heading(view: Overview[Any]) -> str:
    """The name of the leading total, and what it adds up."""
    lead, count = view.lead, counted(len(view.sequences), "sequence")
    name = "All sequences" if lead.kind == "all" else f"{kind_text(lead).capitalize()} {lead.name}"
    over = f", over {lead.alignment}" if lead.alignment else ""
    if len(starts := view.by_initiator()) == 1 and (lead.probability is not None or lead.bounds):
        over += f"; the probability is given {starts[0][0]}"
    return styled(f"{marked(name, lead)} ({count}{over})", "bold")


def tables(view: Overview[Any]) -> Iterator[str]:
    """The other totals, and the initiators and sequences that matter most."""
    outcomes, starts = view.outcomes(), view.by_initiator()
    own = sum(total.role == "total" for total in outcomes)
    rows = [_total_row(view, total) for total in outcomes[: own + _TOTALS]]
    yield from _table("Other totals", rows, len(outcomes))
    if starts[1:] and size(view.lead):
        rows = [_initiator_row(view, *pair) for pair in starts[:_INITIATORS]]
        yield from _table("Initiators that contribute most", rows, len(starts))
    valued = [result for result in view.sequences if size(result)]
    rows = [_row(view, result) for result in valued[:_SEQUENCES]]
    yield from _table("Sequences that contribute most", rows)
    rows = [_row(view, result, True) for result in view.costliest()[:_SEQUENCES]]
    yield from _table("Where the approximation costs most", rows, share="Cost")
    named = [result for result in view.others if result.kind == "total"][1:]
    yield from _table("Also asked for", [_row(view, each, shared=False) for each in named])


def rest(view: Overview[Any]) -> Iterator[str]:
    """What the tables leave out."""
    valued = [result for result in view.sequences if size(result)]
    shown = {id(r) for r in (*valued[:_SEQUENCES], *view.costliest()[:_SEQUENCES])}
    left = [result for result in view.sequences if id(result) not in shown]
    parts = [counted(len(left), "sequence")]
    if (share := view.share(sum(map(size, left)))) is not None:
        parts[0] += f" ({share:.1%} of the total)"
    kinds = Counter(result.kind for result in view.others)
    parts += [counted(kinds["sequence"], "sequence") + " outside it"] * bool(kinds["sequence"])
    parts += [counted(kinds["gate"], "fault tree")] * bool(kinds["gate"])
    yield f"Not shown: {', '.join(parts)}; --all lists everything."
    yield from _understated(view, left)
    if withheld := sum(bool(result.withheld) for result in (*view.sequences, *view.others)):
        yield styled(f"NO VALUE for {counted(withheld, 'result')}: flag sets are missing.", "bad")


def _understated(view: Overview[Any], hidden: Sequence[ExactValue]) -> Iterator[str]:
    """What the verdicts that fail a run, and that no table shows, are worth."""
    under = [result for result in hidden if getattr(result, "verdict", None) == "under"]
    if under and (share := view.share(sum(map(cost, under)))) is not None:
        yield (
            f"UNDER among those: {counted(len(under), 'sequence')}, at a cost of {percent(share)} "
            f"in all; most in {min(under, key=cost).key}."
        )
    open_ = [x for x in hidden if getattr(x, "verdict", None) == "unknown" and not x.withheld]
    ends = [result.interval[1] for result in open_ if result.interval]
    if ends and len(ends) == len(open_) and (share := view.share(sum(ends))) is not None:
        yield (
            f"Unknown among those: {counted(len(ends), 'sequence')}, worth at most "
            f"{100 * share:.2g}% of the total."
        )


def _table(
    title: str, rows: Sequence[list[str]], count: int = 0, share: str = "Share"
) -> list[str]:
    if not rows:
        return []
    title += f" ({len(rows)} of {count})" if count > len(rows) else ""
    heading, *body = filled([[title, "Exact", share, *_JUDGED, ""], *rows], "lrrrrll")
    return ["", styled(heading, "bold"), *body]


def _value(found: ExactValue | Total) -> str:
    probability, frequency = shown(found.after_rules or found)
    return "no value" if found.withheld else (frequency or probability).removeprefix("not exact: ")


def _share(view: Overview[Any], value: float) -> str:
    return "" if (share := view.share(value)) is None else f"{share:.1%}"


def _judged(found: ExactValue | Total) -> list[str]:
    verdict, error = getattr(found, "verdict", None), getattr(found, "error", None)
    return [
        optional(getattr(found, "conventional", None)),
        percent(error.total) if error else "",
        "UNDER" if verdict == "under" else verdict or "",
    ]


def _total_row(view: Overview[Any], total: Total) -> list[str]:
    name = kind_text(total) + f" {total.name}" * (total.kind != "all")
    name += f", {total.alignment}" * bool(total.alignment)
    inside = total.alignment == view.lead.alignment and {*(total.members or ())} <= {
        *(view.lead.members or ())
    }
    share = _share(view, size(total)) if inside and not total.withheld else ""
    return ["  " + marked(name, total), _value(total), share, *_judged(total), overlap_text(total)]


def _initiator_row(view: Overview[Any], name: str, results: Sequence[ExactValue]) -> list[str]:
    keys = {result.key for result in results}
    for total in view.totals:
        same = total.alignment == view.lead.alignment and keys == {*(total.members or ())}
        if same and total.kind == "initiator":
            return ["  " + marked(name, total), *_total_row(view, total)[1:]]
    value = sum(map(size, results))
    most = sum(result.interval[1] if result.interval else math.inf for result in results)
    mark = "≈" if most <= value * (1 + 2 * CLOSE) else "≥"
    remark = "the plain sum: sequences may overlap" * bool(view.lead.overlap and results[1:])
    return ["  " + name, f"{mark}{value:.4e}", _share(view, value), "", "", "", remark]


def _row(
    view: Overview[Any], found: ExactValue, costs: bool = False, shared: bool = True
) -> list[str]:
    every = (each for each in (*view.sequences, *view.others) if each.kind == "sequence")
    initiators = {each.initiator for each in every if each.name == found.name}
    name = found.key if len(initiators) > 1 else found.name
    share = _share(view, size(found)) if shared else ""
    if costs and (lost := view.share(cost(found))) is not None:
        share = percent(lost)
    return ["  " + marked(name, found), _value(found), share, *_judged(found), ""]
