"""The models of a folder: those that the settings list, and those that are simply there."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error, warning
from ftx.core.errors import ModelError, UsageError
from ftx.core.grouping import grouped
from ftx.formats.related import Related
from ftx.repository import git
from ftx.repository.recognition import recognise
from ftx.repository.settings import Settings, Table, load

_FOREIGN = ("node_modules", "site-packages", "__pycache__")
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta")


class Found(NamedTuple):
    """A model: the `files` to name to a reader, and all that it `needs`.

    `own` is its table in the settings, and `position` says which.
    """

    name: str
    files: tuple[str, ...]
    needs: tuple[str, ...]
    own: Table
    position: int | None = None
    problems: tuple[Diagnostic, ...] = ()


class Folder:
    """The root of a repository, or a copy of one of its revisions."""

    def __init__(self, root: Path, settings: Settings) -> None:
        self.root, self.settings = root.resolve(), settings
        self.diagnostics: list[Diagnostic] = []
        self._needs = Related(self.root)
        self._files = sorted(self._walk())
        self._alike = grouped((name.casefold(), name) for name in self._files)

    def _name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def _stored(self, name: str) -> str:
        """The file's own spelling, on a disk that would find it in any letter case."""
        alike = self._alike.get(name.casefold(), [name])
        with suppress(OSError):
            if name not in alike and (self.root / name).samefile(self.root / alike[0]):
                return alike[0]
        return name

    def _walk(self) -> Iterator[str]:
        ignored, patterns = (
            git.ignored(self.root, self.diagnostics),
            self.settings.table.get("exclude", ()),
        )

        def wanted(path: Path) -> bool:
            name = self._name(path)
            excluded = any(_excludes(pattern, name) for pattern in patterns)
            return not (path.name.startswith(".") or name in ignored or excluded)

        def unreadable(problem: OSError) -> None:
            message = f"cannot look for models in this folder: {problem.strerror}"
            where = Location(self._name(Path(problem.filename)))
            self.diagnostics.append(error("cannot-open", message, where, "exclude it in ftx.toml"))

        for place, folders, files in os.walk(self.root, onerror=unreadable):
            here = Path(place)
            if here != self.root and any(mark in (*files, *folders) for mark in _ENVIRONMENT_MARKS):
                folders.clear()
                continue
            folders[:] = [x for x in folders if x not in _FOREIGN and wanted(here / x)]
            paths = (here / x for x in files)
            yield from (self._name(x) for x in paths if wanted(x) and not _is_special(x))

    def models(self) -> list[Found]:
        """Every model, by name."""
        listed: dict[str, Found] = {}
        for index, own in enumerate(self.settings.table.get("model", ())):
            where = self.settings.at("model", index, "files")
            model = self.listed(own["files"], where)._replace(own=own, position=index)
            model = model._replace(name=own.get("name", model.name))
            if listed.setdefault(model.name, model) is not model:
                message = f"two models are named {model.name}"
                raise UsageError(error("settings", message, where, "give each its own name"))
        taken = {name for model in listed.values() for name in model.needs}
        kinds = {x: recognise(self.root / x) for x in self._files if x not in taken}
        loose = [self._model((name,)) for name, kind in kinds.items() if kind == "model"]
        parts = {name for model in loose for name in model.needs[1:]}
        found = list(listed.values())
        # Parts come last: only those in a ring of includes are still untaken by then.
        for model in sorted(loose, key=lambda model: model.name in parts):
            if model.name not in taken:
                if model.name in listed:
                    message = f"{model.name} is the name of a listed model and of another file"
                    raise UsageError(error("settings", message, self.settings.at("model")))
                found.append(model)
                taken.update(model.needs)
        for name in (x for x, kind in kinds.items() if kind == "doubtful" and x not in taken):
            message = "this file may be meant as a model, but does not read as one"
            fix = "list it under [[model]] in ftx.toml to have it checked, or exclude it"
            self.diagnostics.append(warning("not-checked", message, Location(name), fix))
        return sorted(found, key=lambda model: model.name)

    def listed(self, patterns: str | Sequence[str], where: Location) -> Found:
        """The files that the settings name, as one model."""
        files: list[str] = []
        problems = []
        patterns = [patterns] if isinstance(patterns, str) else patterns
        for written in patterns:
            pattern = Path(os.path.normpath(written.replace("\\", "/"))).as_posix()
            if ".." in pattern.split("/") or Path(pattern).is_absolute():
                message = f"{written} lies outside the folder of ftx.toml"
                raise UsageError(error("settings", message, where, "give a path under it"))
            if os.path.isfile(self.root / pattern):  # noqa: PTH113 - false for any odd name
                files.append(self._stored(pattern))
            elif matching := [name for name in self._files if _matches(pattern, name)]:
                files += matching
            else:
                fix = "give the path of a file, from the folder of ftx.toml"
                problems.append(error("missing-file", f"no file matches {written}", where, fix))
        if problems:
            return Found(patterns[0], tuple(files), tuple(files), {}, None, tuple(problems))
        return self._model(tuple(dict.fromkeys(files)))

    def _model(self, files: tuple[str, ...]) -> Found:
        for name in files:
            if not Path(os.path.realpath(self.root / name)).is_relative_to(self.root):
                message = "this link leads outside the repository"
                problem = error(
                    "cannot-open", message, Location(name), "copy the file, or exclude it"
                )
                return Found(files[0], files, files, {}, None, (problem,))
        try:
            needs = self._needs.of(*(self.root / name for name in files))
        except ModelError as refusal:
            problems = tuple(replace(d, file=files[0]) for d in refusal.diagnostics)
            return Found(files[0], files, files, {}, None, problems)
        names = dict.fromkeys(self._stored(self._name(path)) for path in needs)
        return Found(files[0], files, tuple(names), {})


def despite_settings(root: Path) -> tuple[Folder, list[Found]]:
    """A folder and its models. Settings that are wrong count as none."""
    with suppress(UsageError):
        return (folder := Folder(root, load(root))), folder.models()
    return (folder := Folder(root, Settings({}, {}))), folder.models()


def _is_special(path: Path) -> bool:
    """Reading a pipe would never end. A dangling link is kept, to be reported."""
    return os.path.exists(path) and not path.is_file()  # noqa: PTH110 - false if out of reach


def _matches(pattern: str, name: str) -> bool:
    """`*` stays within a folder, and `**` stands for any number of folders."""

    def match(wanted: list[str], parts: list[str]) -> bool:
        if not wanted or not parts:
            return not wanted and not parts
        if wanted[0] == "**":
            return not wanted[1:] or match(wanted[1:], parts) or match(wanted, parts[1:])
        return fnmatchcase(parts[0], wanted[0]) and match(wanted[1:], parts[1:])

    return match(pattern.split("/"), name.split("/"))


def _excludes(pattern: str, name: str) -> bool:
    """As in .gitignore, a pattern without a folder applies at any depth."""
    pattern = pattern.replace("\\", "/").rstrip("/")
    if "/" not in pattern:
        return fnmatchcase(PurePosixPath(name).name, pattern)
    return _matches(pattern.removeprefix("./").lstrip("/"), name)
