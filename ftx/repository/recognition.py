"""Tells models from the other files of a repository."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Literal

from ftx.core.diagnostics import has_errors
from ftx.core.errors import FtxError
from ftx.formats._shared.sniffing import START, rough_text
from ftx.formats.gate_table.side_files import holds_gates
from ftx.formats.mef.side_files import COMMENT
from ftx.formats.reading import read_files
from ftx.formats.source import Source
from ftx.formats.table import FORMATS

_CERTAIN = {
    *(".mef", ".opsa", ".jsinp", ".fta", ".dft", ".mard", ".ftl", ".ftp", ".ftap"),
    *(".aralia", ".ara", ".faunet", ".sbe"),
}
_PLAIN = ("", ".txt", ".dat", ".in", ".inp", ".ft")
_NEVER = (".bak", ".orig", ".rej", ".names", ".events", ".companion", ".jscut", ".ped")
_ROOT = re.compile(r"<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)")
_MEF = re.compile(r"<(?:define-(?:gate|fault-tree|event-tree|basic-event)|!DOCTYPE\s+opsa-mef)\b")
_JSON = re.compile(r'(?i)"format"\s*:\s*"ftx-model"|"(?:saphiresolveinput|faulttreelist)"\s*:')


def recognise(path: Path) -> Literal["model", "doubtful", "other"]:
    """What a file is. A broken model is a model; `doubtful` is what merely looks like one."""
    suffix = path.suffix.lower()
    if suffix in _CERTAIN:
        return "model"
    if suffix in _NEVER or path.name.endswith("~") or path.name.startswith("~$"):
        return "other"
    try:
        if suffix == ".zip":
            from ftx.formats.mard.stores import holds_project

            with path.open("rb") as file:
                return "model" if holds_project(file) else "other"
        if suffix in (".xlsx", ".xlsm"):
            return _workbook(path)
        if holds_gates(path):
            return "model"
        start = rough_text(path, START)
        opening = start.lstrip()[:1]
        if suffix == ".xml" or opening == "<":
            return "model" if _is_mef(path, start) else "other"
        if suffix == ".json" or (opening == "{" and suffix in _PLAIN):
            return "model" if _JSON.search(rough_text(path)) else "other"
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


def _workbook(path: Path) -> Literal["model", "doubtful", "other"]:
    """One that cannot be opened may be a model."""
    from ftx.formats.workbook.sheets import opened

    try:
        return "model" if "gates" in opened(Source.open(path)).values() else "other"
    except FtxError:
        return "doubtful"


def _is_mef(path: Path, start: str) -> bool:
    is_xml = path.suffix.lower() == ".xml"
    bare = COMMENT.sub("", start)
    root = _ROOT.search(bare)
    if root is None:
        return is_xml
    return root[1].lower() in ("opsa-mef", "open-psa") or bool(is_xml and _MEF.search(bare))
