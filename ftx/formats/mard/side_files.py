"""All the members of a project on disk, those that ftx does not read included."""

import re
from collections.abc import Iterator
from pathlib import Path

from ftx.formats._shared.side_files import entries, named
from ftx.formats._shared.sniffing import START, rough_text
from ftx.formats.mard.members import is_member
from ftx.formats.signatures import OPENFTA
from ftx.formats.table import FORMATS

_LEADING = (".ftl", ".sqc", ".ftc", ".esc", ".sqa")
"""The members that stand for their namesakes: as a model, or as a listing."""

_OF_OTHERS = {end for entry in FORMATS if entry.name != "mard" for end in entry.extensions}


def side_files(path: Path) -> Iterator[Path]:
    """What an index lists, a member's namesakes, or the members in a folder."""
    suffix = path.suffix.lower()
    if path.is_dir():
        files = [each for entry in entries(path) for each in (entry, *entries(entry))]
        yield from (each for each in files if each.suffix.lower() == ".mard" or _belongs(each))
    elif suffix in _LEADING:
        stem = path.stem.casefold()
        yield from (x for x in entries(path.parent) if x.stem.casefold() == stem and _belongs(x))
    elif suffix == ".mard" and path.is_file():
        for line in filter(None, map(str.strip, rough_text(path).split("\n"))):
            places = [path.parent]
            for part in re.split(r"[\\/]+", line.strip('"\x1a')):
                if part != ".":
                    places = [each for place in places for each in named(entries(place), part)]
            yield from places


def _belongs(path: Path) -> bool:
    """Some other formats have extensions like those of members."""
    if not is_member(path) or not path.is_file():
        return False
    if path.suffix.lower() == ".fta":
        return not re.search(OPENFTA, rough_text(path, START))
    return path.suffix.lower() not in _OF_OTHERS
