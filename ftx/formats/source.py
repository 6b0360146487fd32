"""Input files: opened and decoded here, once, for every reader."""

import codecs
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ftx.model.diagnostics import Location, error
from ftx.model.errors import ModelError, UsageError


@dataclass(frozen=True)
class Source:
    """The content of one file."""

    path: Path
    data: bytes

    @classmethod
    def open(cls, path: Path) -> "Source":
        """Reads a file, or raises `UsageError`."""
        try:
            return cls(path, path.read_bytes())
        except OSError as problem:
            message = f"cannot open the file: {problem.strerror}"
            raise UsageError(error("cannot-open", message, Location(str(path)))) from None

    def at(self, line: int | None = None) -> Location:
        """A place in this file."""
        return Location(str(self.path), line)

    @cached_property
    def text(self) -> str:
        """The content without a byte-order mark, with every line ending in a line feed."""
        wide = self.data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            text = self.data.decode("utf-16" if wide else "utf-8-sig")
        except UnicodeDecodeError:
            try:
                text = self.data.decode("utf-16" if wide else "cp1252")
            except UnicodeDecodeError as problem:
                where = self.at(self.data.count(b"\n", 0, problem.start) + 1)
                message = "the file is not text in UTF-8, UTF-16 or Windows-1252"
                raise ModelError(error("encoding", message, where, "save it as UTF-8")) from None
        return text.replace("\r\n", "\n").replace("\r", "\n")
