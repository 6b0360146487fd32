"""The details of one top or sequence on the page of `check`."""

import math
from collections.abc import Iterator, Sequence

from ftx.analysis.checking.results import Check, CheckResult, Sweep
from ftx.analysis.importance import Crossing, Importance
from ftx.analysis.importance.estimates import FUSSELL_VESELY_THRESHOLD, RAW_THRESHOLD
from ftx.model.model import Model
from ftx.report.html import plots
from ftx.report.html.events import event_list, label, named
from ftx.report.html.markup import Content, facts, left_out, note, part, table, tag
from ftx.report.html.page import badge
from ftx.report.html.tree import Trees
from ftx.report.qualifiers import convention_text, footnotes
from ftx.report.terminal.analyze import case_rows, frequency_text, probability_text, title
from ftx.report.terminal.check import METHODS, SOURCES, UNSUBSTITUTED, source_mark, verdict_lines
from ftx.report.terminal.cutsets import limits_text, orders_text, set_value, share_text
from ftx.report.terminal.importance import initiator_text
from ftx.report.terminal.totals import causes, logic_text, optional
from ftx.report.text import big, counted, percent

TONES = {"under": "bad", "over": "warn", "unknown": "open", "pass": "good"}
"""The look of each verdict, gravest first."""

_MOST_CROSSINGS = 30
_MEASURES = {"fussell_vesely": "Fussell-Vesely", "raw": "RAW"}


def verdict_badge(verdict: str) -> Content:
    """A verdict in a table or a heading."""
    return badge(verdict.upper(), TONES[verdict])


class Tops:
    """Sets out the results of one check. The more there are, the shorter their lists."""

    def __init__(self, model: Model, found: Check, trees: Trees) -> None:
        self._model = model
        self._found, self._trees = found, trees
        self._rows = 20 if len(found.results) <= 10 else 5

    def article(self, result: CheckResult, index: int) -> Content:
        """Everything about one result."""
        name = title(result.name, result.initiator, result.alignment)
        words = label(self._model, result.name) if result.kind == "gate" else ""
        link = self._trees.link(result.name) if result.kind == "gate" else None
        return tag(
            "article",
            tag("h3", verdict_badge(result.verdict), " ", name),
            note(words, link and (" · " * bool(words), "Drawn on ", link)),
            self._values(result),
            tag("p", " ".join(verdict_lines(result, self._found.tolerance))),
            table(["Case", "Probability", "Frequency"], case_rows(result), "lrr"),
            self._convergence(result, result.sweep) if result.sweep else None,
            self._error(result),
            part("Cut sets", _counts(result, self._found.convention), level="h4"),
            part("Leading cut sets", self._sets(result), level="h4"),
            self._importance(result.importance, result.crossings) if result.importance else None,
            _absent(result),
            id=f"top-{index}",
        )

    def _values(self, result: CheckResult) -> Content:
        word = "Exact" if (result.after_rules or result).exact else "Bounds on the"
        after = " after rules" if result.after_rules else ""
        given = after + (", given the initiator" if result.initiator else "")
        method = METHODS[self._found.approximation]
        return facts(
            [
                (f"{word} probability{given}", probability_text(result)),
                (f"{word} frequency{after}", frequency_text(result)),
                ("Logic alone", logic_text(result)),
                ("Note", " ".join(footnotes([result], False))),
                (f"Conventional ({method})", optional(result.conventional)),
                ("Error against exact", result.error and percent(result.error.total)),
                ("Method", None if result.method == "bdd" else result.method),
            ]
        )

    def _convergence(self, result: CheckResult, sweep: Sweep) -> Iterator[Content]:
        assert result.retained and result.value is not None
        scale = result.value, self._found.tolerance
        yield (
            drawn := _pair(
                (
                    "Convergence by cut-off",
                    plots.convergence(sweep.cutoffs, False, *scale, result.retained.cutoff),
                ),
                (
                    "Convergence by order limit",
                    plots.convergence(sweep.orders, True, *scale, result.retained.max_order),
                ),
            )
        )
        if drawn:
            yield note("Line and band: the exact value and the tolerance. ▼ under, ● pass, △ over.")
        yield tag("p", sweep.advice)

    def _error(self, result: CheckResult) -> Content:
        split: Content = None
        if result.error and (parts := causes(result.error)):
            split = plots.error_split(result.error, self._found.tolerance) or note(
                "The exact value is 0, so errors have no finite share. ",
                "; ".join(f"{name}: {percent(value)}" for name, value in parts),
            )
        by_order = result.cut_sets and plots.orders(result.cut_sets.by_order)
        return _pair(("Error by cause", split), ("Cut sets by order", by_order))

    def _sets(self, result: CheckResult) -> Iterator[Content]:
        if not result.sets or not result.retained:
            return
        whole = result.cut_sets and result.cut_sets.rare_event
        rows = []
        for rank, found in enumerate(result.sets[: self._rows], 1):
            listed = event_list(found.events, self._model)
            negated = " ".join(f"/{name}" for name in found.negated or ())
            events = (listed, " ", negated) if listed or negated else "none: true with no failure"
            values = optional(set_value(found)), share_text(found, whole)
            rows.append([str(rank), *values, found.case, events])
        kind = "Probability" if result.sets[0].frequency is None else "Frequency"
        yield table(["Rank", kind, "Share", "Case", "Events"], rows, "rrrll")
        yield note(
            f"{len(rows)} of {counted(result.retained.count, 'retained set')}. "
            "Shares are of the rare-event sum of all sets."
        )

    def _importance(
        self, events: Sequence[Importance], crossings: Sequence[Crossing] | None
    ) -> Iterator[Content]:
        costly = [math.isnan(event.fussell_vesely) for event in events]
        name = "Fussell-Vesely"
        if any(costly):
            name = "criticality" if all(costly) else "Fussell-Vesely or criticality"
        shares = [(e.event, _share(e), e.estimate.fussell_vesely) for e in events if e.estimate]
        worths = [(e.event, e.raw, e.estimate.raw) for e in events if e.estimate]
        worths = [row for row in worths if not math.isnan(row[1])]  # initiators have none
        by_share = {c.event for c in crossings or () if c.measure != "raw"}
        by_worth = {c.event for c in crossings or () if c.measure == "raw"}
        if drawn := _pair(
            (
                f"Importance: {name}",
                plots.agreement(name, shares, FUSSELL_VESELY_THRESHOLD, by_share),
            ),
            ("Importance: RAW", plots.agreement("RAW", worths, RAW_THRESHOLD, by_worth)),
        ):
            yield drawn
            yield note(
                "On the diagonal the estimate is exact. ◆ passes the threshold by one method only. "
                "Values beyond an axis, such as 0 and infinity, are drawn at its end."
            )
        ranked = sorted(events, key=lambda e: -_rank(_share(e)))[: min(self._rows, 15)]
        rows = [
            [
                named(e.event, self._model),
                *map(_measure, (e.probability, e.criticality, e.fussell_vesely)),
                e.estimate and _measure(e.estimate.fussell_vesely),
                _measure(e.raw),
                e.estimate and _measure(e.estimate.raw),
            ]
            for e in ranked
        ]
        head = ["Event", "Probability", "Criticality", "FV exact", "FV estimate"]
        yield tag("h4", "Most important events")
        yield table([*head, "RAW exact", "RAW estimate"], rows, "lrrrrrr")
        yield note(
            f"{len(rows)} of {counted(len(events), 'event')}, by exact {name}. "
            "Estimates come from the retained cut sets. A dash is a value that was not computed."
        )
        if initiators := initiator_text(ranked):
            yield note(initiators)
        if any(event.fussell_vesely > 1 + 1e-9 for event in events):
            yield note("Fussell-Vesely can exceed 1 here, since cut sets ignore success logic.")
        if crossings is not None:
            yield part("Threshold crossings", self._crossings(crossings), level="h4")

    def _crossings(self, crossings: Sequence[Crossing]) -> Content:
        rows = [
            [
                badge("missed", "bad") if c.exact > c.estimate else badge("overrated", "warn"),
                named(c.event, self._model),
                tag("span.word", _MEASURES.get(c.measure, c.measure)),
                *(f"{value:.6g}" for value in (c.threshold, c.exact, c.estimate)),
            ]
            for c in sorted(crossings, key=lambda c: c.exact <= c.estimate)
        ]
        head = ["By cut sets", "Event", "Measure", "Threshold", "Exact", "Estimate"]
        none = tag("p", "None: both methods screen the same events.")
        most = min(_MOST_CROSSINGS, 2 * self._rows)
        more = left_out(len(rows) - most, "--importance --json")
        return (table(head, rows[:most], "lllrrr"), more) if rows else none


def _share(event: Importance) -> float:
    """Fussell-Vesely, or criticality where that was too costly, as in the screening."""
    return event.criticality if math.isnan(event.fussell_vesely) else event.fussell_vesely


def _rank(value: float) -> float:
    return -math.inf if math.isnan(value) else value


def _measure(value: float) -> str:
    return "-" if math.isnan(value) else "infinite" if math.isinf(value) else f"{value:.4g}"


def _pair(*figures: tuple[str, Content]) -> Content:
    drawn = [tag("figure", tag("figcaption", name), plot) for name, plot in figures if plot]
    return tag("div.pair", drawn) if drawn else None


def _counts(result: CheckResult, convention: str) -> Content:
    if not result.retained:
        return None
    ruled = result.after_rules and not result.substituted
    families = (
        ("All cut sets after rules" if ruled else "All minimal cut sets", result.cut_sets),
        (f"Retained ({limits_text(result.retained)})", result.retained),
    )
    rows = [[k, big(s.count), optional(s.rare_event), optional(s.mcub)] for k, s in families if s]
    by_order = result.cut_sets and result.cut_sets.by_order
    remarks = [
        orders_text(by_order, 20) + "." if by_order else "",
        SOURCES[source_mark(result)],
        convention_text(convention, result.coherent),
        UNSUBSTITUTED if result.substituted else "",
    ]
    listing = table(["Sets", "Count", "Rare event", "MCUB"], rows, "lrrr")
    return listing, note(" ".join(filter(None, remarks)))


def _absent(result: CheckResult) -> Content:
    parts = {
        "the convergence plots": result.sweep,
        "the leading cut sets": result.sets,
        "importance": result.importance,
    }
    names = [name for name, value in parts.items() if value is None]
    return note(f"Not computed: {', '.join(names)}. See the diagnostics.") if names else None
