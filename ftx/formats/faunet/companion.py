"""The companion file: names, failure data and all else that classic rows cannot hold."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error, warning
from ftx.formats._shared.side_files import side_file
from ftx.formats._shared.text import (
    clipped,
    number_fix,
    open_line,
    open_line_warning,
    parse_number,
    title_note,
)
from ftx.formats.source import Source

HEADER = "faunet-companion 1"
UNUSED = "-"
_COMMON = ("name", "label", "tree")
_VALUES = ("probability", "rate", "frequency")
_KEYS = {
    "listing": (),
    "model": ("name", "label", "cutoff", "mission-time"),
    "tree": ("label",),
    "top": (),
    "gate": _COMMON,
    "event": (*_COMMON, *_VALUES, "initiator"),
    "house": (*_COMMON, "value"),
}
_NUMBERS = (*_VALUES, "cutoff", "mission-time")
_FLAGS = ("value", "initiator")
_WORD = re.compile(r'\s*+(?:#.*|(?:([A-Za-z-]++)=)?("(?:[^"\\]|\\.)*+"|[^\s"]++)(?=\s|$))')
_PLAIN = re.compile(r"[\w.+/:-]+")
_SKIPPED = r"(?:\s++|#.*+)*+"
_START = re.compile(rf"{_SKIPPED}(?:[^=\n]++\n{_SKIPPED})??faunet-companion\b", re.IGNORECASE)


class CompanionEntry(NamedTuple):
    """One line: its keyword, the token or name that it speaks of, and its settings."""

    keyword: str
    subject: str
    settings: dict[str, Any]
    where: Location


def path_beside(listing: Path) -> Path:
    """Where the companion of a listing is kept."""
    return listing.with_name(listing.name + ".events")


def find_beside(listing: Path) -> Path | None:
    """The companion of a listing, if it has one."""
    return side_file(listing, path_beside(listing).name, "companion-mismatch")


def side_files(path: Path) -> list[Path | None]:
    """The files that belong with a listing."""
    return [find_beside(path)]


def is_companion(source: Source) -> bool:
    """Whether the file starts as a companion does."""
    return _START.match(source.text) is not None


def line(keyword: str, subject: str | None, settings: dict[str, Any]) -> str:
    """One entry as text, without the settings that are None."""
    words = [keyword] if subject is None else [keyword, _spelt(subject)]
    words += [f"{key}={_spelt(value)}" for key, value in settings.items() if value is not None]
    return " ".join(words)


def _spelt(value: str | float | bool) -> str:
    if isinstance(value, str) and _PLAIN.fullmatch(value):
        return value
    return json.dumps(value, ensure_ascii=False)


def parse(source: Source, problems: list[Diagnostic]) -> list[CompanionEntry]:
    """The entries of a companion. What is wrong with them goes to `problems`."""
    lines = [
        (source.at(index), text.strip())
        for index, text in enumerate(source.text.split("\n"), 1)
        if text.strip()[:1] not in ("", "#")
    ]
    if lines[1:] and _is_header(lines[1][1]) and "=" not in lines[0][1]:
        where, title = lines.pop(0)
        problems.append(title_note("listing-title", title, where))
    if not lines or not _is_header(lines[0][1]):
        message = "the file is not a companion of a version that ftx reads"
        where = lines[0][0] if lines else source.at(1)
        problems.append(error("companion-syntax", message, where, f"start it with: {HEADER}"))
        return []
    if not lines[1:]:
        message = "the companion has no entries, so it may be cut short"
        problems.append(warning("listing-cut-short", message, source.at(), "restore or delete it"))
    entries = []
    for where, text in lines[1:]:
        try:
            entries.append(_entry(text, where))
        except ValueError as problem:
            fix = "an entry reads like: event 7 name=pump probability=0.01"
            problems.append(error("companion-syntax", str(problem), where, fix))
    if open_line(source)[:1] not in ("", "#"):
        problems.append(open_line_warning("listing-cut-short", source))
    return entries


def _is_header(text: str) -> bool:
    return text.partition("#")[0].lower().split() == HEADER.split()


def _entry(text: str, where: Location) -> CompanionEntry:
    bare: list[str] = []
    settings: dict[str, Any] = {}
    position = 0
    while position < len(text):
        found = _WORD.match(text, position)
        if found is None:
            raise ValueError("a quoted text is not closed, or touches another word")
        position = found.end()
        key, word = found.groups()
        if word is None:
            break
        word = json.loads(word, strict=False) if word[0] == '"' else word
        if key is None:
            bare.append(word)
        elif (key := key.lower()) in settings:
            raise ValueError(f"{key} is given twice")
        else:
            settings[key] = _setting(key, word)
    keyword = bare[0].lower() if bare else ""
    if keyword not in _KEYS:
        raise ValueError("an entry must start with one of " + ", ".join(_KEYS))
    if len(bare) != (1 if keyword == "model" else 2):
        subject = "only" if keyword == "model" else "one name or number, and then only"
        raise ValueError(f"{keyword} takes {subject} key=value settings")
    if unknown := [key for key in settings if key not in _KEYS[keyword]]:
        known = ", ".join(_KEYS[keyword]) or "none"
        raise ValueError(f"{keyword} has no setting {unknown[0]}; it has {known}")
    if sum(key in settings for key in _VALUES) > 1:
        raise ValueError("give only one of probability, rate and frequency")
    if "initiator" in settings and any(key in settings for key in _VALUES):
        raise ValueError("initiator is for an event without data; else give its frequency alone")
    if keyword == "house" and "value" not in settings:
        raise ValueError("a house event needs value=true or value=false")
    if settings.get("name") == "":
        raise ValueError("a name cannot be empty")
    return CompanionEntry(keyword, "".join(bare[1:]), settings, where)


def _setting(key: str, word: str) -> str | float | bool:
    if key in _FLAGS:
        if word.lower() not in ("true", "false"):
            raise ValueError(f"{key} must be true or false, not {word}")
        return word.lower() == "true"
    if key not in _NUMBERS:
        return word
    if (value := parse_number(word)) is None:
        fix = number_fix(word, "write one such as 0.001 or 1e-3")
        raise ValueError(f"{key} must be a number, not {clipped(word)}; {fix}")
    # The range of a probability is left to validation, as in every other format.
    if (key != "probability" and value < 0) or (key == "cutoff" and value > 1):
        raise ValueError(f"{key} cannot be {word}")
    return value
