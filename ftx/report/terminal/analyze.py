"""The terminal report of `analyze`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ftx.analysis.study import ExactValue
from ftx.analysis.values import Total, value_of
from ftx.report.overview import is_large, overview
from ftx.report.qualifiers import AFTER_RULES, assumption_lines, footnotes, marked
from ftx.report.terminal import overview as summary
from ftx.report.terminal.average import mean_lines
from ftx.report.terminal.totals import (
    filled,
    logic_text,
    optional,
    overlap_text,
    shown,
    total_lines,
)
from ftx.report.text import number, styled, table

if TYPE_CHECKING:
    from ftx.analysis.results import Analysis

_CASES_SHOWN = 12


def title(name: str, initiator: str | None, alignment: str | None = None) -> str:
    """A result's name, with its initiator and alignment where it has them."""
    parts = [f"{word} {x}" for word, x in (("after", initiator), ("over", alignment)) if x]
    return f"{name} ({', '.join(parts)})" if parts else name


def probability_text(result: ExactValue) -> str:
    """The exact probability, or the bounds that stand in for it. It is after any rules."""
    return "no value" if result.withheld else shown(result.after_rules or result)[0]


def frequency_text(result: ExactValue) -> str:
    """Likewise for the frequency. Empty without an initiator."""
    return shown(result.after_rules or result)[1]


def value_text(result: ExactValue) -> str:
    """The frequency if there is one, else the probability."""
    return frequency_text(result) or probability_text(result)


def value_rows(found: ExactValue | Total) -> list[list[str]]:
    """The exact values of one result, each with its name and a remark."""
    ruled = found.after_rules
    exact, after = (ruled or found).exact, "after rules" if ruled else ""
    rows = [
        [f"Exact {name}" if exact or found.value is not None else name.capitalize(), text, after]
        for name, text in zip(("probability", "frequency"), shown(ruled or found), strict=True)
        if text
    ]
    if found.overlap:
        rows[-1][2] = overlap_text(found)
    return rows + [["Logic alone", logic_text(found), "without the rules"]] * bool(ruled)


def case_rows(result: ExactValue) -> list[list[str]]:
    """The label and weight, the probability and the frequency of the result's first cases."""
    cases = (result.after_rules or result).cases or ()
    rows = [
        [
            f"  {case.label}" + (f" × {case.weight:.6g}" if case.weight != 1 else ""),
            number(case.probability),
            optional(case.frequency),
        ]
        for case in cases[:_CASES_SHOWN]
    ]
    if more := len(cases) - len(rows):
        rows.append([f"  and {more:,} more; --json lists all", "", ""])
    return rows


def rule_lines(results: Sequence[ExactValue], signs: bool = True) -> Iterator[str]:
    """What a reader must know about the rules and flags behind the results."""
    ruled = [result.after_rules for result in results if result.after_rules]
    if ruled:
        yield AFTER_RULES
    if any(not each.exact and value_of(each) is not None for each in ruled):
        yield "≈ is the middle of guaranteed bounds that are within 0.1%; --json has them."
    if count := sum(1 for each in ruled if each.negligible):
        yield (
            f"Sequences too small to change a total by 0.1% keep wider bounds ({count:,} of them); "
            "--top NAME solves one closely."
        )
    yield from footnotes(results, signs)


def _rows(analysis: "Analysis") -> Iterator[str]:
    results = (*analysis.results, *(analysis.sequences or ()))
    values = ["Exact probability", "Frequency"]
    if analysis.mean_over is not None:
        values = ["Mean probability", "Mean frequency"]
    head = ["Top", "Initiator", "Alignment", *values, "Logic alone"]
    rows = [[*head, ""]]
    for result in results:
        names = [marked(result.name, result), result.initiator or "", result.alignment or ""]
        values = [probability_text(result), frequency_text(result), logic_text(result)]
        rows.append([*names, *values, result.withheld or overlap_text(result)])
        if result.kind == "gate" or result.alignment or len(results) == 1:
            rows += [[label, "", "", *values, "", ""] for label, *values in case_rows(result)]
    yield from filled(rows, "lllrrrl")
    yield from total_lines(analysis.totals)


def lines(analysis: "Analysis", every: bool = True) -> Iterator[str]:
    """A row for each result and total. Unless `every` is wanted, one screen sums up many."""
    results, view = analysis.results, None
    if is_large(results, analysis.sequences) and not every:
        view = overview(results, analysis.sequences, analysis.totals)
    if view:
        yield summary.heading(view)
        if view.lead.withheld:
            yield styled(f"NO VALUE: {view.lead.withheld}.", "bad")
        else:
            yield from table(value_rows(view.lead), "lrl")
        yield from (*summary.tables(view), "", *summary.rest(view))
    else:
        yield from _rows(analysis)
    if remarks := list(rule_lines((*results, *(analysis.sequences or ())))):
        yield from ("", *remarks)
    if any(result.initiator or result.frequency is not None for result in results):
        yield ""
        yield styled("Where there is an initiator, the probability is conditional on it.", "dim")
    if analysis.mean_over is not None:
        yield from mean_lines(results, analysis.mean_over)
    yield from assumption_lines(analysis.assumptions)
    for result in (*(analysis.leading or ()), *results):
        if view and result.kind != "total":
            continue
        name = title(result.name, result.initiator, result.alignment)
        if result.importance is not None:
            from ftx.report.terminal import importance

            yield from ("", styled(name, "bold"), *importance.lines(result.importance))
            yield from importance.group_lines(result.group_importance)
        if result.estimated_importance:
            from ftx.report.terminal.importance import estimated_lines

            yield from ("", styled(name, "bold"), *estimated_lines(result.estimated_importance))
        if result.curve:
            from ftx.report.terminal.varying import curve_lines

            yield from ("", styled(f"{name} over time", "bold"), *curve_lines(result.curve))
        if found := result.uncertainty:
            from ftx.report.terminal.varying import uncertainty_lines

            yield from uncertainty_lines(name, found)
    if any(result.importance for result in (*(analysis.leading or ()), *results)):
        from ftx.report.terminal.importance import KEY

        yield from KEY
    if analysis.scenarios:
        from ftx.report.terminal import scenarios

        yield from scenarios.lines(analysis.scenarios)
