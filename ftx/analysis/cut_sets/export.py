"""Cut sets as a file that other tools, and `check --against`, can read."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ftx.analysis.cut_sets.results import CutSetResult
from ftx.analysis.cut_sets.truncation import Truncation
from ftx.core.diagnostics import Location, error
from ftx.core.errors import UsageError
from ftx.formats.listings import report_writer, tables
from ftx.formats.listings.records import CommonCause, ListingRow, Printed, Section
from ftx.formats.writing import require_apart, write_files
from ftx.model.ccf import expand
from ftx.model.elements import Gate
from ftx.model.formula import references
from ftx.model.model import Model


def require_writable(path: Path, model: Model) -> None:
    """Raises `UsageError` if the name tells no format, or is that of a file of the model."""
    where = Location(str(path))
    if path.suffix.lower() not in (".xml", ".csv"):
        message = "the file name does not say which format to write"
        fix = "end it in .xml for a MEF report, or in .csv"
        raise UsageError(error("unknown-format", message, where, fix))
    require_apart([path], model.files)


def write(
    path: Path, results: Sequence[CutSetResult], limits: Truncation, model: Model | None = None
) -> None:
    """Writes the listed sets of every result, whole or not at all.

    The mission time, and a MEF report's CCF groups, come from `model` as it was read.
    """
    model = model or Model()
    if path.suffix.lower() == ".csv":
        sections = [
            _section(r, limits, {})._replace(mission_time=model.mission_time) for r in results
        ]
        write_files({path: tables.write(sections)})
        return
    causes, products = _common_causes(model), []
    for result in results:
        section = _section(result, limits, causes)._replace(mission_time=model.mission_time)
        rated = any(each.frequency is not None for each in result.sets)
        probabilities = [each.probability for each in result.sets] if rated else None
        products.append(report_writer.Products(section, probabilities))
    sizes = {group.name: len(group.members) for group in model.ccf_groups}
    write_files({path: report_writer.write(products, sizes)})


def _common_causes(model: Model) -> dict[str, CommonCause]:
    """The group and the members behind each event that a CCF group expands to."""
    events, found = expand(model).events, dict[str, CommonCause]()
    for member, group in model.ccf_members.items():
        gate = events[member]
        for ref in references(gate.formula) if isinstance(gate, Gate) else ():
            others = found[ref.name].members if ref.name in found else ()
            found[ref.name] = CommonCause(group.name, (*others, member))
    return found


def _section(
    result: CutSetResult, limits: Truncation, causes: Mapping[str, CommonCause]
) -> Section:
    rows = []
    for each in result.sets:
        value = each.probability if each.frequency is None else each.frequency
        shown = None if value is None else Printed(value, 0.0)
        events, negated = (
            tuple(causes.get(x, x) for x in part) for part in (each.events, each.negated or ())
        )
        rows.append(ListingRow(0, events, shown, negated, each.case))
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
