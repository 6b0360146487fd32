"""The table of totals under a report of sequences."""

from collections.abc import Iterator, Sequence

from ftx.analysis.totals import Total
from ftx.report.text import number, percent, styled, table


def filled(rows: Sequence[Sequence[str]], align: str, indent: int = 0) -> list[str]:
    """A table without the columns that are empty below their heading."""
    kept = [i for i in range(len(align)) if any(row[i] for row in rows[1:])]
    return table([[row[i] for i in kept] for row in rows], "".join(align[i] for i in kept), indent)


def optional(value: float | None) -> str:
    """A number, or an empty cell."""
    return "" if value is None else number(value)


def total_lines(totals: Sequence[Total] | None) -> Iterator[str]:
    """A row for each total, after an empty line; nothing if there are none."""
    if not totals:
        return
    rows = [["Total of", "Name", "Alignment", "Probability", "Frequency", "Conventional", "Error"]]
    for total in totals:
        exact = total.probability if total.frequency is None else total.frequency
        error = ""
        if exact and total.conventional is not None:
            ratio = total.conventional / exact - 1
            error = percent(ratio if abs(ratio) > 1e-12 else 0)
        rows.append(
            [
                total.kind.replace("-", " "),
                total.name,
                total.alignment or "",
                optional(total.probability) if total.exact else "not exact",
                *map(optional, (total.frequency, total.conventional)),
                error,
            ]
        )
    heading, *body = filled(rows, "lllrrrr")
    yield from ("", styled(heading, "bold"), *body)
