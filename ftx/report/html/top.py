"""The details of one top, sequence or total on the page of `check`."""

from collections.abc import Iterator

from ftx.analysis.checking.results import Check, CheckResult
from ftx.analysis.checking.verdict import AnyErrorSplit
from ftx.model.model import Model
from ftx.report.html import plots
from ftx.report.html.cells import verdict_badge
from ftx.report.html.events import event_list, label, labelled
from ftx.report.html.importance import importance
from ftx.report.html.markup import Content, facts, note, pair, part, table, tag
from ftx.report.html.tree import Trees
from ftx.report.html.uncertainty import uncertainty
from ftx.report.qualifiers import convention_text, footnotes
from ftx.report.terminal.analyze import case_rows, frequency_text, probability_text, title
from ftx.report.terminal.check import (
    METHODS,
    SOURCES,
    UNSUBSTITUTED,
    WHY,
    merged_text,
    source_mark,
    verdict_lines,
)
from ftx.report.terminal.cutsets import limits_text, orders_text, set_value, share_text
from ftx.report.terminal.sweep import convergence_text
from ftx.report.terminal.totals import causes, logic_text, optional
from ftx.report.text import big, cause_text, counted, percent

_SETS_OF_A_CARD = 3


def causes_note(error: AnyErrorSplit | None) -> Content:
    """What each cause of the error is."""
    return note(" ".join(f"{name}: {WHY[name]}." for name, _ in (causes(error) if error else ())))


class Tops:
    """Sets out the results of one check. The more there are, the shorter their lists."""

    def __init__(self, model: Model, found: Check, trees: Trees) -> None:
        self._model = model
        self._found, self._trees = found, trees
        self._few = len(found.results) <= 10

    def article(self, result: CheckResult, anchor: str) -> Content:
        """Everything about one result."""
        words = label(self._model, result.name) if result.kind == "gate" else ""
        link = self._trees.link(result.name) if result.kind == "gate" else None
        by_order = result.cut_sets and plots.orders(result.cut_sets.by_order)
        split = error_plot(result.error, self._found.tolerance)
        return tag(
            "article",
            self._heading(result),
            note(words, link and (" · " * bool(words), "Drawn on ", link)),
            self._values(result),
            table(["Case", "Probability", "Frequency"], case_rows(result), "lrr"),
            self._convergence(result),
            pair(
                ("Error by cause", split and (split, causes_note(result.error))),
                ("Cut sets by order", by_order),
            ),
            part("Cut sets", self.counts(result), level="h4"),
            part("Leading cut sets", self.sets(result), level="h4"),
            self.importance(result),
            uncertainty(result),
            absent(result),
            id=anchor,
        )

    def card(self, result: CheckResult, path: Content, anchor: str) -> Content:
        """The main facts of a sequence, which a click on its name shows."""
        parts = causes(result.error) if result.error else []
        split = "; ".join(f"{name.lower()} {cause_text(share)}" for name, share in parts)
        unlisted = result.sets is None and result.retained and result.retained.count
        return tag(
            "div.card",
            self._heading(result),
            path,
            self._values(result),
            split and note(f"The error by cause: {split}."),
            self.sets(result, _SETS_OF_A_CARD),
            note(f"--top {result.key} lists its cut sets.") if unlisted else None,
            id=anchor,
            popover="",
        )

    def _heading(self, result: CheckResult) -> Content:
        name = title(result.name, result.initiator, result.alignment)
        return tag("h3", verdict_badge(result), " ", name)

    def _values(self, result: CheckResult) -> Iterator[Content]:
        word = "Exact" if (result.after_rules or result).exact else "Bounds on the"
        if result.value is not None and word != "Exact":
            word = "Within 0.1%:"
        after = " after rules" if result.after_rules else ""
        given = after + (", given the initiator" if result.initiator else "")
        method = METHODS[self._found.approximation]
        yield facts(
            [
                (f"{word} probability{given}", probability_text(result)),
                (f"{word} frequency{after}", frequency_text(result)),
                ("Logic alone", logic_text(result)),
                (f"Conventional ({method})", optional(result.conventional)),
                ("Error against exact", result.error and percent(result.error.total)),
                ("Method", None if result.method == "bdd" else result.method),
            ]
        )
        yield [tag("p.caution", line) for line in footnotes([result], False)]
        yield tag("p", " ".join(verdict_lines(result, self._found.tolerance)))

    def convergence_plot(self, result: CheckResult, by_order: bool = False) -> Content:
        """The conventional value over the exact one, by cut-off or by order limit."""
        sweep, retained = result.sweep, result.retained
        if not (sweep and retained) or result.value is None:
            return None
        points, used = (
            (sweep.orders, retained.max_order) if by_order else (sweep.cutoffs, retained.cutoff)
        )
        return plots.convergence(points, by_order, result.value, self._found.tolerance, used)

    def _convergence(self, result: CheckResult) -> Iterator[Content]:
        drawn = pair(
            ("Convergence by cut-off", self.convergence_plot(result)),
            ("Convergence by order limit", self.convergence_plot(result, True)),
        )
        yield drawn and (drawn, note(plots.CONVERGENCE_KEY))
        yield sweep_advice(result)

    def sets(self, result: CheckResult, most: int | None = None) -> Iterator[Content]:
        """The likeliest retained sets, with the labels of their events."""
        if not result.sets or not result.retained:
            return
        whole = result.cut_sets and result.cut_sets.rare_event
        rows = []
        for rank, found in enumerate(result.sets[: most or self._rows(result)], 1):
            listed = event_list(found.events, self._model)
            negated = [
                tag("div", labelled(f"/{name}", label(self._model, name, 160)))
                for name in found.negated or ()
            ]
            events = [*listed, *negated] or "none: true with no failure"
            values = optional(set_value(found)), share_text(found, whole)
            rows.append([str(rank), *values, found.case and tag("span.case", found.case), events])
        kind = "Probability" if result.sets[0].frequency is None else "Frequency"
        case = "Sequence" if result.kind == "total" else "Case"
        yield table(["Rank", kind, "Share", case, "Events"], rows, "rrrll")
        yield note(
            f"{len(rows)} of {counted((result.merged or result.retained).count, 'retained set')}. "
            "Shares are of the rare-event sum of all sets."
        )

    def counts(self, result: CheckResult) -> Content:
        """How many sets there are, and what they add up to."""
        if not result.retained:
            return None
        ruled = result.after_rules and not result.substituted
        families = (
            ("All cut sets after rules" if ruled else "All minimal cut sets", result.cut_sets),
            (f"Retained ({limits_text(result.retained)})", result.retained),
        )
        rows = [
            [k, big(s.count), optional(s.rare_event), optional(s.mcub)] for k, s in families if s
        ]
        by_order = result.cut_sets and result.cut_sets.by_order
        unconfirmed = result.kind == "total" and not result.cross_checked
        remarks = [
            orders_text(by_order, 20) + "." if by_order else "",
            result.merged and merged_text(result, result.merged, self._found.approximation),
            "A second method did not confirm the sets of every sequence."
            if unconfirmed
            else SOURCES[source_mark(result)],
            convention_text(self._found.convention, result.coherent),
            UNSUBSTITUTED if result.substituted else "",
        ]
        listing = table(["Sets", "Count", "Rare event", "MCUB"], rows, "lrrr")
        return listing, note(" ".join(filter(None, remarks)))

    def importance(self, result: CheckResult) -> Content:
        """Its important events and groups."""
        return importance(self._model, result, self._rows(result))

    def _rows(self, result: CheckResult) -> int:
        return 20 if self._few or result.kind == "total" else 5


def error_plot(error: AnyErrorSplit | None, tolerance: float) -> Content:
    """The error by cause, if its causes are known."""
    if not (error and (parts := causes(error))):
        return None
    return plots.error_split(error, tolerance) or note(
        "The exact value is 0, so errors have no finite share. ",
        "; ".join(f"{name}: {percent(value)}" for name, value in parts),
    )


def sweep_advice(result: CheckResult) -> Iterator[Content]:
    """Which cut-off is enough, and what the usual test of convergence says."""
    if sweep := result.sweep:
        yield tag("p", sweep.advice)
        misleads = bool(sweep.convergence and sweep.convergence.misleading)
        yield (words := convergence_text(sweep)) and tag("p" + ".caution" * misleads, words)


def absent(result: CheckResult) -> Content:
    """Names the parts that could not be computed."""
    parts = {
        "the convergence plots": result.sweep,
        "the leading cut sets": result.sets,
        "importance": result.importance,
    }
    names = [name for name, value in parts.items() if value is None]
    return note(f"Not computed: {', '.join(names)}. See the diagnostics.") if names else None
