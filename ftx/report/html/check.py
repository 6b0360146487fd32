"""The page of `check`: the verdicts, and the chapters behind them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path

from ftx.analysis.checking.results import Check, CheckResult
from ftx.analysis.values import Total
from ftx.model.ccf import expand
from ftx.model.model import DEFAULT_MISSION_TIME, Model
from ftx.report.html import audit, cells, page
from ftx.report.html.banners import banners
from ftx.report.html.event_trees import EventTrees
from ftx.report.html.events import label
from ftx.report.html.markup import Content, note, table, tag
from ftx.report.html.page import InputFile, PageSection
from ftx.report.html.plant import Plant
from ftx.report.html.top import Tops
from ftx.report.html.tree import Trees
from ftx.report.overview import is_large, overview, size
from ftx.report.qualifiers import assumption_lines, convention_text, marked
from ftx.report.terminal import totals
from ftx.report.terminal.analyze import rule_lines, value_text
from ftx.report.terminal.check import conventional_lines, unit_lines
from ftx.report.text import big, counted, percent

_MOST_DETAILS, _MOST_AMONG_MANY, _MOST_ROWS, _MOST_CARDS = 60, 15, 1000, 2500
_GRAVITY = list(cells.TONES)


def write_check(path: Path, model: Model, found: Check, options: Mapping[str, object]) -> None:
    """Writes the page for what `check` found in a model under those options."""
    inputs = [InputFile("model", file) for file in model.files]
    for role, key in (("listing", "against"), ("groups", "groups")):
        inputs += [InputFile(role, str(options[key]))] if options.get(key) else []
    results = sorted(found.results, key=lambda r: (_GRAVITY.index(r.verdict), -(r.value or 0)))
    audited = bool(options.get("against")) or any(result.audit for result in results)
    view = None if audited else overview(found.results, found.sequences, found.totals)
    trees = Trees(model, [*results, *(found.sequences or ())])
    expanded = expand(model) if model.ccf_groups else model  # cut sets name the expanded events
    tops, drawn = Tops(expanded, found, trees), EventTrees(model, found, view, trees)
    plant = view and Plant(model, found, view, tops, drawn)
    results = [result for result in results if not (plant and result is plant.result)]
    large = is_large(found.results, found.sequences)
    details = _Details(tops, results, found.sequences or (), large)
    listed = [result for result in results if not (view and large and result.kind == "sequence")]
    title = "Other results" if view and large else "Verdicts"
    own = "The values and verdicts are those of ftx's own cut sets, not of the listing."
    sections = [
        *(plant.sections(bool(options.get("trials"))) if plant else ()),
        PageSection("audit", "Audit of the listing", audit.chapter(results, expanded)),
        PageSection(
            "verdicts",
            "ftx's own cut sets, for information" if audited else title,
            _verdicts(model, found, listed, details),
        ),
        PageSection("totals", "All totals" if plant else "Totals", _totals(found.totals or ())),
        PageSection("details", "Details", details.articles()),
        page.diagnostics(found.diagnostics),
        page.record("check", inputs, {**options, **_in_force(model, found)}),
        PageSection("event-trees", "Event trees", drawn.chapter(details.of, own * audited)),
        PageSection("tree", "Fault trees", trees.chapter()),
    ]
    subject = model.name or (Path(model.files[0]).name if model.files else "Model")
    verdict = (
        model.label and tag("p", " ".join(model.label.split())[:600]),
        banners(found, view, audited),
        [note(line) for line in assumption_lines(found.assumptions, False)],
    )
    page.write(path, page.page("Cut-set check", subject, verdict, sections), inputs)


class _Details:
    """Gives the first results an article, and the others a card that a click opens.

    Among many sequences, an article is for a result with more to show than a card holds.
    """

    def __init__(
        self, tops: Tops, results: Sequence[CheckResult], members: Sequence[CheckResult], many: bool
    ) -> None:
        self._tops, self._numbers = tops, count(1)
        ranked = sorted((*results, *members), key=lambda r: -max(size(r), r.conventional or 0))
        full = [r for r in ranked if r.sweep or r.importance or r.uncertainty] if many else results
        self._full = full[: _MOST_AMONG_MANY if many else _MOST_DETAILS]
        self._more = len(full) - len(self._full)
        self._anchors = {id(r): f"top-{i}" for i, r in enumerate(self._full, 1)}
        self._carded = {id(result) for result in ranked[:_MOST_CARDS] if many or members}

    def articles(self) -> Iterator[Content]:
        if self._more:
            yield note(f"Left out: the details of {counted(self._more, 'top')}; use --top.")
        yield [self._tops.article(r, self._anchors[id(r)]) for r in self._full]

    def of(self, result: CheckResult, path: Content = None) -> tuple[Content, Content]:
        """Its name as a way to its details, and the card that has them, if it needs one."""
        if anchor := self._anchors.get(id(result)):
            return tag("a", result.name, href=f"#{anchor}"), None
        if id(result) not in self._carded:
            return result.name, None
        anchor = f"card-{next(self._numbers)}"
        button = tag("button", result.name, popovertarget=anchor)
        return button, self._tops.card(result, path, anchor)

    def has_article(self, result: CheckResult) -> bool:
        return id(result) in self._anchors


def _in_force(model: Model, found: Check) -> dict[str, object]:
    """The values behind options that were left to their defaults."""
    hours = DEFAULT_MISSION_TIME if model.mission_time is None else model.mission_time
    retained = next((result.retained for result in found.results if result.retained), None)
    changes = [d.message for d in model.diagnostics if d.code == "changed-in-python"]
    return {
        "mission_time": f"{hours:.12g} h",
        **({"cutoff": retained.cutoff} if retained else {}),
        **({"changed": changes} if changes else {}),
    }


def _verdicts(
    model: Model, found: Check, results: Sequence[CheckResult], details: _Details
) -> Iterator[Content]:
    if not results:
        return
    rows, cards = [], []
    for place, result in enumerate(results):
        name: Content = result.name
        if place < _MOST_ROWS and (result.kind != "sequence" or details.has_article(result)):
            name, card = details.of(result)  # the card of a sequence is in its event tree
            cards.append(card)
        words = label(model, result.name, 100) if result.kind == "gate" else ""
        rows.append(
            [
                cells.verdict_badge(result),
                (name, words and tag("small", words)),
                result.initiator,
                result.alignment,
                marked(value_text(result), result),
                totals.logic_text(result),
                totals.optional(result.conventional, "-"),
                percent(result.error.total) if result.error else "-",
                big(result.retained.count) if result.retained else "-",
            ]
        )
    all_exact = all((result.after_rules or result).exact for result in results)
    exact = "Exact" if all_exact else "Exact, or bounds"
    head = ["Verdict", "Top", "Initiator", "Alignment", exact, "Logic alone", "Conventional"]
    yield table([*head, "Error", "Sets"], rows, "llllrrrrr", _MOST_ROWS), cards
    own = found._replace(results=tuple(results), sequences=None)
    exactly = "Exact: from the whole logic, with no cut-off or approximation."
    sentences = [exactly, *conventional_lines(own), *unit_lines(own), *rule_lines(results)]
    sentences += [cells.UNJUDGED] * any(result.judged is False for result in results)
    yield note(" ".join((*sentences, convention_text(found.convention, True))))


def _totals(found: Sequence[Total]) -> Content:
    shown = totals.worth_showing(found)
    rows = [
        [
            totals.kind_text(total),
            tag("code", total.name),
            total.alignment,
            cells.exact_cell(total),
            total.after_rules and cells.exact_cell(total._replace(after_rules=None)),
            *cells.judged_cells(total),
            None if total.retained_sets is None else big(total.retained_sets),
            total.withheld or totals.overlap_text(total) or _quantity(total),
        ]
        for total in shown
    ]
    head = ["Total of", "Name", "Alignment", "Exact", "Logic alone", *cells.JUDGED, "Sets", "Note"]
    return rows and (table(head, rows, "lllrrrrlrl", _MOST_ROWS), cells.legend(shown))


def _quantity(total: Total) -> str:
    return "" if total.frequency is not None or total.frequency_bounds else "a probability"
