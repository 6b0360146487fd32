"""Finds the files that a tree names, although it was saved on another machine."""

from pathlib import Path, PureWindowsPath

from ftx.formats._shared.side_files import entries, inside, named


class NotFoundError(Exception):
    """The message says why, as the end of a sentence about the file."""


def find(written: str, folder: Path, root: Path, suffix: str) -> Path:
    """The file in any case: at its path from `folder`, or else by its bare name in `folder`.

    Nothing outside `root` is looked at, so a model cannot bring in the machine's other files.
    """
    path = PureWindowsPath(written)
    routes = [(path.name,)] if path.anchor else [path.parts, (path.name,)]
    if suffix == ".fta" and not path.anchor:
        del routes[1]  # a namesake beside the tree may be another subtree
    root = root.resolve()
    for route in filter(None, routes):
        for name in (route[-1], route[-1] + suffix):
            try:
                found = _follow(folder, (*route[:-1], name), root)
                if found and found.is_file():
                    return found
            except NotFoundError:
                if route is routes[-1]:
                    raise
            except (OSError, RuntimeError, ValueError):  # unreadable, a loop of links, a NUL
                continue
    raise NotFoundError("is not found")


def _follow(place: Path, route: tuple[str, ...], root: Path) -> Path | None:
    for part in route:
        if part != "..":
            names = [each.name for each in named(entries(place), part)]
            if not names:
                return None
            if names[1:]:
                raise NotFoundError("could be any of " + ", ".join(names))
            part = names[0]
        place /= part
        if not inside(place, root):
            raise NotFoundError("lies outside the model's folder")
    return place
