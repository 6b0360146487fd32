"""The importance of events and groups for one result."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from ftx.analysis.checking.results import CheckResult
from ftx.analysis.importance.estimates import FUSSELL_VESELY_THRESHOLD, RAW_THRESHOLD
from ftx.analysis.importance.results import Crossing, GroupImportance, Importance
from ftx.model.model import Model
from ftx.report.html import plots
from ftx.report.html.cells import APPROXIMATE
from ftx.report.html.events import label, named
from ftx.report.html.markup import Content, left_out, note, pair, part, table, tag
from ftx.report.html.page import badge
from ftx.report.html.risk_plots import Ranked, significance
from ftx.report.terminal.importance import initiator_text
from ftx.report.text import counted

_MOST_EVENTS, _MOST_CROSSINGS = 15, 30
_MEASURES = {"fussell_vesely": "Fussell-Vesely", "raw": "RAW"}


def importance(model: Model, result: CheckResult, most: int) -> Iterator[Content]:
    """The plots, the first rows by each measure, and what the cut sets would screen otherwise."""
    if not (events := result.importance):
        return
    costly = [math.isnan(event.fussell_vesely) for event in events]
    name = "Fussell-Vesely"
    if any(costly):
        name = "criticality" if all(costly) else "Fussell-Vesely or criticality"
    crossings = result.crossings or ()
    if result.after_rules and not result.after_rules.exact:
        yield tag("p.caution", APPROXIMATE)
    if result.kind == "total":
        yield _significance(model, events, crossings, any(costly))
    yield _agreement(events, crossings, name)
    ranked = sorted(events, key=lambda e: -_rank(_share(e)))
    first, rest = ranked[: min(most, _MOST_EVENTS)], ranked[min(most, _MOST_EVENTS) :]
    yield part("Most important events", _events(model, first), level="h4")
    yield note(
        f"{len(first)} of {counted(len(events), 'event')}, by exact {name}. "
        "Estimates come from the retained cut sets. A dash is a value that was not computed. "
        "Fussell-Vesely (FV) is the share of the result from cut sets that hold the event, and "
        "criticality the share that goes if it never occurs. Risk achievement worth (RAW) is the "
        "factor by which the result rises if it is certain."
    )
    if initiators := initiator_text(first):
        yield note(initiators)
    if any(event.fussell_vesely > 1 + 1e-9 for event in events):
        yield note("Fussell-Vesely can exceed 1 here, since cut sets ignore success logic.")
    worths = sorted((e for e in rest if e.raw > RAW_THRESHOLD), key=lambda e: -e.raw)
    title = f"Of the others, those with the highest RAW ({len(worths):,} are above 2)"
    yield part(title, _events(model, worths[: most // 2]), level="h4")
    groups = result.group_importance or ()
    yield part("Groups, with all members set together", _groups(groups, most), level="h4")
    if result.crossings is not None:
        every = [*crossings, *(each for group in groups for each in group.crossings or ())]
        yield part(
            "Events that the cut sets screen wrongly", _crossings(model, every, most), level="h4"
        )


def _significance(
    model: Model, events: Sequence[Importance], crossings: Sequence[Crossing], costly: bool
) -> Content:
    crossing = {each.event for each in crossings}
    rows = [
        Ranked(e.event, label(model, e.event, 80), _share(e), e.raw, e.event in crossing)
        for e in events
        if not (math.isnan(e.raw) or math.isnan(_share(e)))
    ]
    if not (plot := significance("Fussell-Vesely" + " (criticality)" * costly, rows)):
        return None
    above = Counter((r.share > FUSSELL_VESELY_THRESHOLD, r.raw > RAW_THRESHOLD) for r in rows)
    sentences = (
        f"Of {counted(len(rows), 'event')}, {above[True, True]:,} pass both thresholds, "
        f"{above[True, False]:,} that of Fussell-Vesely alone and {above[False, True]:,} that of "
        f"RAW alone. The shaded region has the other {above[False, False]:,}. ",
        "◆ is screened otherwise by the cut sets. " * bool(crossing),
        "Criticality is the share of the value that goes if the event never occurs. " * costly,
        "Initiators have no RAW, and are not drawn. " * (len(rows) < len(events)),
        "Values beyond an axis are drawn at its end.",
    )
    return tag(
        "figure.full", tag("figcaption", "Fussell-Vesely against RAW"), plot, note(sentences)
    )


def _agreement(events: Sequence[Importance], crossings: Sequence[Crossing], name: str) -> Content:
    shares = [(e.event, _share(e), e.estimate.fussell_vesely) for e in events if e.estimate]
    worths = [(e.event, e.raw, e.estimate.raw) for e in events if e.estimate]
    worths = [row for row in worths if not math.isnan(row[1])]  # initiators have none
    by_share = {c.event for c in crossings if c.measure != "raw"}
    by_worth = {c.event for c in crossings if c.measure == "raw"}
    drawn = pair(
        (f"Importance: {name}", plots.agreement(name, shares, FUSSELL_VESELY_THRESHOLD, by_share)),
        ("Importance: RAW", plots.agreement("RAW", worths, RAW_THRESHOLD, by_worth)),
    )
    words = (
        "On the diagonal the estimate is exact. ◆ passes the threshold by one method only. "
        "Values beyond an axis, such as 0 and infinity, are drawn at its end."
    )
    return drawn and (drawn, note(words))


def _events(model: Model, events: Sequence[Importance]) -> Content:
    exact = not all(math.isnan(e.fussell_vesely) for e in events)
    rows = [
        [
            named(e.event, model),
            *map(_measure, (e.probability, e.criticality)),
            _measure(e.fussell_vesely) * exact,
            e.estimate and _measure(e.estimate.fussell_vesely),
            _measure(e.raw),
            e.estimate and _measure(e.estimate.raw),
        ]
        for e in events
    ]
    head = ["Event", "Probability", "Criticality", "FV exact", "FV estimate"]
    return table([*head, "RAW exact", "RAW estimate"], rows, "lrrrrrr")


def _groups(groups: Sequence[GroupImportance], most: int) -> Content:
    rows = [
        [
            (tag("code", g.group), " (CCF)" * (g.source == "ccf")),
            f"{len(g.events):,}",
            _measure(g.criticality),
            g.estimate and _measure(g.estimate.fussell_vesely),
            _measure(g.raw),
            g.estimate and _measure(g.estimate.raw),
        ]
        for g in groups
    ]
    head = ["Group", "Events", "Criticality", "FV estimate", "RAW exact", "RAW estimate"]
    return table(head, rows[:most], "lrrrrr"), left_out(len(rows) - most, "--importance --json")


def _crossings(model: Model, crossings: Sequence[Crossing], most: int) -> Content:
    rows = [
        [
            badge("missed", "bad") if c.exact > c.estimate else badge("overrated", "warn"),
            named(c.event, model),
            tag("span.word", _MEASURES.get(c.measure, c.measure)),
            *(f"{value:.6g}" for value in (c.threshold, c.exact, c.estimate)),
        ]
        for c in sorted(crossings, key=_gravity)
    ]
    head = ["By cut sets", "Event", "Measure", "Threshold", "Exact", "Estimate"]
    none = tag("p", "None: exact and estimated measures pass the same screening thresholds.")
    most = min(_MOST_CROSSINGS, 2 * most)
    more = left_out(len(rows) - most, "--importance --json")
    return (table(head, rows[:most], "lllrrr"), more) if rows else none


def _gravity(crossing: Crossing) -> tuple[bool, float]:
    """What the cut sets miss comes first, and then the furthest above its threshold."""
    _, _, threshold, exact, estimate = crossing
    return exact <= estimate, -max(exact, estimate) / threshold


def _share(event: Importance) -> float:
    """Fussell-Vesely, or criticality where that was too costly, as in the screening."""
    return event.criticality if math.isnan(event.fussell_vesely) else event.fussell_vesely


def _rank(value: float) -> float:
    return -math.inf if math.isnan(value) else value


def _measure(value: float) -> str:
    return "-" if math.isnan(value) else "infinite" if math.isinf(value) else f"{value:.4g}"
