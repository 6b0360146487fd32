"""The parts of a plant model that MEF lacks, each an attribute of the root in ftx JSON's words."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ftx.core.diagnostics import Diagnostic, Location, error, has_errors
from ftx.core.errors import ModelError
from ftx.formats._shared.json_lines import parse
from ftx.formats.json.layout import PLANT_SECTIONS
from ftx.formats.json.plant_reader import PlantReader
from ftx.formats.json.plant_writer import WRITERS
from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.copies import with_copies, without_copies
from ftx.formats.mef.reading.checks import Checks
from ftx.formats.mef.tree import Node
from ftx.formats.source import Source
from ftx.model.elements import Element
from ftx.model.model import Model

_CONVENTION = f"{words.PLANT}convention"
_STEMS = {key: words.PLANT + key.removesuffix("s").replace("_", "-") for key in PLANT_SECTIONS}
_SECTIONS = {stem: key for key, stem in _STEMS.items()}


def attributes(model: Model) -> dict[str, str]:
    """The attributes by name. They are numbered, since a name may not be repeated."""
    found = {_CONVENTION: model.convention} if model.convention else {}
    for key, stem in _STEMS.items():
        for number, item in enumerate(getattr(model, key), 1):
            found[f"{stem}-{number}"] = json.dumps(json.loads(WRITERS[key](item)))
    return found


def restored(model: Model, nodes: Sequence[Node], checks: Checks) -> Model:
    """The model of one file with what these attributes hold, in place of the copies of it."""
    lists: dict[str, list[Any]] = defaultdict(list)
    convention = None
    for node in nodes:
        parts = _parts(node, checks)
        convention = parts.pop("convention", None) or convention
        for key, items in parts.items():
            lists[key] += items
    sections: dict[str, Any] = {key: tuple(items) for key, items in lists.items()}
    whole = replace(without_copies(model), convention=convention, **sections)
    if not has_errors(checks.diagnostics):
        root = Location(nodes[0].file, nodes[0].line) if nodes else None
        checks.diagnostics.extend(_disagreements(model, with_copies(whole), root))
    return whole


def _parts(node: Node, checks: Checks) -> dict[str, Any]:
    name, text = node.attrs["name"].strip(), node.attrs["value"].replace("\n", " ")
    if name == _CONVENTION:
        text = json.dumps({"convention": text.strip()})
    elif key := _SECTIONS.get(name.rpartition("-")[0]):
        text = f'{{"{key}": [{text}]}}'
    else:
        message = f"{name} is no attribute that this release of ftx knows"
        checks.error(node, "unknown-attribute", message, "correct its name, or upgrade ftx")
        return {}
    # Blank lines give all that is read the line of its attribute.
    source = Source(Path(node.file), ("\n" * (node.line - 1) + text).encode())
    try:
        document = parse(source)
    except ModelError:
        fix = "restore the attribute, or convert the model to JSON and edit that"
        checks.error(node, "invalid-value", f"the value of {name} is not valid JSON", fix)
        return {}
    parts = PlantReader(source, document.problems).plant_sections(document.root)
    checks.diagnostics.extend(document.problems)
    return parts


def _disagreements(found: Model, expected: Model, root: Location | None) -> Iterator[Diagnostic]:
    def logic(model: Model) -> dict[str, tuple[Element, object]]:
        return {
            **{f"rule {x.name}": (x, frozenset(x.instructions)) for x in model.rules},
            **{f"sequence {x.name}": (x, x.instructions) for x in model.sequences},
            **{
                f"substitution {x.name}": (x, (x.hypothesis, x.source, x.target))
                for x in model.substitutions
            },
        }

    written, wanted = logic(found), logic(expected)
    for title in {**written, **wanted}:
        item, content = written.get(title, (None, None))
        if content != wanted.get(title, (None, None))[1]:
            state = "does not agree with" if item else "is missing, but is a copy of one of"
            message = f"{title} {state} the flag sets and rules in the {words.PLANT}… attributes"
            fix = (
                "make the same change in both; or, to use MEF's constructs alone, remove those"
                f" attributes and each {words.COPY}"
            )
            yield error("conflicting-copy", message, item.location if item else root, fix)
