"""The terminal report of `analyze`."""

from ftx.analysis.analyze import Analysis
from ftx.analysis.study import ExactValue
from ftx.report.text import number, table


def title(name: str, initiator: str | None) -> str:
    """A result's name, with its initiator where it has one."""
    return f"{name} (after {initiator})" if initiator else name


def probability_text(result: ExactValue) -> str:
    """The exact probability, or the bounds that stand in for it."""
    if result.probability is not None:
        return number(result.probability)
    assert result.bounds
    return f"not exact: {number(result.bounds[0])} to {number(result.bounds[1])}"


def lines(analysis: Analysis) -> list[str]:
    """One row for each top and sequence."""
    frequencies = any(result.frequency is not None for result in analysis.results)
    rows = [["Top", "Exact probability", "Frequency", "BDD nodes"]]
    for result in analysis.results:
        rows.append(
            [
                title(result.name, result.initiator),
                probability_text(result),
                "" if result.frequency is None else number(result.frequency),
                "" if result.bdd_nodes is None else f"{result.bdd_nodes:,}",
            ]
        )
    if frequencies:
        return table(rows, "lrrr", 0)
    return table([[*row[:2], row[3]] for row in rows], "lrr", 0)
