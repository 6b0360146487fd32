"""The chapters that open the page of a plant: its main total, and what makes that up."""

import math
from collections.abc import Iterator, Sequence

from ftx.analysis.checking.results import Check, CheckResult
from ftx.analysis.values import Total, known_sum, middle
from ftx.model.model import Model
from ftx.report.html import cells, plots
from ftx.report.html.event_trees import EventTrees
from ftx.report.html.events import label_of, labelled
from ftx.report.html.markup import Content, facts, note, pair, part, table, tag
from ftx.report.html.page import PageSection
from ftx.report.html.risk_plots import share_bar
from ftx.report.html.top import Tops, absent, causes_note, error_plot, sweep_advice
from ftx.report.html.uncertainty import uncertainty, unsampled
from ftx.report.overview import Overview, cost, size
from ftx.report.qualifiers import footnotes
from ftx.report.terminal.analyze import value_rows
from ftx.report.terminal.check import METHODS, unit_lines
from ftx.report.terminal.cutsets import limits_text
from ftx.report.terminal.totals import causes, optional, overlap_text
from ftx.report.text import counted, percent

_MOST_ROWS = 12
_HEAD = ("Exact", "Share", "", *cells.JUDGED)


class Plant:
    """Sets out the leading total. `result` is its own, if it has sets, a sweep or importance."""

    def __init__(
        self, model: Model, found: Check, view: Overview[CheckResult], tops: Tops, drawn: EventTrees
    ) -> None:
        self._model, self._found, self._view = model, found, view
        self._tops, self._drawn = tops, drawn
        lead = view.lead
        own = (r for r in (*found.results, *(found.leading or ())) if r.kind == "total")
        self.result = next(
            (r for r in own if (r.name, r.alignment) == (lead.name, lead.alignment)), None
        )
        self._outcomes = {x.name: x for x in (*model.consequences, *model.consequence_groups)}

    def sections(self, trials: bool) -> Iterator[PageSection]:
        """The chapters, in order. `trials` says whether any were asked for."""
        tops, result = self._tops, self.result
        yield PageSection("total", cells.total_title(self._view.lead), self._total())
        yield PageSection("asked", "Other totals asked for", self._others())
        yield PageSection("contributions", "Contributions", self._contributions())
        if result and result.value is not None:
            said = [note(line) for line in footnotes([result], False)]
            ranked = result.importance and (tops.importance(result), said)
            spread = (uncertainty(result), said) if result.uncertainty else unsampled(trials)
            sets = result.sets and (tops.sets(result), tops.counts(result), said)
            yield PageSection("importance", "Importance", ranked or None)
            yield PageSection("uncertainty", "Uncertainty", spread)
            yield PageSection("sets", "Leading cut sets", sets or None)

    def _total(self) -> Iterator[Content]:
        found, lead, result = self._found, self._view.lead, self.result
        method = METHODS[found.approximation]
        if lead.withheld:
            yield tag("p.caution", f"No value: {lead.withheld}.")
            return
        values = [(", ".join(filter(None, (k, why))), x) for k, x, why in value_rows(lead)]
        if "probability" in values[0][0].lower():
            values[0] = values[0][0] + ", given the initiator", values[0][1]
        values.append(("Conventional value", optional(lead.conventional)))
        values.append(("Error against exact", percent(lead.error.total) if lead.error else ""))
        yield tag("div.headline", facts(values))
        yield [tag("p.caution", line) for line in footnotes([lead])]
        yield note(" ".join(self._remarks(method)))
        if lead.kind == "all" and self._model.convention != "saphire":
            words = "This adds up every sequence, those of success too if the model has them."
            yield tag("p.caution", words, " --total NAME=PATTERN picks the end states that matter.")
        convergence = self._tops.convergence_plot(result) if result else None
        split = error_plot(lead.error, found.tolerance)
        yield pair(
            ("Error by cause", split and (split, causes_note(lead.error))),
            ("Convergence by cut-off", convergence and (convergence, note(plots.CONVERGENCE_KEY))),
        )
        if result:
            yield sweep_advice(result), absent(result)
        else:
            yield note(f"--top total:{lead.name} adds its convergence, importance and cut sets.")

    def _remarks(self, method: str) -> Iterator[str]:
        lead, sequences = self._view.lead, self._view.sequences
        if words := self._label(lead):
            yield words.rstrip(".") + "."
        yield f"It has {counted(len(sequences), 'sequence')}."
        retained = next((result.retained for result in sequences if result.retained), None)
        if retained and lead.retained_sets is not None:
            sets = f"{counted(lead.retained_sets, 'set')}, {limits_text(retained)}"
            yield f"The conventional value adds up the {method} of each ({sets})."
        if lead.value is not None and not (lead.after_rules or lead).exact:
            yield "≈ is the middle of guaranteed bounds within 0.1%."
        yield from unit_lines(self._found, brief=True)

    def _others(self) -> Content:
        asked = [r for r in self._found.results if r.kind == "total" and r is not self.result]
        rows = [[r.name, r.alignment, cells.exact_cell(r), *cells.judged_cells(r)] for r in asked]
        listing = table(["Total", "Alignment", "Exact", *cells.JUDGED], rows, "llrrrl")
        return listing, cells.legend(asked)

    def _contributions(self) -> Iterator[Content]:
        view = self._view
        members = {*(view.lead.members or ())}
        states = [
            total
            for total in view.outcomes()
            if total.kind.startswith("consequence")
            and total.alignment == view.lead.alignment
            and members.issuperset(total.members or ())
        ]
        states.sort(key=lambda total: -size(total))
        if view.lead.value is None and any(map(size, view.sequences)):
            words = "The total has no exact value, so there are no shares. Rows are ranked by what"
            yield tag("p.caution", words, " they are known to be at least: others may be larger.")
        rows = [
            [labelled(each.name, self._label(each)), *self._cells(each), overlap_text(each)]
            for each in states[:_MOST_ROWS]
        ]
        listing = table(["End state", *_HEAD, "Note"], rows, "lrrlrrll")
        more = len(states) - len(rows)
        rest = note(f"And {more:,} more, under All totals.") if more else None
        keys = [key for total in states for key in total.members or ()]
        shared = len(keys) > len(set(keys))
        nested = note("Some of these have sequences in common.") if shared else None
        yield part("By end state", listing, rest, nested)
        if len(starts := view.by_initiator()) > 1:
            yield part("By initiator", self._initiators(starts))
        valued = [result for result in view.sequences if size(result)]
        yield part("Sequences that contribute most", self._sequences(valued))
        if len(view.sequences) > _MOST_ROWS:
            yield part("Where the approximation costs most", self._costs())
        if view.lead.overlap:
            yield note("The sequences overlap, so their shares can add up to more than 100%.")
        yield cells.legend([*states, *view.sequences])

    def _label(self, total: Total) -> str:
        own = total.kind.startswith("consequence") and total.role != "total"
        return label_of(self._outcomes.get(total.name), 160) if own else ""

    def _share(self, value: float | None) -> list[Content]:
        share = self._view.share(value) if value is not None and self._view.lead.value else None
        return [cells.share_text(share), None if share is None else share_bar(share)]

    def _cells(self, found: cells.Judged) -> list[Content]:
        return [cells.exact_cell(found), *self._share(found.value), *cells.judged_cells(found)]

    def _initiators(self, starts: Sequence[tuple[str, list[CheckResult]]]) -> Iterator[Content]:
        lead, rows, summed = self._view.lead, [], False
        totals = {
            frozenset(total.members or ()): total
            for total in self._view.totals
            if total.kind == "initiator" and total.alignment == lead.alignment
        }
        for name, results in starts[:_MOST_ROWS]:
            total = totals.get(frozenset(result.key for result in results))
            summed |= total is None
            values = self._cells(total) if total else self._summed(results)
            rows.append([self._drawn.tree_link(name, lead.alignment), *values])
        if rest := starts[_MOST_ROWS:]:
            results = [result for _, own in rest for result in own]
            rows.append([counted(len(rest), "other initiator"), *self._summed(results)])
        yield table(["Initiator", *_HEAD], rows, "lrrlrrl")
        if summed or rest:
            yield note("A row without a verdict is the plain sum of its sequences in this total.")

    def _summed(self, results: Sequence[CheckResult]) -> list[Content]:
        spans = [result.interval for result in results if result.interval]
        if len(spans) < len(results):
            return ["no value", "", "", "", "", ""]
        low, high = (math.fsum(ends) for ends in zip(*spans, strict=True))
        value = middle((low, high))
        words = cells.bounds_text(low, high) if value is None else cells.figure(value)
        words = "≈" * (value is not None and low < high) + words
        whole = known_sum([result.conventional for result in results])
        error = percent(whole / value - 1) if whole is not None and value else ""
        conventional = "" if whole is None else cells.figure(whole)
        return [cells.signed(words, *results), *self._share(value), conventional, error, ""]

    def _name(self, result: CheckResult) -> Content:
        several = any(x.name == result.name and x is not result for x in self._view.sequences)
        return self._drawn.link(result, result.key if several else result.name)

    def _sequences(self, valued: Sequence[CheckResult]) -> Iterator[Content]:
        rows = [[self._name(result), *self._cells(result)] for result in valued[:_MOST_ROWS]]
        yield table(["Sequence", *_HEAD], rows, "lrrlrrl")
        if rows and (more := len(self._view.sequences) - len(rows)):
            yield note(f"The event trees have these, and the other {more:,}.")

    def _costs(self) -> Content:
        rows = []
        for result in self._view.costliest()[:_MOST_ROWS]:
            lost = self._view.share(cost(result)) if self._view.lead.value else None
            parts = causes(result.error) if result.error else []
            cause = max(parts, key=lambda each: abs(each[1]), default=("", 0.0))[0]
            values = cells.exact_cell(result), "" if lost is None else percent(lost)
            rows.append([self._name(result), *values, *cells.judged_cells(result), cause.lower()])
        listing = table(["Sequence", "Exact", "Cost", *cells.JUDGED, "Main cause"], rows, "lrrrrll")
        words = "The cost is the conventional value less the exact one, as a share of the total."
        return listing and (listing, note(words))
