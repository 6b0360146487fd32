"""From files to one model, whatever their formats."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ftx.core.diagnostics import Diagnostic, error
from ftx.core.errors import FtxError, InternalError, ModelError, UsageError
from ftx.formats.foreign import refuse_by_content, refuse_by_extension
from ftx.formats.source import Source
from ftx.formats.table import FORMATS, Format
from ftx.model.model import Model, merge
from ftx.model.stochastic.declared_units import with_units_applied

if TYPE_CHECKING:
    from ftx.formats.plugins import Plugins

_SIGNATURE_SPAN = 65536


def plugins() -> "Plugins":
    """The formats of other packages. Finding them is slow, so the built-in table comes first."""
    from ftx.formats.plugins import installed

    return installed(FORMATS)


def every_format() -> Iterator[Format]:
    """The built-in formats and then, only if those are used up, the plugins."""
    yield from FORMATS
    yield from plugins().formats


def format_named(name: str) -> Format:
    """The format of that name, or `UsageError`."""
    for entry in every_format():
        if entry.name == name.lower():
            return entry
    broken = plugins().broken
    if name.lower() in broken:
        raise UsageError(replace(broken[name.lower()], severity="error"))
    fix = "choose one of " + ", ".join(entry.name for entry in every_format())
    unknown = error("unknown-format", f"there is no format {name}", fix=fix)
    raise UsageError(unknown, *broken.values())


def format_by_extension(path: Path) -> Format | None:
    """The format that the file's extension stands for."""
    return next((e for e in every_format() if path.suffix.lower() in e.extensions), None)


def detect(source: Source) -> Format:
    """The format of a file, from its content and then its extension."""
    if source.is_workbook:
        return format_named("xlsx")
    if source.data.startswith(b"PK") and _is_zipped_project(source):
        return format_named("mard")
    try:
        source.unicode  # noqa: B018
    except ModelError:
        # Left to the reader, which refuses it likewise unless its format has zero bytes (.ped).
        if (entry := format_by_extension(source.path)) and entry.name != "xlsx":
            return entry
        refuse_by_extension(source)
        raise
    # The descriptions in a table are free text, and could pass for anything.
    tables = [entry for entry in _tables(source) if _signed(source, entry)]
    if found := _recognised(source, tables[:1] or FORMATS):
        return found
    added = plugins()
    if found := _recognised(source, added.formats):
        return found
    refuse_by_extension(source)
    message = "the file is in no format that ftx knows"
    if not source.unicode.strip():
        message = "the file is empty"
    unknown = error("unknown-format", message, source.at(), "name the format with --from")
    raise ModelError(unknown, *added.broken.values())


def _is_zipped_project(source: Source) -> bool:
    """The reader says what is wrong with a `.zip` that is none."""
    from ftx.formats.mard.stores import holds_project, is_archive

    named = source.path.suffix.lower() == ".zip"
    return is_archive(source) and (named or holds_project(BytesIO(source.data)))


def _signed(source: Source, entry: Format, pattern: str | None = None) -> bool:
    start = source.unicode[:_SIGNATURE_SPAN].replace("\xa0", " ")
    pattern = pattern or entry.signature
    return bool(pattern and re.search(pattern, start))


def _recognised(source: Source, formats: Sequence[Format]) -> Format | None:
    named = [entry for entry in formats if source.path.suffix.lower() in entry.extensions]
    named = [format_named("csv") if x.name == "xlsx" else x for x in named]  # it is text
    # A title could pass for another format, so content that fits the extension comes first.
    # JSON is the exception, since other formats are written in it.
    likely = [entry for entry in named if entry.name != "json"]
    signed = (entry for entry in (*likely, *formats) if _signed(source, entry))
    if found := next(signed, next(iter(named), None)):
        return found
    return next((entry for entry in formats if _signed(source, entry, entry.hint)), None)


def _tables(source: Source) -> list[Format]:
    """The kinds of table that the file may be. One with no extension is known by its heading."""
    suffix = source.path.suffix.lower()
    with suppress(ModelError):  # it is not text
        return [
            entry
            for entry in FORMATS
            if entry.supplements
            and (suffix in entry.extensions if entry.extensions else _signed(source, entry))
        ]
    return [entry for entry in FORMATS if entry.supplements and suffix in entry.extensions]


def read_files(
    paths: Sequence[Path], format: str | None = None, headings: Mapping[str, str] | None = None
) -> Model:
    """The files as one model, not yet validated. `format` leaves a table beside it be.

    `headings` gives the gates for the headings of MAR-D's event-tree drawings.
    """
    forced = format_named(format) if format else None
    groups: dict[Format, list[Source]] = {}
    remarks: list[Diagnostic] = []
    for path in dict.fromkeys(paths):
        for entry, source in _parts(path, forced, bool(paths[1:]), remarks):
            groups.setdefault(entry, []).append(source)
    formats = tuple(entry.name for entry in groups)
    _join_tables(groups)
    if headings is not None and format_named("mard") not in groups:
        message = "a map of headings is only for the event trees of a MAR-D project"
        raise UsageError(error("usage", message, fix="leave --map out"))
    models = {entry: _read(entry, group, headings) for entry, group in groups.items()}
    logic = [model for entry, model in models.items() if not entry.supplements]
    model = merge(logic or list(models.values()))
    # An event table may define events that a table of flag sets names.
    for entry, table in sorted(models.items(), key=lambda item: bool(item[1].flag_sets)):
        if logic and entry.supplements:
            model = call(entry, "supplement", model, table)
    model = with_units_applied(model)
    doubts = [d for group in groups.values() for source in group for d in source.doubts]
    opened = (source.path for group in groups.values() for source in group)
    files = tuple(dict.fromkeys((*map(str, (*paths, *opened)), *model.files)))
    said = (*doubts, *remarks, *model.diagnostics)
    return replace(model, files=files, formats=formats, diagnostics=said)


def _parts(
    path: Path, forced: Format | None, has_company: bool, remarks: list[Diagnostic]
) -> list[tuple[Format, Source]]:
    """A file with its format, or else the sheets of a workbook with theirs."""
    if entry := _folder_format(path, forced):
        return [(entry, Source(path, b""))]
    source = Source.open(path)
    if source.is_workbook:
        from ftx.formats.table_sources import model_sheets

        sheets, unread = model_sheets(source)
        remarks += unread
        return [(format_named(name), sheet) for name, sheet in sheets]
    refuse_by_content(source)
    entry = next(iter(_tables(source)), forced) if forced and has_company else forced
    entry = entry or detect(source)
    if entry.name == "csv" and entry is not forced:
        from ftx.formats.gate_table.columns import has_gates

        entry = format_named("gate-table") if has_gates(source) else entry
    return [(entry, source)]


def _join_tables(groups: dict[Format, list[Source]]) -> None:
    """Gives all tables of gates to one reader, with the tables that define their events."""
    if kinds := [entry for entry in groups if entry.name in ("xlsx", "gate-table")]:
        from ftx.formats.table_sources import with_events

        events = format_named("csv")
        trees = [source for entry in kinds for source in groups.pop(entry)]
        groups[kinds[0]], rest = with_events(trees, groups.pop(events, []))
        groups.update({events: rest} if rest else {})


def _folder_format(path: Path, forced: Format | None) -> Format | None:
    """The format of a folder that is a model. Any other folder is a file that cannot be opened."""
    with suppress(OSError):
        if path.is_dir() and forced:
            return forced if forced.folders else None
        if path.is_dir():
            found = {each.suffix.lower() for pattern in ("*", "*/*") for each in path.glob(pattern)}
            return next((e for e in every_format() if e.folders and found & {*e.extensions}), None)
    return None


def can_read(entry: Format) -> bool:
    """Whether the format has a reader."""
    return hasattr(import_module(entry.module), "read")


def can_write(entry: Format) -> bool:
    """Whether the format has a writer."""
    return hasattr(import_module(entry.module), "write")


def call(entry: Format, function: str, *arguments: object) -> Any:
    """Runs a function of the format's module. A plugin that crashes is named as the cause."""
    try:
        return getattr(import_module(entry.module), function)(*arguments)
    except Exception as problem:
        if entry in FORMATS or isinstance(problem, FtxError | MemoryError):
            raise
        message = f"the plugin for {entry.title} failed in {entry.module}.{function}: {problem!r}"
        fix = "report this to the plugin's authors"
        raise InternalError(error("broken-plugin", message, fix=fix)) from problem


def _read(entry: Format, sources: Sequence[Source], headings: Mapping[str, str] | None) -> Model:
    if not can_read(entry):
        message = f"ftx writes {entry.title} but does not read it"
        raise UsageError(error("write-only-format", message, sources[0].at()))
    more = [headings] if headings and entry.name == "mard" else []
    model: Model = call(entry, "read", sources, *more)
    if model.convention is None and any(
        each.name.startswith("saphsolve-") for gate in model.gates for each in gate.attributes
    ):
        from ftx.formats.jsinp.attributes import migrated

        model = migrated(model)
    if entry.names is None:
        return model
    from ftx.formats._shared.name_table import restored

    return restored(model, sources, entry.names)
