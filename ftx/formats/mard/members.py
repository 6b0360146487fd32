"""Finds the files of a project: in an archive or a folder, by an index, or beside a logic file."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

from ftx.core.diagnostics import Location, error, note
from ftx.core.errors import ModelError, UsageError
from ftx.core.wording import listed
from ftx.formats._shared.side_files import inside, named, require_beside
from ftx.formats._shared.text import open_line, open_line_warning, title_note
from ftx.formats.mard.sections import END, Line, Project, field, lines, sections, title
from ftx.formats.mard.stores import Archive, Store, is_archive
from ftx.formats.source import Source

INDEX = "MARD"
_ESSENTIAL = {"FTL": "fault-tree logic", "BEI": "failure data", "SQL": "sequence logic"}
_READ = (
    *(*_ESSENTIAL, "BEC", "BER", "BED", "GTD", "FTD", "FTA", "ETA", "ETD", "SQA", "SQD"),
    *("EGI", "EGD", "ESD", "CSI", "CSA", "CSD"),
)
_SCRIPTS = ("ETL", "ETR", "FAY", "FAS", "ETY", "SQY", "FTY")  # these do not consist of rows
_UNAPPLIED = {
    "BET": "event transformations",
    "FAP": "partition rules",
    "ETP": "partition rules",
    "SQP": "partition rules",
}
_KNOWN = (*_READ, *_SCRIPTS, *_UNAPPLIED)
_PATH = re.compile(r'\\|\.[A-Za-z]{1,4}"?$')
_OTHER = re.compile(r"(?:BE|FT|GT|SQ|ET|ES|FA|EG|MT|PH|CS|HI)[A-Z]{1,4}")


def _kind(path: Path) -> str:
    return path.suffix[1:].upper()


def _entry_points(folder: Path, store: Store) -> list[Path]:
    """What stands for a folder or an archive: its index, or else its members."""
    place = "archive" if isinstance(store, Archive) else "folder"
    files = store.files if isinstance(store, Archive) else store.listing(folder)
    if place == "folder" and not any(_kind(path) in (INDEX, "FTL") for path in files):
        inner = [x for x in files if any(_kind(path) == "FTL" for path in store.listing(x))]
        files = store.listing(inner[0]) if len(inner) == 1 else []
    indexes = [path for path in files if _kind(path) == INDEX]
    logic = [path for path in files if _kind(path) == "FTL"]
    stems = {path.with_suffix("") for path in logic}
    whole = [path for path in files if _kind(path) == "BEI" and path.with_suffix("") in stems]
    several = indexes or (logic if len({path.parent for path in logic}) > 1 else [])
    if not several and len({_owner(store.open(path)) for path in whole if whole[1:]}) > 1:
        several = whole
    if several[1:]:
        names = listed([path.relative_to(folder).as_posix() for path in several])
        message = f"the {place} holds several projects: {names}"
        fix = "name one of them" if place == "folder" else "zip each project by itself"
        raise UsageError(error("cannot-open", message, Location(str(folder)), fix))
    if not indexes and not logic:
        message = f"this {place} does not hold one MAR-D project (.MARD or .FTL)"
        fix = "name the files" if place == "folder" else "unpack it, and name the model's files"
        raise UsageError(error("cannot-open", message, Location(str(folder)), fix))
    beside_logic = (path for path in files if path.parent == logic[0].parent)
    return indexes or sorted(beside_logic, key=lambda path: (_kind(path) != "FTL", path))


def _owner(source: Source) -> str:
    """The project that a file's first header names."""
    return next((field(section.header, 0).upper() for section in sections(source)), "")


def project_members(path: Path, kinds: Collection[str]) -> dict[str, list[Source]]:
    """The members with these extensions, such as "SQC", of an archive, folder, index or `.FTL`.

    A kind that the project lacks is left out. Raises `UsageError` or `ModelError`.
    """
    project = gather([Source(path, b"") if path.is_dir() else Source.open(path)], kinds)
    if errors := [each for each in project.problems if each.severity == "error"]:
        raise ModelError(*errors)
    return {kind: found for kind, found in project.files.items() if kind in kinds}


def gather(sources: Sequence[Source], kinds: Collection[str] = _KNOWN) -> Project:
    """The given files, with the members of each index and the namesakes of each logic file."""
    members = _Members(kinds)
    opened = [each for source in sources for each in members.contents(source)]
    indexes = members.project.indexes = [source for source in opened if _is_index(source)]
    given = [source for source in opened if source not in indexes]
    for source in given:
        kind = _kind(source.path)
        members.add(source, kind if kind in _KNOWN or _OTHER.fullmatch(kind) else "FTL")
    for source in indexes:
        members.follow(source)
    if indexes:
        members.report_unlisted(indexes[0])
    stated = set(members.project.files)
    for source in given:
        if _kind(source.path) == "FTL":
            members.look_beside(source, stated)
    members.report_unread(sources[0])
    members.check_edges()
    read = (x.path for group in (indexes, *members.project.files.values()) for x in group)
    members.project.paths = [x for x in read if not isinstance(members.store(x), Archive)]
    return members.project


def is_member(path: Path) -> bool:
    """Whether the extension is like those of a project's members."""
    return bool(_OTHER.fullmatch(_kind(path)))


def _is_index(source: Source) -> bool:
    if _kind(source.path) in (INDEX, *_KNOWN) or is_member(source.path):
        return _kind(source.path) == INDEX
    return any(line.text.upper().endswith(".FTL") for line in lines(source))


def _stops_in_row(source: Source, kind: str) -> bool:
    """A whole row ends in the project's name, and a whole sequence in a full stop."""
    last = open_line(source).strip().upper()
    if last in ("", END) or last[0] == "*" or (kind == "SQL" and last[-1] == "."):
        return False
    found = sections(source)
    return not found or last.rpartition(",")[2].strip() != field(found[-1].header, 0).upper()


class _Members:
    def __init__(self, kinds: Collection[str]) -> None:
        self.kinds = kinds
        self.archives: dict[Path, Archive] = {}
        self.project = Project()
        self.seen: set[Path] = set()
        self.unread: list[str] = []

    def store(self, path: Path) -> Store:
        return next((x for root, x in self.archives.items() if path.is_relative_to(root)), Store())

    def contents(self, source: Source) -> list[Source]:
        """The files that stand for a folder or an archive. Any other file stands for itself."""
        if is_archive(source):
            self.archives[source.path] = Archive(source)
        elif not source.path.is_dir():
            return [source]
        store = self.store(source.path)
        paths = _entry_points(source.path, store)
        held = store.files if isinstance(store, Archive) else []
        tables = [Line(x.name, source.at()) for x in held if _kind(x) == "NAMES"]
        cause = "a table of original names is not applied inside an archive"
        self.project.warn_of("mard-not-applied", cause, tables, "unpack it, and give the folder")
        wanted = [path for path in paths if _kind(path) in (INDEX, *self.kinds)]
        self.unread += [f".{_kind(x)}" for x in paths if x not in wanted and is_member(x)]
        place = "archive" if is_archive(source) else "folder"
        names = [path.name for path in wanted]
        if wanted[5:] and len({path.stem for path in wanted}) == 1:
            names[1:] = (path.suffix for path in wanted[1:])
        message = f"read from this {place}: {listed(names, 40)}"
        self.project.problems.append(note("mard-members", message, source.at()))
        return [store.open(path) for path in wanted]

    def add(self, source: Source, kind: str) -> None:
        if (real := source.path.resolve()) not in self.seen:
            self.seen.add(real)
            self.project.files.setdefault(kind, []).append(source)
            if kind not in _KNOWN:
                self.unread.append(f".{kind}")

    def open(self, path: Path) -> None:
        if _kind(path) in self.kinds:
            self.add(self.store(path).open(path), _kind(path))
        else:
            self.unread.append(f".{_kind(path)}")

    def follow(self, index: Source) -> None:
        problems, folder, absent = self.project.problems, index.path.parent, []
        entries = list(lines(index))
        if entries[1:] and " " in entries[0].text and not _PATH.search(entries[0].text):
            problems.append(title_note("mard-title", *entries.pop(0)))
        for text, where in entries:
            parts = re.split(r"[\\/]+", text.strip('"'))
            kind = _kind(Path(parts[-1]))
            outside = not parts[0] or ":" in parts[0] or ".." in parts
            path = None if outside else self.find(folder, parts, where)
            if outside or (path and not inside(path, folder)):
                message = f"the member {text} lies outside the folder of the index"
                fix = "move it under that folder, and list it by a relative path"
                problems.append(error("mard-member", message, where, fix))
            elif path:
                self.open(path)
            elif kind in _ESSENTIAL:
                message = f"the member {text}, with the {_ESSENTIAL[kind]}, is missing"
                fix = "restore the file, or delete this line to do without it"
                problems.append(error("mard-member", message, where, fix))
            elif not _OTHER.fullmatch(kind):
                message = f"{text} is not the name of a MAR-D file"
                problems.append(error("mard-member", message, where, "list one member per line"))
            else:
                absent.append(f".{kind}")
        if absent:
            message = f"optional members are listed but absent: {listed(absent)}"
            problems.append(note("mard-members", message, index.at()))

    def report_unlisted(self, index: Source) -> None:
        """An index that lost its last lines would silently lose those members."""
        files = self.project.files
        stems = {s.path.with_suffix("") for group in files.values() for s in group}
        found = [
            Line(path.name, index.at())
            for folder in sorted({stem.parent for stem in stems})
            for path in self.store(folder).listing(folder)
            if _kind(path) in self.kinds and _kind(path) not in files
            if path.with_suffix("") in stems
        ]
        cause = "the index may be cut short, since it does not list these files beside its members"
        self.project.warn_of("mard-cut-short", cause, found, "list them, or move them away")

    def check_edges(self) -> None:
        """Reports titles, and last rows that may have lost their ends."""
        problems = self.project.problems
        for kind in _READ:
            for source in self.project.files.get(kind, ()):
                if heading := title(source):
                    problems.append(title_note("mard-title", *heading))
                if kind != "FTL" and _stops_in_row(source, kind):
                    problems.append(open_line_warning("mard-cut-short", source))

    def find(self, folder: Path, parts: list[str], where: Location) -> Path | None:
        """The file that Windows would open."""
        for part in (part for part in parts if part != "."):
            alike = named(self.store(folder).listing(folder), part)
            if not alike:
                return None
            if alike[1:]:
                message = f"{part} could be any of {listed([path.name for path in alike])}"
                raise ModelError(error("mard-member", message, where, "keep one of them"))
            folder = alike[0]
        return folder if self.store(folder).is_file(folder) else None

    def look_beside(self, logic: Source, stated: set[str]) -> None:
        """A kind of file that was given is not looked for."""
        found, path = [], logic.path
        for kind in (kind for kind in self.kinds if kind not in stated):
            other = self.find(path.parent, [beside(path, kind).name], logic.at())
            if other and other.resolve() not in self.seen:
                require_beside(other, path)
                self.open(other)
                found.append(other.name)
        if found:
            message = f"also read, from beside this file: {', '.join(found)}"
            self.project.problems.append(note("mard-members", message, logic.at()))

    def report_unread(self, first: Source) -> None:
        project = self.project
        if self.unread:
            message = f"members that are not read: {listed(sorted({*self.unread}), 60)}"
            project.problems.append(note("mard-members", message, first.at()))
        for kind, what in _UNAPPLIED.items():
            filled = (s for x in project.files.get(kind, ()) for s in sections(x) if s.rows)
            found = [Line(" ".join(s.header[1:]) or f".{kind}", s.where) for s in filled]
            cause = f"{what} are not applied, so SAPHIRE's results may differ"
            project.warn_of("mard-not-applied", cause, found)


def beside(path: Path, kind: str) -> Path:
    """The namesake of a file, with its extension in the same case."""
    return path.with_suffix(f".{kind.lower() if path.suffix.islower() else kind}")
