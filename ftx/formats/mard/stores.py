"""Where a project's files lie: on disk, or in a ZIP archive that is read in memory."""

import re
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NoReturn

from ftx.core.diagnostics import Location, error
from ftx.core.errors import ModelError
from ftx.formats import source as limits
from ftx.formats._shared.archives import MOST_MEMBERS, STORED_OR_DEFLATED
from ftx.formats._shared.side_files import entries
from ftx.formats.source import Source

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

_STARTS = (b"PK\x03\x04", b"PK\x05\x06")  # the second is that of an empty archive
_DAMAGED = re.compile(rb"(?s)PK\x03\x04.{26}[ -~]*?\.(?:MARD|(?:BE|FT|GT|SQ|ET|ES|FA|EG|PH)[A-Z])")
_ENCRYPTED = 0x1
_AGAIN = "zip the project again, or unpack it and give the folder"


class Store:
    """The files on disk."""

    def listing(self, folder: Path) -> list[Path]:
        """What a folder holds. A file holds nothing."""
        return entries(folder)

    def is_file(self, path: Path) -> bool:
        """Whether there is a file to open."""
        return path.is_file()

    def open(self, path: Path) -> Source:
        """The content of a file."""
        return Source.open(path)


def is_archive(source: Source) -> bool:
    """Whether the file is a ZIP archive."""
    return source.data.startswith(_STARTS)


def holds_project(file: BinaryIO) -> bool:
    """Whether a file is an archive with an index, or with logic and data, even if it is damaged."""
    from zipfile import BadZipFile, ZipFile

    try:
        names = ZipFile(file).namelist()
    except (BadZipFile, NotImplementedError, ValueError, OverflowError, OSError):
        file.seek(0)
        return bool(_DAMAGED.match(file.read(1024)))
    kinds = {name.rpartition(".")[2].upper() for name in names}
    return "MARD" in kinds or kinds >= {"FTL", "BEI"}  # .ftl alone is also FreeMarker's


class Archive(Store):
    """An archive as a folder: a member's path is the archive's, followed by its own.

    Only the members that are opened are unpacked. Together they count as one file's size.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self._unpacked = 0

    @cached_property
    def _zip(self) -> "ZipFile":
        from zipfile import BadZipFile, ZipFile

        try:
            return ZipFile(BytesIO(self._source.data))
        except (BadZipFile, NotImplementedError, ValueError, OverflowError):
            _refuse("the archive is damaged or cut short", self._source.path, "restore it")

    @cached_property
    def _members(self) -> dict[Path, "ZipInfo"]:
        root, held = self._source.path, self._zip.infolist()
        if len(held) > MOST_MEMBERS:
            message = f"the archive has {len(held):,} members; the limit is {MOST_MEMBERS:,}"
            _refuse(message, root, "zip the project by itself", "file-too-large")
        found: dict[Path, ZipInfo] = {}
        for entry in held:
            parts = re.split(r"[\\/]+", entry.filename)
            if not parts[0] or ":" in parts[0] or ".." in parts:
                _refuse(f"the member {entry.filename} lies outside the archive", root)
            if not parts[-1] or "__MACOSX" in parts or parts[-1].startswith("._"):
                continue  # a folder, or what macOS adds to each file
            if found.setdefault(root.joinpath(*parts), entry) is not entry:
                _refuse(f"the archive holds {entry.filename} twice", root)
        return found

    @property
    def files(self) -> list[Path]:
        """Every member, at any depth."""
        return list(self._members)

    def listing(self, folder: Path) -> list[Path]:
        """What a folder of the archive holds."""
        depth = len(folder.parts)
        under = (path.parts for path in self._members if path.parts[:depth] == folder.parts)
        return sorted({folder / parts[depth] for parts in under if parts[depth:]})

    def is_file(self, path: Path) -> bool:
        """Whether the archive has that member."""
        return path in self._members

    def open(self, path: Path) -> Source:
        """Unpacks one member."""
        import zlib
        from zipfile import BadZipFile

        entry = self._members[path]
        if entry.flag_bits & _ENCRYPTED:
            _refuse("this member is encrypted", path, "unpack the archive, and give the folder")
        if entry.compress_type not in STORED_OR_DEFLATED:
            _refuse("this member is compressed by another method than Deflate", path)
        self._unpacked += entry.file_size
        if self._unpacked > limits.MAX_BYTES:
            most = f"{limits.MAX_BYTES / 2**20:g} MiB"
            message = f"with this member, the archive unpacks to more than the limit of {most}"
            fix = "check that it is a model; if so, unpack it and give the folder"
            _refuse(message, path, fix, "file-too-large")
        try:
            with self._zip.open(entry) as stream:  # one more byte, to reach the checksum
                return Source(path, stream.read(entry.file_size + 1))
        except (BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError):
            _refuse("this member is damaged", path, "restore the archive")


def _refuse(message: str, path: Path, fix: str = _AGAIN, code: str = "mard-archive") -> NoReturn:
    raise ModelError(error(code, message, Location(str(path)), fix)) from None
