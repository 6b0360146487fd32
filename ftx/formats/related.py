"""The files that belong with a model's, as each format names them."""

import os
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from ftx.formats._shared.side_files import Folders, inside, remembering
from ftx.formats.reading import every_format


class Related:
    """Follows side files, includes and members. With a `root`, only those that lie under it."""

    def __init__(self, root: Path | None = None) -> None:
        self._root = root
        self._direct: dict[Path, list[Path]] = {}
        self._folders: Folders = {}
        modules = (
            "ftx.formats._shared.name_table",
            *(entry.side_files for entry in every_format()),
        )
        self._hooks = [import_module(name).side_files for name in dict.fromkeys(modules) if name]

    def of(self, *paths: Path) -> list[Path]:
        """The files themselves and all that they lead to.

        Raises `ModelError` for a side file that a reader would refuse to open.
        """
        found, seen = list(paths), set(paths)
        for path in found:
            if path not in self._direct:
                with remembering(self._folders):
                    self._direct[path] = [*filter(self._usable, self._named_by(path))]
            for each in self._direct[path]:
                if each not in seen:
                    seen.add(each)
                    found.append(each)
        return found

    def _named_by(self, path: Path) -> Iterator[Path]:
        for hook in self._hooks:
            with suppress(OSError):  # the reader will say what cannot be opened
                yield from (Path(os.path.normpath(each)) for each in hook(path) if each)

    def _usable(self, path: Path) -> bool:
        with suppress(OSError, ValueError):
            if self._root and not (path.is_relative_to(self._root) and inside(path, self._root)):
                return False
            return path.is_file()
        return False
