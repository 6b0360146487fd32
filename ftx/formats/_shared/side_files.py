"""Finds a file that belongs with another: as Windows would, and never outside their folder."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ftx.core.diagnostics import Location, error
from ftx.core.errors import ModelError
from ftx.core.grouping import grouped
from ftx.core.wording import listed

Folders = dict[Path, dict[str, list[str]]]
"""The names in some folders, by their spelling without case."""

_KNOWN: ContextVar[Folders | None] = ContextVar("folders", default=None)


def side_file(model: Path, name: str, code: str = "side-file") -> Path | None:
    """The file of this name beside a model's, in whatever letter case.

    Raises `ModelError` if a link leads out of the folder or, under this code, if several files
    fit and none exactly.
    """
    found = model.parent / name
    if not os.path.lexists(found):
        names = _names(model.parent)
        others = set(names.get(model.name.casefold(), ())) - {model.name}
        # A model whose name differs only in case keeps its own side files.
        alike = [model.parent / x for x in names.get(name.casefold(), ())]
        alike = sorted(path for path in alike if path.stem not in others)
        if not alike:
            return None
        if alike[1:]:
            message = f"{name} could be any of {listed([path.name for path in alike])}"
            raise ModelError(error(code, message, Location(str(model)), "keep one of them"))
        found = alike[0]
    require_beside(found, model)
    return found


@contextmanager
def remembering(folders: Folders) -> Iterator[None]:
    """Lists each folder only once, where the side files of thousands of models are looked for."""
    token = _KNOWN.set(folders)
    try:
        yield
    finally:
        _KNOWN.reset(token)


def _names(folder: Path) -> dict[str, list[str]]:
    known = {} if (remembered := _KNOWN.get()) is None else remembered
    if folder not in known:
        known[folder] = grouped((path.name.casefold(), path.name) for path in entries(folder))
    return known[folder]


def require_beside(path: Path, model: Path) -> None:
    """Raises `ModelError` if a link leads out of the model's folder. The model may be one too."""
    if not inside(path, model.parent) and not inside(path, Path(os.path.realpath(model)).parent):
        message = f"{path.name} is a link to a file outside the folder of {model.name}"
        fix = "put the file itself there, or delete the link"
        raise ModelError(error("side-file", message, Location(str(path)), fix))


def named(paths: Iterable[Path], name: str) -> list[Path]:
    """The path with just this name, or else all that have it in another letter case."""
    alike = sorted(path for path in paths if path.name.casefold() == name.casefold())
    return [path for path in alike if path.name == name] or alike


def entries(folder: Path) -> list[Path]:
    """What a folder holds. A file, or a folder that cannot be read, holds nothing."""
    try:
        return sorted(folder.iterdir())
    except (OSError, ValueError):  # the second for a name that no file can have
        return []


def inside(path: Path, folder: Path) -> bool:
    """Whether a path is still in or under a folder once its links are followed."""
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))
