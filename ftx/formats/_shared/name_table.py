"""The table that brings respelt names home: lines such as `ftx-name PUMP_A "pump/a"`."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ftx.core.diagnostics import Diagnostic, Location, error
from ftx.formats._shared.side_files import side_file
from ftx.formats.names import NameRule
from ftx.formats.source import Source
from ftx.model.elements import BasicEvent
from ftx.model.model import Model
from ftx.model.transform import names, renamed

_KEYWORD = "ftx-name"
_SUFFIX = ".names"
_HEADER = "# The original of each respelt name. Keep this file beside the model.\n"
_ENTRY = re.compile(r'(.*?\S)\s++("(?:[^"\\]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})+")')


def _beside(path: Path) -> Path | None:
    return side_file(path, path.name + _SUFFIX)


def side_files(path: Path) -> list[Path | None]:
    """The table beside a file, if it has one."""
    return [_beside(path)]


def with_table(
    files: dict[Path, str | bytes], main: Path, rule: NameRule, originals: Mapping[str, str]
) -> dict[Path, str | bytes]:
    """The files with the table of `originals`, which are by spelling."""
    lines = [f"{_KEYWORD} {text} {json.dumps(originals[text])}" for text in sorted(originals)]
    if rule.comment is not None and lines:
        text = files[main]
        assert isinstance(text, str)
        end = "\r\n" if text.endswith("\r\n") else "\n"
        table = "".join(f"{rule.comment} {line}{end}" for line in lines)
        return {**files, main: text.removesuffix(end) + end + table}
    # An earlier table is emptied, since it could rename what it never described.
    if rule.side_file and ((earlier := _beside(main)) or lines):
        path = earlier or main.with_name(main.name + _SUFFIX)
        return {**files, path: _HEADER + "".join(f"{line}\n" for line in lines)}
    return files


def restored(model: Model, sources: Sequence[Source], rule: NameRule) -> Model:
    """The model that was read from the sources, under its original names."""
    if not rule.has_table:
        return renamed(model, rule.decode)
    if rule.comment is None:
        given = [source.path for source in sources if not source.path.is_dir()]
        if len(given) < len(sources):  # a folder may hold the tables of other models too
            given += map(Path, model.files)
        paths = dict.fromkeys(map(_beside, given))
        sources = [Source.open(path) for path in paths if path]
        model = replace(model, files=(*model.files, *(str(source.path) for source in sources)))
    problems: list[Diagnostic] = []
    table: dict[str, tuple[str, Location]] = {}
    key = str if rule.case == "sensitive" else str.lower
    for text, name, where in _entries(sources, rule.comment, problems):
        if (other := table.setdefault(key(text), (name, where))[0]) != name:
            message = f"{text} stands for both {other} and {name}"
            problems.append(error("name-table", message, where, "convert the files as one model"))
    originals: dict[str, str] = {}
    owners: dict[str, str] = {}
    for text in names(model) if table else ():
        name = originals[text] = table.get(key(text), (text,))[0]
        if (other := owners.setdefault(name, text)) != text:
            where = (table.get(key(text)) or table[key(other)])[1]
            message = f"{other} and {text} would both be named {name}"
            problems.append(error("name-table", message, where, "correct or delete this line"))
    if problems:
        return replace(model, diagnostics=(*model.diagnostics, *problems))
    if not table:
        return model
    # An event without data may be only used. Under a dotted name it would pass for a bad path.
    known = {*model.events, *model.ccf_members}
    implied = {
        ref.name: BasicEvent(ref.name, location=owner.at(ref.line))
        for owner, refs in model.uses
        for ref in refs
        if ref.kind != "gate" and ref.name not in known and "." in originals[ref.name]
    }
    model = replace(model, basic_events=(*model.basic_events, *implied.values()))
    return renamed(model, originals.__getitem__)


def _entries(
    sources: Sequence[Source], comment: str | None, problems: list[Diagnostic]
) -> Iterator[tuple[str, str, Location]]:
    start = re.compile(rf"\s*{re.escape(comment or '')}\s*{_KEYWORD}\b\s*")
    for source in sources:
        for number, line in enumerate(source.text.split("\n"), 1):
            found = start.match(line)
            if found and (entry := _ENTRY.fullmatch(line[found.end() :].rstrip())):
                yield entry[1], json.loads(entry[2], strict=False), source.at(number)
            elif found or (comment is None and line.strip()[:1] not in ("", "#")):
                fix = f'an entry reads like: {_KEYWORD} PUMP_A "pump/a"'
                message = "this is not an entry of the name table"
                problems.append(error("name-table", message, source.at(number), fix))
