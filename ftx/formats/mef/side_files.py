"""The files that an XML file includes, found without parsing it, since it may be broken."""

import re
from collections.abc import Iterator
from html import unescape
from pathlib import Path
from urllib.parse import unquote

from ftx.formats._shared.sniffing import START, rough_text

COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.S)
_ADDRESS = re.compile(
    r"""(?:<(?:[\w.-]+:)?include\b[^<>]*?\b(?:file|href)\s*=\s*"""
    r"""|<!ENTITY\s+\S+\s+(?:SYSTEM|PUBLIC\s+(?:"[^"]*"|'[^']*'))\s*)(?:"([^"]*)"|'([^']*)')"""
)


def side_files(path: Path) -> Iterator[Path]:
    """Every path that an include or an entity may mean."""
    if path.suffix.lower() != ".zip" and path.is_file() and "<" in rough_text(path, START):
        for match in _ADDRESS.finditer(COMMENT.sub("", rough_text(path))):
            address = unescape(match[1] or match[2] or "").strip()
            for spelling in dict.fromkeys((address, unquote(address))):
                yield from (path.parent / spelling, path.parent / spelling.replace("\\", "/"))
