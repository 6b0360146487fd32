"""From files to one model, whatever their formats."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from ftx.formats.source import Source
from ftx.formats.table import FORMATS, Format
from ftx.model.diagnostics import error
from ftx.model.errors import ModelError, UsageError
from ftx.model.model import Model, merge

_SIGNATURE_SPAN = 65536


def format_named(name: str) -> Format:
    """The format of that name, or `UsageError`."""
    for entry in FORMATS:
        if entry.name == name.lower():
            return entry
    fix = "choose one of " + ", ".join(entry.name for entry in FORMATS)
    raise UsageError(error("unknown-format", f"there is no format {name}", fix=fix))


def format_by_extension(path: Path) -> Format | None:
    """The format that the file's extension stands for."""
    return next((entry for entry in FORMATS if path.suffix.lower() in entry.extensions), None)


def detect(source: Source) -> Format:
    """The format of a file, from its content and then its extension."""
    start = source.text[:_SIGNATURE_SPAN]
    for entry in FORMATS:
        if entry.signature and re.search(entry.signature, start):
            return entry
    if found := format_by_extension(source.path):
        return found
    message = "the file is in no format that ftx knows"
    raise ModelError(error("unknown-format", message, source.at(), "name the format with --from"))


def read_files(paths: Sequence[Path], format: str | None = None) -> Model:
    """The files as one model, not yet validated."""
    forced = format_named(format) if format else None
    groups: dict[Format, list[Source]] = {}
    for path in dict.fromkeys(paths):
        if entry := _folder_format(path, forced):
            groups.setdefault(entry, []).append(Source(path, b""))
            continue
        source = Source.open(path)
        groups.setdefault(forced or detect(source), []).append(source)
    model = merge([_read(entry, group) for entry, group in groups.items()])
    return replace(model, files=tuple(dict.fromkeys((*map(str, paths), *model.files))))


def _folder_format(path: Path, forced: Format | None) -> Format | None:
    """The format of a folder that is a model. Any other folder is a file that cannot be opened."""
    if not os.path.isdir(path):
        return None
    if forced:
        return forced if forced.folders else None
    suffixes = {each.suffix.lower() for pattern in ("*", "*/*") for each in path.glob(pattern)}
    return next((e for e in FORMATS if e.folders and suffixes.intersection(e.extensions)), None)


def can_read(entry: Format) -> bool:
    """Whether the format has a reader."""
    return hasattr(import_module(entry.module), "read")


def _read(entry: Format, sources: Sequence[Source]) -> Model:
    if not can_read(entry):
        message = f"ftx writes {entry.title} but does not read it"
        raise UsageError(error("write-only-format", message, sources[0].at()))
    model: Model = import_module(entry.module).read(sources)
    if entry.names is None:
        return model
    from ftx.formats.name_table import restored

    return restored(model, sources, entry.names)
