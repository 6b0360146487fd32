"""Finds a file that belongs with another: as Windows would, and never outside their folder."""

from pathlib import Path

from ftx.model.diagnostics import Location, error
from ftx.model.errors import ModelError
from ftx.model.wording import listed


def side_file(model: Path, name: str) -> Path | None:
    """The file of this name beside a model's, in whatever letter case.

    Raises `ModelError` if several fit and none exactly, or if a link leads out of the folder.
    """
    alike = candidates(model, name)
    if not alike:
        return None
    if alike[1:]:
        message = f"{name} could be any of {listed([path.name for path in alike])}"
        raise ModelError(error("side-file", message, Location(str(model)), "keep one of them"))
    found = alike[0]
    homes = (model.parent.resolve(), model.resolve().parent)  # the model may be a link too
    if not any(map(found.resolve().is_relative_to, homes)):
        message = f"{found.name} is a link to a file outside the folder of {model.name}"
        fix = "put the file itself there, or delete the link"
        raise ModelError(error("side-file", message, Location(str(found)), fix))
    return found


def candidates(model: Path, name: str) -> list[Path]:
    """The files that `side_file` chooses from: the one of just this name, or else its likes."""
    try:
        if (exact := model.parent / name).is_file():
            return [exact]
        alike = (path for path in model.parent.iterdir() if path.name.casefold() == name.casefold())
        return sorted(path for path in alike if path.is_file())
    except (OSError, ValueError):  # the second for a name that no file can have
        return []
