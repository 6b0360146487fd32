"""The file that says which names of two models mean the same thing."""

import csv
import json
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from ftx.core.diagnostics import Location, error
from ftx.core.errors import UsageError
from ftx.formats.source import Source

_FORM = "write the two names of a pair on each line, with a comma, = or blanks between them"


class MapEntry(NamedTuple):
    """A name in each model."""

    a: str
    b: str
    where: Location | None = None


def entries(
    given: str | PathLike[str] | Mapping[str, str] | None, one_to_one: bool = True
) -> list[MapEntry]:
    """The pairs of a map file or a dictionary. Raises `UsageError` if a name has two partners.

    Without `one_to_one`, only a first name may not.
    """
    if given is None or isinstance(given, Mapping):
        found = [MapEntry(a, b) for a, b in (given or {}).items()]
    else:
        source = Source.open(Path(given))
        found = _object(source) if source.text.lstrip().startswith("{") else _lines(source)
    forward: dict[str, str] = {}
    backward: dict[str, str] = {}
    for a, b, where in found:
        if forward.setdefault(a, b) != b or (one_to_one and backward.setdefault(b, a) != a):
            message = f"{a if forward[a] != b else b} is mapped to two names"
            raise UsageError(error("invalid-map", message, where, "keep one of the two entries"))
    return found


def _lines(source: Source) -> list[MapEntry]:
    found = []
    for number, line in enumerate(map(str.strip, source.text.split("\n")), 1):
        if line and not line.startswith("#"):
            mark = re.search(r"[,;\t=]", line)
            row = next(
                csv.reader([line], delimiter=mark[0] if mark else " ", skipinitialspace=True)
            )
            names = [cell.strip() for cell in row if cell.strip()]
            if len(names) != 2:
                message = f"expected two names, found {len(names)}"
                raise UsageError(error("invalid-map", message, source.at(number), _FORM))
            found.append(MapEntry(names[0], names[1], source.at(number)))
    return found


def _object(source: Source) -> list[MapEntry]:
    fix = 'write one object such as {"name in A": "name in B"}'
    try:
        pairs = json.loads(source.text, object_pairs_hook=list)
    except (ValueError, RecursionError) as problem:
        where = source.at(getattr(problem, "lineno", None))
        raise UsageError(error("invalid-map", "the map is not valid JSON", where, fix)) from None
    if wrong := [a for a, b in pairs if not isinstance(b, str)]:
        raise UsageError(error("invalid-map", f"{wrong[0]} is not given a name", source.at(), fix))
    return [MapEntry(a, b, source.at()) for a, b in pairs]
