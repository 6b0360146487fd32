"""The table of totals under a report of sequences."""

from collections.abc import Iterator, Sequence

from ftx.analysis.checking.verdict import AnyErrorSplit
from ftx.analysis.values import ExactValue, Total, Valued
from ftx.report.qualifiers import marked
from ftx.report.text import big, cause_text, number, percent, styled, table

CAUSES = ("Error", "Truncation", "Before rules", "Approx.", "Success")
TOTALS = ("Total of", "Name", "Alignment", "Probability", "Frequency", "Logic alone")


def filled(rows: Sequence[Sequence[str]], align: str, indent: int = 0) -> list[str]:
    """A table without the columns that are empty below their heading."""
    kept = [i for i in range(len(align)) if any(row[i] for row in rows[1:])]
    return table([[row[i] for i in kept] for row in rows], "".join(align[i] for i in kept), indent)


def optional(value: float | None, missing: str = "") -> str:
    """A number, or what stands for none."""
    return missing if value is None else number(value)


def shown(found: Valued) -> tuple[str, str]:
    """The probability and the frequency, or the bounds that stand in for them."""

    def text(value: float | None, bounds: tuple[float, float] | None) -> str:
        if bounds is None:
            return optional(value)
        if value is not None:
            return f"≈{value:.4e}"
        # Outwards, so that the printed digits still hold the true value.
        low, high = bounds[0] * (1 - 1e-6), bounds[1] * (1 + 1e-6) if bounds[1] != 1 else 1
        return f"not exact: {number(low)} to {number(high)}"

    return text(found.probability, found.bounds), text(found.frequency, found.frequency_bounds)


def logic_text(found: ExactValue | Total) -> str:
    """The value without the rules, if there are any."""
    probability, frequency = shown(found) if found.after_rules else ("", "")
    return frequency or probability


def kind_text(total: Total) -> str:
    """What a total adds up, in the words of the model's own tool."""
    words = {"event-tree-group": "group of event trees", "all": "all sequences"}
    return words.get(total.kind) or (total.role or total.kind).replace("-", " ")


def overlap_text(total: ExactValue | Total) -> str:
    """What was done about sequences that can occur together."""
    if total.overlap is None:
        return ""
    if total.overlap.removed:
        return f"overlap counted once: its sequences add up to {total.overlap.plain_sum:.4g}"
    return "an upper bound: its sequences may overlap" if total.value else "its sequences overlap"


def worth_showing(totals: Sequence[Total] | None) -> list[Total]:
    """The totals that do not merely repeat a sequence, or the one initiator."""
    starts = {total.name for total in totals or () if total.kind == "initiator"}
    return [
        total
        for total in totals or ()
        if total.role != "sequence" and (total.kind != "all" or len(starts) > 1)
    ]


def causes(error: AnyErrorSplit) -> list[tuple[str, float]]:
    """The causes of an error, as far as they could be told apart."""
    if error.truncation is None:
        return []
    found = [("Truncation", error.truncation)]
    if error.before_rules is not None:
        found.append(("Before rules", error.before_rules))
    if error.approximation is None or error.success_branches is None:
        return [*found, ("The rest", error.rest)]
    rest = [("Approximation", error.approximation), ("Success branches", error.success_branches)]
    return found + rest


def cause_cells(error: AnyErrorSplit | None, missing: str) -> list[str]:
    """The cells under `CAUSES`."""
    if error is None:
        return [missing, missing, "", missing, missing]
    first, *rest = (missing if share is None else cause_text(share) for share in error[1:4])
    lost = "" if error.before_rules is None else cause_text(error.before_rules)
    return [percent(error.total), first, lost, *rest]


def total_cells(total: Total) -> list[str]:
    """The cells under `TOTALS`, and the conventional value."""
    probability, frequency = shown(total.after_rules or total)
    names = kind_text(total), marked(total.name, total), total.alignment or ""
    values = probability, "no value" if total.withheld else frequency, logic_text(total)
    return [*names, *values, optional(total.conventional)]


def total_lines(totals: Sequence[Total] | None) -> Iterator[str]:
    """A row for each total, after an empty line; nothing if there are none."""
    rows = [[*TOTALS, "Conventional", "Sets", *CAUSES, "Verdict", ""]]
    for total in worth_showing(totals):
        sets = "" if total.retained_sets is None else big(total.retained_sets)
        remark = total.withheld or overlap_text(total)
        verdict = "" if total.withheld else (total.verdict or "").replace("under", "UNDER")
        rows.append([*total_cells(total), sets, *cause_cells(total.error, ""), verdict, remark])
    if rows[1:]:
        heading, *body = filled(rows, "lllrrrrrrrrrrll")
        yield from ("", styled(heading, "bold"), *body)
