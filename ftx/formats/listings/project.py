"""Finds a SAPHIRE project's stored results: in an archive, a folder, an index or one member."""

from pathlib import Path

from ftx.core.diagnostics import Location, error
from ftx.core.errors import UsageError
from ftx.formats._shared.side_files import side_file
from ftx.formats.listings import stored
from ftx.formats.listings.records import Listing
from ftx.formats.source import Source

_WHOLE = ("ZIP", "MARD", "FTL")
_OF_PROJECT = ("SQC", "FTC", "SQA", "FTA")
"""The sets of end states are left out: they only repeat those of the sequences."""


def holds_results(path: Path) -> bool:
    """Whether the path is a project, or a member with results."""
    return _extension(path) in (*_WHOLE, *stored.SETS, *stored.VALUES) or path.is_dir()


def read(path: Path) -> Listing:
    """All of a project's results, or one member's. Sets get their values from their namesake."""
    extension = _extension(path)
    if extension in _WHOLE or path.is_dir():
        from ftx.formats.mard.members import project_members

        listing = stored.read(str(path), project_members(path, _OF_PROJECT))
    else:
        members = {extension: [Source.open(path)]}
        other = stored.VALUES_OF.get(extension)
        if other and (values := side_file(path, f"{path.stem}.{other}")):
            members[other] = [Source.open(values)]
        listing = stored.read(str(path), members, only_listed=extension in stored.SETS)
    if not listing.sections:
        fix = "solve the model in SAPHIRE, and export its cut sets and attributes too"
        raise UsageError(error("cannot-open", "it holds no results", Location(str(path)), fix))
    return listing


def _extension(path: Path) -> str:
    return path.suffix[1:].upper()
