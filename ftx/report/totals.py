"""The table of totals under a report of sequences."""

from collections.abc import Iterator, Sequence

from ftx.analysis.totals import Total
from ftx.report.text import big, number, percent, styled, table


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
    head = ["Total of", "Name", "Alignment", "Probability", "Frequency", "Conventional", "Sets"]
    rows = [[*head, "Error", "Truncation", "Approx.", "Success"]]
    for total in totals:
        exact = total.probability if total.frequency is None else total.frequency
        error = ""
        if exact and total.conventional is not None:
            ratio = total.conventional / exact - 1
            error = percent(ratio if abs(ratio) > 1e-12 else 0)
        causes = total.error[1:] if total.error else (None, None, None)
        rows.append(
            [
                total.kind.replace("-", " "),
                total.name,
                total.alignment or "",
                optional(total.probability) if total.exact else "not exact",
                *map(optional, (total.frequency, total.conventional)),
                "" if total.retained_sets is None else big(total.retained_sets),
                error,
                *("" if share is None else percent(share) for share in causes),
            ]
        )
    heading, *body = filled(rows, "lllrrrrrrrr")
    yield from ("", styled(heading, "bold"), *body)
