"""Results as rows for a data frame."""

from ftx.core.errors import require
from ftx.report import rows as tables
from ftx.report.rows import Results, Row

_TABLES = (
    *("totals", "sequences", "tops", "cut_sets", "importance"),
    *("groups", "scenarios", "uncertainty", "curves"),
)


def rows(result: Results, table: str = "results") -> list[Row]:
    """One table of a result, as dictionaries of numbers and text: `pandas.DataFrame(rows)`.

    The columns are those of `--xlsx`. `value` is the one that counts: after any rules, and a
    frequency if there is one. `caveat` says what bears on it. `result.rows(table)` is the same.

    Args:
        result: What `analyze`, `check` or `cutsets` returned.
        table: "results" for tops and sequences, or one of "totals", "sequences", "tops",
            "cut_sets", "importance", "groups", "scenarios", "uncertainty" and "curves".

    Raises:
        UsageError: There is no such table.

    Examples:
        >>> found = ftx.cutsets("fixtures/cooling.xml")
        >>> first = ftx.rows(found, "cut_sets")[0]
        >>> first["events"], first["probability"]
        ('ServiceWater', 2e-05)
    """
    require(isinstance(result, Results), "only analyze, check and cutsets give rows")
    if table == "results":
        return tables.tops(result) + tables.sequences(result)
    require(
        table in _TABLES, f"there is no table {table}; choose from results, {', '.join(_TABLES)}"
    )
    found: list[Row] = getattr(tables, table)(result)
    return found
