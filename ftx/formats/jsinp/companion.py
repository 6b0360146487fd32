"""The file beside a written JSInp that keeps what the format has no place for.

It holds names, labels and grouping, never logic or numbers: the JSInp alone gives the same results.
"""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ftx.core.diagnostics import Diagnostic, error, warning
from ftx.formats._shared.side_files import side_file
from ftx.formats.jsinp.vocabulary import OWN_ATTRIBUTES
from ftx.formats.source import Source
from ftx.model.elements import Attribute, Element

_SUFFIX = ".companion"


class Companion(NamedTuple):
    """Definitions by id. A gate in `negated` was written as the negation of the one it names."""

    model: Element
    event_tree: Element
    containers: list[Element]
    gates: dict[int, Element]
    events: dict[int, Element]
    sequences: dict[int, Element]
    negated: set[int]
    tops: tuple[str, ...]
    has_cutoff: bool


def beside(path: Path) -> Path:
    """Where the companion of a file is, or else belongs."""
    return side_files(path)[0] or path.with_name(path.name + _SUFFIX)


def side_files(path: Path) -> list[Path | None]:
    """The companion of a file, if it has one."""
    return [side_file(path, path.name + _SUFFIX)]


def _fingerprint(body: Mapping[str, Any]) -> str:
    """Covers what ids stand for. Values may be edited without losing the names."""
    events = [(event["id"], event["name"]) for event in body["eventlist"]]
    parts = [body["faulttreelist"], body.get("sequencelist"), events]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def entry(item: Element) -> dict[str, Any]:
    """What the companion says of a definition."""
    attributes = [list(each) for each in item.attributes if each.name not in OWN_ATTRIBUTES]
    rest = {"label": item.label, "attributes": attributes, "scope": item.scope}
    return {"name": item.name} | {k: v for k, v in (rest | {"private": item.private}).items() if v}


def render(companion: Companion, body: Mapping[str, Any]) -> str:
    """The text of the companion of a JSInp with this body."""
    document = {
        "fingerprint": _fingerprint(body),
        "model": entry(companion.model),
        "event_tree": entry(companion.event_tree),
        "has_cutoff": companion.has_cutoff,
        "tops": companion.tops,
        "containers": [entry(each) for each in companion.containers],
        "negated": sorted(companion.negated),
        **{
            key: {number: entry(each) for number, each in getattr(companion, key).items()}
            for key in ("gates", "events", "sequences")
        },
    }
    return json.dumps(document, indent=1) + "\n"


def load(path: Path, body: Mapping[str, Any], problems: list[Diagnostic]) -> Companion | None:
    """The companion of a sound file, if there is one and it still describes that file."""
    if not beside(path).exists():
        return None
    source = Source.open(beside(path))
    try:
        document = json.loads(source.text)
        if document["fingerprint"] != _fingerprint(body):
            message = f"the logic of {path.name} has changed, so the names kept here are not used"
            problems.append(warning("stale-companion", message, source.at(), "delete this file"))
            return None
        gates, events, sequences = (
            {int(number): _element(each) for number, each in document[key].items()}
            for key in ("gates", "events", "sequences")
        )
        return Companion(
            _element(document["model"]),
            _element(document["event_tree"]),
            [_element(each) for each in document["containers"]],
            gates,
            events,
            sequences,
            set(document["negated"]),
            tuple(map(_text, document["tops"])),
            bool(document["has_cutoff"]),
        )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as problem:
        where = source.at(getattr(problem, "lineno", None))
        fix = "delete it to read the model without its original names, or convert again"
        problems.append(error("damaged-companion", "the companion file is damaged", where, fix))
        return None


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError
    return value


def _element(given: Mapping[str, Any]) -> Element:
    return Element(
        _text(given["name"]),
        label=_text(given.get("label", "")) or None,
        attributes=tuple(
            Attribute(_text(name), _text(value), None if kind is None else _text(kind))
            for name, value, kind in given.get("attributes", ())
        ),
        scope=tuple(map(_text, given.get("scope", ()))),
        private=bool(given.get("private")),
    )
