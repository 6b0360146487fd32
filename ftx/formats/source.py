"""Input files: opened and decoded here, once, for every reader."""

import codecs
import os
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NoReturn

from ftx.core.checkpoints import checkpoint
from ftx.core.diagnostics import Diagnostic, Location, error, warning
from ftx.core.errors import ModelError, UsageError

MAX_BYTES = 256 * 2**20
"""The size of the largest file that is read."""

_CHUNK = 2**20
_MARKS = (  # UTF-32 first, since its little-endian mark starts like that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_BINARY = {
    b"PK\x03\x04": ("a ZIP archive or an Office file", "unpack it"),
    b"\xd0\xcf\x11\xe0": (
        "an Office file in the old format, or one with a password",
        "save it as .xlsx without a password, or as CSV",
    ),
    b"\x1f\x8b": ("compressed with gzip", "unpack it"),
    b"%PDF-": ("a PDF document", "export the model as text"),
}
_UTF8 = re.compile(  # only sequences that Windows-1252 text does not form by chance
    rb"[\xc2-\xc5\xce-\xd1][\x80-\xbf]|\xcc[\x80-\xaf]|\xe2[\x80-\x89][\x80-\xbf]|\xef\xbb\xbf"
    rb"|(?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}){2}"
)
_DECLARATION = re.compile(rb"\s*+<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")
_NO_CODE_PAGES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")
_DOS_END = "\x1a"
_SAVE = "save it as UTF-8"


@dataclass(frozen=True)
class Source:
    """The content of one file."""

    path: Path
    data: bytes

    @classmethod
    def open(cls, path: Path) -> "Source":
        """Reads a file. Raises `UsageError` if it cannot, and `ModelError` if it is too large."""
        try:
            return cls(path, read_bounded(path))
        except (OSError, ValueError) as problem:  # the second for a name that no file can have
            message = f"cannot open the file: {getattr(problem, 'strerror', problem)}"
            raise UsageError(error("cannot-open", message, Location(str(path)))) from None

    def at(self, line: int | None = None, column: int | None = None) -> Location:
        """A place in this file. Only a sheet of a workbook names the column."""
        checkpoint()  # readers ask for one with each line or definition
        return Location(str(self.path), line)

    @property
    def is_workbook(self) -> bool:
        """Whether the file is an .xlsx workbook, or an archive that is named as one."""
        suffix = self.path.suffix.lower()
        if not self.data.startswith(b"PK") or suffix == ".zip":
            return False
        return suffix in (".xlsx", ".xlsm") or b"xl/workbook.xml" in self.data

    @cached_property
    def text(self) -> str:
        """The content for formats of words and rows: `unicode`, with no-break spaces as blanks."""
        text = self.unicode
        if text.isascii():
            return text
        if (index := text.find("\ufeff")) >= 0:
            message = "there is a byte-order mark inside this line, as if files were joined here"
            self._refuse("encoding", message, text[:index], "put a line break in its place")
        return re.sub("[\xa0\u2007\u202f]", " ", text)

    @cached_property
    def unicode(self) -> str:
        """The content with no byte-order or end-of-file mark, and line feeds to end the lines.

        Accents are composed (NFC), so that a name is the same however it was typed. Raises
        `ModelError` unless the file is text.
        """
        for start, (kind, fix) in _BINARY.items():
            if self.data.startswith(start):
                raise ModelError(error("binary-file", f"the file is {kind}", self.at(), fix))
        text = _line_feeds(self._characters(self._code_page()))
        if (end := text.find(_DOS_END)) >= 0:
            if text[end:].strip("\x1a\0 \t\n"):
                message = "there is more text after a DOS end-of-file mark (Ctrl-Z)"
                self._refuse("encoding", message, text[:end], "delete the mark, or what follows it")
            text = text[:end]
        if (index := text.find("\0")) >= 0:
            message = "the file has a zero byte: it is binary, damaged or partly in UTF-16"
            self._refuse("binary-file", message, text[:index], f"restore it, or {_SAVE}")
        if text.isascii():
            return text
        if "\ufeff" in text:  # each of several joined files may bring its own
            text = re.sub("(?m)^\ufeff+", "", text)
        return unicodedata.normalize("NFC", text)

    @property
    def doubts(self) -> list[Diagnostic]:
        """A warning if the file had to be taken for Windows-1252, and does not look like it."""
        if self.data.startswith(tuple(_BINARY)):
            return []
        if self.data.isascii() or _wide_encoding(self.data) or self._code_page() != "cp1252":
            return []
        with suppress(UnicodeDecodeError):
            self.data.decode()
            return []
        if not (run := re.search(rb"[\x80-\xff]{5,20}", self.data)):  # no Western word has so many
            return []
        message = (
            f"the file is read as Windows-1252, which gives {run[0].decode('cp1252', 'replace')}"
        )
        where = self.at(_last_line(self.data[: run.start()].decode("latin-1")))
        return [warning("code-page", message, where, f"if that is not what it says, {_SAVE}")]

    def _code_page(self) -> str:
        """What applies unless the bytes are Unicode, which overrule a stale XML declaration."""
        declared = _DECLARATION.match(self.data)
        name = declared[1].decode() if declared else "ANSI"
        if name.lower() in ("ansi", "unicode"):
            return "cp1252"
        with suppress(LookupError):
            codec = codecs.lookup(name).name
            if codec.startswith("utf") or codec in ("ascii", "iso8859-1"):
                return "cp1252"
            if codec not in _NO_CODE_PAGES and b"<?xml".decode(codec, "replace") == "<?xml":
                return codec
        message = f"the file cannot be read in its declared encoding, {name}"
        raise ModelError(error("encoding", message, self.at(1), _SAVE))

    def _characters(self, code_page: str) -> str:
        data = self.data
        if wide := _wide_encoding(data):
            try:
                return (data.removesuffix(b"\x1a") if len(data) % 2 else data).decode(wide)
            except UnicodeDecodeError as problem:
                message = f"the file is in {wide[:6].upper()}, but is damaged or cut short"
                self._refuse("encoding", message, data[: problem.start].decode(wide), "restore it")
        try:
            # A code page with escape sequences has only ASCII bytes.
            return data.decode(code_page if code_page.startswith("iso2022") else "utf-8")
        except UnicodeDecodeError as problem:
            before = data[: problem.start].decode("latin-1")
            cut = problem.reason.endswith("end of data")
        if code_page == "cp1252" and (other := _UTF8.search(data)):
            if cut:
                message = "the file is cut short, in the middle of a character"
                self._refuse("encoding", message, before, "restore the missing end")
            line = _last_line(data[: other.start()].decode("latin-1"))
            message = f"the file mixes encodings: this line is not UTF-8, but line {line} has UTF-8"
            self._refuse(
                "encoding", message, before, f"check the accents and other scripts, and {_SAVE}"
            )
        try:
            return data.decode(code_page)
        except UnicodeDecodeError as problem:
            if b"\0" in data:
                return data.decode("latin-1")  # to be refused as binary
            name = "Windows-1252" if code_page == "cp1252" else code_page
            message = f"the file is not text in UTF-8, UTF-16 or {name}"
            self._refuse("encoding", message, data[: problem.start].decode("latin-1"), _SAVE)

    def _refuse(self, code: str, message: str, before: str, fix: str) -> NoReturn:
        raise ModelError(error(code, message, self.at(_last_line(before)), fix)) from None


def read_bounded(path: Path) -> bytes:
    """The bytes of a file, pipe or device. Raises `OSError`, or `ModelError` past `MAX_BYTES`."""
    with path.open("rb") as stream:
        too_large = os.fstat(stream.fileno()).st_size > MAX_BYTES
        chunks, size = [], 0
        while not too_large and (chunk := stream.read(_CHUNK)):  # a pipe does not state its size
            chunks.append(chunk)
            size += len(chunk)
            too_large = size > MAX_BYTES
    if too_large:
        chunks.clear()  # the traceback would keep them
        message = f"the file is larger than the limit of {MAX_BYTES / 2**20:g} MiB"
        fix = "check that it is a model, and split it into several files"
        raise ModelError(error("file-too-large", message, Location(str(path)), fix))
    return b"".join(chunks)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zero bytes that pad blanks, digits and letters."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if b"\0" not in head:
        return None
    if re.match(rb"(?:[^\0].\0\0){4}", head, re.S):
        return "utf-32-le"
    if re.match(rb"(?:\0\0.[^\0]){4}", head, re.S):
        return "utf-32-be"
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 8, 8 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _line_feeds(text: str) -> str:
    if "\r" not in text:
        return text
    # CR CR LF is what a Windows program makes of text that had CR LF already.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _last_line(text: str) -> int:
    return _line_feeds(text).count("\n") + 1
