"""Tells models from the other files of a repository, and finds the files that each one needs."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from html import unescape
from pathlib import Path
from typing import Literal
from urllib.parse import unquote

from ftx.formats.reading import read_files
from ftx.formats.signatures import OPENFTA
from ftx.formats.source import Source
from ftx.formats.table import FORMATS
from ftx.model.diagnostics import has_errors
from ftx.model.errors import FtxError

_SPAN = 65536
_CERTAIN = {
    *(".mef", ".opsa", ".jsinp", ".fta", ".dft", ".mard", ".ftl", ".ftp", ".ftap"),
    *(".aralia", ".ara", ".faunet"),
}
_PLAIN = ("", ".txt", ".dat", ".in", ".inp", ".ft")
_NEVER = (".bak", ".orig", ".rej", ".names", ".events", ".companion", ".jscut", ".ped")
_SIDE_FILES = (".names", ".events", ".companion")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.S)
_ROOT = re.compile(r"<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)")
_MEF = re.compile(r"<(?:define-(?:gate|fault-tree|event-tree|basic-event)|!DOCTYPE\s+opsa-mef)\b")
_JSON = re.compile(r'(?i)"format"\s*:\s*"ftx-model"|"(?:saphiresolveinput|faulttreelist)"\s*:')
_ADDRESS = re.compile(
    r"""(?:<(?:[\w.-]+:)?include\b[^<>]*?\b(?:file|href)\s*=\s*"""
    r"""|<!ENTITY\s+\S+\s+(?:SYSTEM|PUBLIC\s+(?:"[^"]*"|'[^']*'))\s*)(?:"([^"]*)"|'([^']*)')"""
)
_MARD_MEMBER = re.compile(r"\.(?:be|ft|gt|sq|et|es|fa|eg|mt|ph|cs|hi)[a-z]{1,4}")


def _text(path: Path, span: int = -1) -> str:
    """The text or its start, as well as it can be made out."""
    with path.open("rb") as file:
        data = file.read(span)
    try:
        return Source(path, data).text
    except FtxError:  # damaged, or cut within a character
        return data.replace(b"\0", b"").decode("latin-1").lstrip("\xff\xfe\xef\xbb\xbf")


def recognise(path: Path) -> Literal["model", "doubtful", "other"]:
    """What a file is. A broken model is a model; `doubtful` is what merely looks like one."""
    suffix = path.suffix.lower()
    if suffix in _CERTAIN:
        return "model"
    if suffix in _NEVER or path.name.endswith("~"):
        return "other"
    try:
        if suffix == ".zip":
            from ftx.formats.mard.stores import holds_project

            with path.open("rb") as file:
                return "model" if holds_project(file) else "other"
        start = _text(path, _SPAN)
        opening = start.lstrip()[:1]
        if suffix == ".xml" or opening == "<":
            return "model" if _is_mef(path, start) else "other"
        if suffix == ".json" or (opening == "{" and suffix in _PLAIN):
            return "model" if _JSON.search(_text(path, 1 << 28)) else "other"
    except OSError:
        return "model" if suffix in (".xml", ".json", ".dat") else "other"
    if suffix not in _PLAIN or re.search(r"(?m)^\s*faunet-companion\b", start):
        return "other"
    signatures = (e.signature for e in FORMATS if e.signature and not e.supplements)
    if not any(re.search(signature, start) for signature in signatures):
        return "doubtful" if suffix == ".dat" else "other"
    if suffix == ".dat":
        return "model"
    with suppress(Exception):  # signatures are loose: a makefile has lines like Aralia's
        model = read_files([path])
        if model.gates and not has_errors(model.diagnostics):
            return "model"
    return "doubtful" if suffix else "other"


def _is_mef(path: Path, start: str) -> bool:
    is_xml = path.suffix.lower() == ".xml"
    bare = _COMMENT.sub("", start)
    root = _ROOT.search(bare)
    if root is None:
        return is_xml
    return root[1].lower() in ("opsa-mef", "open-psa") or bool(is_xml and _MEF.search(bare))


def _is_mard_member(path: Path) -> bool:
    """Some other formats have extensions like those of MAR-D's members."""
    suffix = path.suffix.lower()
    if suffix == ".fta":
        return not re.search(OPENFTA, _text(path, _SPAN))
    return suffix not in _CERTAIN and bool(_MARD_MEMBER.fullmatch(suffix))


class Needs:
    """Finds the files that reading a model will open, within a root, mostly without parsing it."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._direct: dict[Path, list[Path]] = {}
        self._folders: dict[Path, dict[str, list[Path]]] = {}

    def of(self, *paths: Path) -> list[Path]:
        """The files themselves and all that they lead to."""
        found, seen = list(paths), set(paths)
        for path in found:
            if path not in self._direct:
                self._direct[path] = []
                with suppress(OSError):  # the reader will say what cannot be opened
                    named = (Path(os.path.normpath(each)) for each in self._named_by(path))
                    self._direct[path] += filter(self._usable, named)
            for each in self._direct[path]:
                if each not in seen:
                    seen.add(each)
                    found.append(each)
        return found

    def _usable(self, path: Path) -> bool:
        with suppress(OSError, ValueError, RuntimeError):
            inside = path.is_relative_to(self._root) and path.resolve().is_relative_to(self._root)
            return inside and path.is_file()
        return False

    def _listing(self, folder: Path) -> dict[str, list[Path]]:
        """The entries of a folder by their stem, in lower case."""
        if folder not in self._folders:
            entries = self._folders[folder] = {}
            with suppress(OSError):
                for each in sorted(folder.iterdir()):
                    entries.setdefault(each.stem.lower(), []).append(each)
        return self._folders[folder]

    def _in_any_case(self, folder: Path, parts: list[str]) -> list[Path]:
        places = [folder]
        for part in (part.lower() for part in parts if part != "."):
            alike = (x for place in places for x in self._listing(place).get(Path(part).stem, ()))
            places = [each for each in alike if each.name.lower() == part]
        return places

    def _named_by(self, path: Path) -> Iterator[Path]:
        suffix, folder = path.suffix.lower(), path.parent
        beside = self._listing(folder)
        yield from (x for x in beside.get(path.name.lower(), ()) if x.suffix.lower() in _SIDE_FILES)
        if suffix == ".ftl":
            namesakes = beside.get(path.stem.lower(), ())
            yield from filter(_is_mard_member, namesakes)
        elif suffix == ".mard":
            for line in filter(None, map(str.strip, _text(path).split("\n"))):
                yield from self._in_any_case(folder, re.split(r"[\\/]+", line.strip('"\x1a')))
        elif suffix == ".fta":
            try:
                yield from map(Path, read_files([path]).files)
            except Exception:  # the worker meets it again, and fails this model alone
                yield from (x for x in folder.iterdir() if x.suffix.lower() == ".ped")
        elif suffix != ".zip" and "<" in _text(path, _SPAN):
            for match in _ADDRESS.finditer(_COMMENT.sub("", _text(path))):
                address = unescape(match[1] or match[2] or "").strip()
                for spelling in dict.fromkeys((address, unquote(address))):
                    yield from (folder / spelling, folder / spelling.replace("\\", "/"))
