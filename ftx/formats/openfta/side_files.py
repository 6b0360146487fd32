"""The subtrees and databases of an OpenFTA tree."""

import re
from pathlib import Path

from ftx.core.errors import FtxError
from ftx.formats._shared.side_files import entries
from ftx.formats._shared.sniffing import START, rough_text
from ftx.formats.openfta.reader import read
from ftx.formats.signatures import OPENFTA
from ftx.formats.source import Source


def side_files(path: Path) -> list[Path]:
    """The files that reading opens or, if the tree is broken, the databases beside it."""
    if path.suffix.lower() != ".fta" or not path.is_file():
        return []
    if not re.search(OPENFTA, rough_text(path, START)):
        return []
    try:
        return [*map(Path, read([Source.open(path)]).files)]
    except FtxError:
        return [each for each in entries(path.parent) if each.suffix.lower() == ".ped"]
