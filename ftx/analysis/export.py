"""Cut sets as a file that other tools, and `check --against`, can read."""

from collections.abc import Sequence
from pathlib import Path

from ftx.analysis.cutsets import CutSetResult
from ftx.analysis.truncation import Truncation
from ftx.formats.listings import report_xml, tables
from ftx.formats.listings.records import Printed, Row, Section
from ftx.formats.writing import require_apart, write_files
from ftx.model.diagnostics import Location, error
from ftx.model.errors import UsageError
from ftx.model.model import Model


def require_writable(path: Path, model: Model) -> None:
    """Raises `UsageError` if the name tells no format, or is that of a file of the model."""
    where = Location(str(path))
    if path.suffix.lower() not in (".xml", ".csv"):
        message = "the file name does not say which format to write"
        fix = "end it in .xml for a MEF report, or in .csv"
        raise UsageError(error("unknown-format", message, where, fix))
    require_apart([path], model.files)


def write(path: Path, results: Sequence[CutSetResult], limits: Truncation) -> None:
    """Writes the listed sets of every result, whole or not at all."""
    sections = [_section(result, limits) for result in results]
    if path.suffix.lower() == ".csv":
        text = tables.write(sections)
    else:
        rated = [any(each.frequency is not None for each in r.sets) for r in results]
        text = report_xml.write(sections, rated)
    write_files({path: text})


def _section(result: CutSetResult, limits: Truncation) -> Section:
    rows = []
    for each in result.sets:
        value = each.probability if each.frequency is None else each.frequency
        shown = None if value is None else Printed(value, 0.0)
        rows.append(Row(0, each.events, shown, each.negated or (), each.case))
    kept = result.substituted or result.retained or result.cut_sets
    assert kept
    return Section(
        0,
        rows,
        result.name,
        result.initiator,
        result.alignment,
        count=kept.count,
        first_rows=kept.count > len(rows),
        cutoff=limits.cutoff,
        max_order=limits.max_order,
        prime=bool(result.implicants),
    )
