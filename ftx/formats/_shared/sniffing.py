"""A look into a file that may be anything."""

from pathlib import Path

from ftx.core.errors import FtxError
from ftx.formats.source import MAX_BYTES, Source

START = 65536
"""How much of a file tells what it is."""


def rough_text(path: Path, span: int = MAX_BYTES) -> str:
    """The text or its start, as well as it can be made out. Raises `OSError`."""
    with path.open("rb") as file:
        data = file.read(min(span, path.stat().st_size))
    try:
        return Source(path, data).text
    except FtxError:  # damaged, or cut within a character
        return data.replace(b"\0", b"").decode("latin-1").lstrip("\xff\xfe\xef\xbb\xbf")
