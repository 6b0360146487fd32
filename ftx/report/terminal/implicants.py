"""The part of the report of `check` that sets prime implicants beside cut sets."""

from collections.abc import Iterator

from ftx.analysis.checking.results import CheckResult
from ftx.analysis.checking.verdict import share
from ftx.report.terminal.cutsets import NO_BOUND, limits_text
from ftx.report.text import big, number, percent, styled, table


def lines(result: CheckResult) -> Iterator[str]:
    """The counts and sums of both kinds of set, each sum with its error against the exact value."""
    primes, exact = result.prime_implicants, result.value
    if primes is None:
        return
    rows = [["", "Count", "Rare event", "Error", "MCUB", "Error"]]
    for label, sets in (
        ("All minimal cut sets", result.cut_sets),
        ("All prime implicants", primes.all),
        ("Retained cut sets", result.retained),
        ("Retained prime implicants", primes.retained),
    ):
        if sets:
            sums = (*_cells(sets.rare_event, exact), *_cells(sets.mcub, exact))
            rows.append([label, big(sets.count), *sums])
    rows.append(["Exact", "", *[_cells(exact, None)[0], ""] * 2])
    yield from table(rows, "lrrrrr")
    yield styled(f"  Retained: {limits_text(primes.retained)}. {NO_BOUND}", "dim")


def _cells(value: float | None, exact: float | None) -> tuple[str, str]:
    if value is None:
        return "-", "-"
    return number(value), "-" if exact is None else percent(share(value, exact, exact))
