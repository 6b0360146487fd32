"""The terminal report of `analyze`."""

from collections.abc import Iterator

from ftx.analysis.analyze import Analysis
from ftx.analysis.study import ExactValue
from ftx.report.text import number, styled
from ftx.report.totals import filled, optional, total_lines

_CASES_SHOWN = 12


def title(name: str, initiator: str | None, alignment: str | None = None) -> str:
    """A result's name, with its initiator and alignment where it has them."""
    parts = [f"{word} {x}" for word, x in (("after", initiator), ("over", alignment)) if x]
    return f"{name} ({', '.join(parts)})" if parts else name


def probability_text(result: ExactValue) -> str:
    """The exact probability, or the bounds that stand in for it."""
    return optional(result.probability) or _bounds_text(result.bounds)


def frequency_text(result: ExactValue) -> str:
    """Likewise for the frequency. Empty without an initiator."""
    return optional(result.frequency) or _bounds_text(result.frequency_bounds)


def value_text(result: ExactValue) -> str:
    """The frequency if there is one, else the probability."""
    return frequency_text(result) or probability_text(result)


def _bounds_text(bounds: tuple[float, float] | None) -> str:
    if bounds is None:
        return ""
    # Outwards, so that the printed digits still hold the true value.
    low, high = bounds[0] * (1 - 1e-6), bounds[1] * (1 + 1e-6) if bounds[1] != 1 else 1
    return f"not exact: {number(low)} to {number(high)}"


def case_rows(result: ExactValue) -> list[list[str]]:
    """The label and weight, the probability and the frequency of the result's first cases."""
    cases = result.cases or ()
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


def lines(analysis: Analysis) -> Iterator[str]:
    """One row for each top and sequence, and then the totals."""
    results = analysis.results
    rows = [["Top", "Initiator", "Alignment", "Exact probability", "Frequency", "BDD nodes"]]
    for result in results:
        nodes = f"({result.method})" if result.method else ""
        nodes = nodes if result.bdd_nodes is None else f"{result.bdd_nodes:,}"
        names = [result.name, result.initiator or "", result.alignment or ""]
        rows.append([*names, probability_text(result), frequency_text(result), nodes])
        if result.kind == "gate" or result.alignment or len(results) == 1:
            rows += [[label, "", "", *values, ""] for label, *values in case_rows(result)]
    yield from filled(rows, "lllrrr")
    yield from total_lines(analysis.totals)
    if any(result.initiator or result.frequency is not None for result in results):
        yield ""
        yield styled("Where there is an initiator, the probability is conditional on it.", "dim")
    for result in results:
        name = title(result.name, result.initiator, result.alignment)
        if result.importance is not None:
            from ftx.report import importance

            yield from ("", styled(name, "bold"), *importance.lines(result.importance))
        if result.curve:
            from ftx.report.varying import curve_lines

            yield from ("", styled(f"{name} over time", "bold"), *curve_lines(result.curve))
        if found := result.uncertainty:
            from ftx.report.varying import uncertainty_lines

            heading = f"{name} in {found.trials:,} trials (seed {found.seed})"
            yield from ("", styled(heading, "bold"), *uncertainty_lines(found))
