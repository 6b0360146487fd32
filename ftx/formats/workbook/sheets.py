"""What each sheet of a workbook holds, and which sheets a reader gets."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Literal

from ftx.core.diagnostics import Diagnostic, error, note, warning
from ftx.core.errors import ModelError
from ftx.core.wording import listed
from ftx.formats._shared.rows import Worksheet
from ftx.formats.event_table.sheet import has_header
from ftx.formats.foreign import refuse_by_content
from ftx.formats.gate_table.columns import has_gates, has_parents
from ftx.formats.named_columns import has_columns
from ftx.formats.source import Source

Kind = Literal["flag sets", "scenarios", "gates", "events", "groups", "notes", "unknown"]

_PROSE = re.compile(
    r"(?i)\s*(?:notes?|read ?me|about|cover|title|contents|index|legend|help|instructions|info"
    r"|references|sources|revisions?(?: history)?|history|change ?log)\s*"
)


def is_left_out(sheet: Worksheet) -> bool:
    """Whether its name asks for that."""
    return sheet.title.startswith("#")


def kind_of(sheet: Worksheet) -> Kind:
    """By its heading. A sheet without one is `unknown` if it is laid out like a table."""
    if is_left_out(sheet):
        return "notes"
    if has_columns(sheet, ("flag set", "event")):
        return "flag sets"
    if has_columns(sheet, ("scenario",)) and (
        has_columns(sheet, ("scenario", "event", "value")) or not has_header(sheet)
    ):
        return "scenarios"
    if has_gates(sheet):
        return "gates"
    if has_header(sheet):
        return "events"
    if has_columns(sheet, ("group", "event")):
        return "groups"
    if has_parents(sheet):
        return "events"
    is_table = any(sum(map(bool, row.cells)) > 1 for row in sheet.rows)
    return "unknown" if is_table and not _PROSE.fullmatch(sheet.title) else "notes"


def opened(source: Source) -> dict[Worksheet, Kind]:
    """The sheets of a workbook that hold anything. Raises `ModelError` if there is none."""
    from ftx.formats.workbook.reader import worksheets

    if not (sheets := worksheets(source)):
        raise ModelError(error("workbook", "the workbook is empty", source.at()))
    return {sheet: kind_of(sheet) for sheet in sheets}


def remarks(kinds: dict[Worksheet, Kind], used: Sequence[Worksheet]) -> Iterator[Diagnostic]:
    """Says which sheets are not read."""
    for sheet, kind in kinds.items():
        if sheet not in used and kind == "unknown":
            message = f"the sheet {sheet.title} is not read: it has no heading that ftx knows here"
            fix = "correct its heading; or start its name with # if it is not meant for ftx"
            yield warning("workbook-unread", message, sheet.at(), fix)
    if rest := [(x, kind) for x, kind in kinds.items() if x not in used and kind != "unknown"]:
        names = [x.title if kind == "notes" else f"{x.title} ({kind})" for x, kind in rest]
        message = f"these sheets are not read here: {listed(names, len(names))}"
        yield note("workbook-unread", message, rest[0][0].at())


def tables(
    source: Source, fits: Callable[[Worksheet, Kind], bool], subject: str, columns: Sequence[str]
) -> tuple[Sequence[Source], list[Diagnostic]]:
    """The sheets of a workbook that fit, and remarks on them and on the others; or the file itself.

    Raises `ModelError` if no sheet fits.
    """
    if not source.is_workbook:
        if source.data.startswith(b"PK"):
            refuse_by_content(source)
        return [source], []
    kinds = opened(source)
    used = [x for x, kind in kinds.items() if not is_left_out(x) and fits(x, kind)]
    if not used:
        raise none_of(source, kinds, subject, ", ".join(columns))
    return used, [*(each for sheet in used for each in sheet.doubts), *remarks(kinds, used)]


def none_of(source: Source, kinds: dict[Worksheet, Kind], subject: str, heading: str) -> ModelError:
    """The error for a workbook without the table that is needed."""
    titles = listed([sheet.title for sheet in kinds])
    message = f"no sheet has a heading that ftx knows for {subject}; the sheets are {titles}"
    return ModelError(error("table-columns", message, source.at(), f"head the columns {heading}"))
