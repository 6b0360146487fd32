"""`ftx.toml`: what a repository says about its models."""

import glob
import json
import math
import posixpath
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error
from ftx.core.errors import ModelError, UsageError
from ftx.core.wording import did_you_mean
from ftx.formats.source import Source

FILE = "ftx.toml"
BASELINE = "ftx-baseline.json"
Table = dict[str, Any]
Key = tuple[str | int, ...]

_HEADER = re.compile(r"\s*(\[\[?)([^\[\]=,]+)\]\]?\s*(?:#.*)?$")
_ASSIGNMENT = re.compile(r"""\s*((?:[\w.\- ]|"[^"]*"|'[^']*')+)=""")
_PART = re.compile(r""""([^"]*)"|'([^']*)'|([\w-]+)""")
_TYPES = {"array": "a list", "object": "a table", "integer": "a whole number"}


class Settings(NamedTuple):
    """The content of the file, which meets its schema, and the line of each key."""

    table: Table
    lines: dict[Key, int]

    def at(self, *key: str | int) -> Location:
        """The place of a key, or of the nearest table around it."""
        known = (self.lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self.lines)
        return Location(FILE, next(known, None))

    def options(self, own: Table) -> Table:
        """A model's own settings over the defaults."""
        return {**self.table.get("defaults", {}), **own}

    def rules(self, own: Table) -> dict[str, str]:
        """What becomes of each code: `ignore`, `warning` or `error`."""
        layers = (self.table.get("rules", {}), own.get("rules", {}))
        return {code: level for each in layers for level, codes in each.items() for code in codes}


def load(root: Path) -> Settings:
    """The settings of a folder, empty if it has none. Raises `UsageError` with every problem."""
    if not (root / FILE).exists():
        return Settings({}, {})
    import tomllib

    try:
        text = Source.open(root / FILE).text
        settings = Settings(tomllib.loads(text, parse_float=_finite), _lines(text))
    except ModelError as problem:
        raise UsageError(*problem.diagnostics) from None
    except (tomllib.TOMLDecodeError, RecursionError) as problem:
        line = re.search(r"at line (\d+)", str(problem))
        where = Location(FILE, int(line[1]) if line else text.rstrip().count("\n") + 1)
        raise UsageError(error("settings", f"this is not TOML: {problem}", where)) from None
    if problems := list(_against_schema(settings)) or list(_contradictions(settings)):
        raise UsageError(*sorted(dict.fromkeys(problems), key=lambda d: d.line or 0))
    rule_files = [x for own in settings.table.get("model", ()) for x in own.get("rule-files", ())]
    if rule_files:  # whatever they look like, they are no models
        names = (posixpath.normpath(name.replace("\\", "/")) for name in rule_files)
        settings.table.setdefault("exclude", []).extend(f"/{glob.escape(name)}" for name in names)
    return settings


def size(text: str) -> int:
    """The bytes in a size that meets the schema, such as 500M."""
    return int(float(text[:-1]) * (1 << 10 * (1 + "KMGT".index(text[-1]))))


def _finite(text: str) -> float | str:
    """NaN would pass any bound of the schema; as text it is refused."""
    return float(text) if math.isfinite(float(text)) else text


def _parts(text: str) -> Key:
    return tuple("".join(groups) for groups in _PART.findall(text))


def _lines(text: str) -> dict[Key, int]:
    """Where keys stand, which tomllib does not tell."""
    lines: dict[Key, int] = {}
    latest: dict[Key, int] = {}
    table: Key = ()
    for number, line in enumerate(text.split("\n"), 1):
        key: Key = ()
        if header := _HEADER.match(line):
            parts = _parts(header[2])
            if header[1] == "[[":
                latest[parts] = latest.get(parts, -1) + 1
            index = (latest[parts[:1]],) if parts[:1] in latest else ()
            key = table = (*parts[:1], *index, *parts[1:])
        elif assignment := _ASSIGNMENT.match(line):
            key = (*table, *_parts(assignment[1]))
        for length in range(1, len(key) + 1):
            lines.setdefault(key[:length], number)
    return lines


def _against_schema(settings: Settings) -> Iterator[Diagnostic]:
    from importlib.resources import files

    from jsonschema import Draft202012Validator

    schema = json.loads(files("ftx.schemas").joinpath("ftx-toml.schema.json").read_text("utf-8"))
    for problem in Draft202012Validator(schema).iter_errors(settings.table):
        key, rule = tuple(problem.absolute_path), problem.schema
        name = ".".join(part for part in key if isinstance(part, str))
        if problem.validator == "additionalProperties":
            known = list(rule["properties"])
            for extra in (each for each in problem.instance if each not in known):
                message = f"there is no key {extra}" + (f" in [{name}]" if name else "")
                fix = did_you_mean(extra, known) or "the keys here are " + ", ".join(known)
                if not key and extra in schema["properties"]["defaults"]["properties"]:
                    fix = "put it under [defaults]"
                yield error("settings", message, settings.at(*key, extra), fix)
            continue
        message = f"{name}: {problem.message}"
        if problem.validator == "type" and isinstance(kind := problem.validator_value, str):
            message = f"{name} must be {_TYPES.get(kind, f'a {kind}')}, not {problem.instance!r}"
        yield error("settings", message, settings.at(*key), rule.get("description"))


def _contradictions(settings: Settings) -> Iterator[Diagnostic]:
    owners: list[tuple[Key, Table]] = [((), settings.table)]
    owners += [(("model", i), each) for i, each in enumerate(settings.table.get("model", ()))]
    for key, owner in owners:
        seen: dict[str, str] = {}
        for level, codes in owner.get("rules", {}).items():
            for code in codes:
                if seen.setdefault(code, level) != level:
                    message = f"{code} is listed under both {seen[code]} and {level}"
                    yield error("settings", message, settings.at(*key, "rules", level), "keep one")


def starter(names: Sequence[str]) -> str:
    """A commented file that changes nothing until it is edited."""
    tables = "".join(f"#\n# [[model]]\n# files = [{json.dumps(name)}]\n" for name in names)
    return f"""\
# Settings for `ftx ci`. Every key is optional; the values shown are defaults or examples.

# exclude = ["drafts", "*.old.xml"]

[defaults]
# cutoff = 1e-12        # default: the model's own, else this
# tolerance = 0.05      # of the conventional value against the exact one
# significant = 0.01    # judge totals, and only the sequences above this share of one
# mission-time = 8760   # hours
# average = false       # true: means over the mission, for periodic tests
# time-limit = 300      # seconds for each model
# memory-limit = "4G"

[rules]
# ignore = ["below-cutoff"]
# error = ["verdict-over", "not-quantified"]

# Files that must keep the same meaning:
# [[equivalent]]
# a = "plant.xml"
# b = "export/plant.dft"

# Models are found without being listed. A table joins files into one model, or gives it
# settings of its own: any key of [defaults], tops = ["TOP"], or limits = {{ TOP = 1e-4 }}.
# A plant can have totals = {{ CDF = "CD*" }}, and a limit on how far one may rise:
# increase-limits = {{ CDF = {{ absolute = 1e-6, relative = 0.1 }} }}.
# A table of flag sets is one of its files. It can also have rule-files = ["recovery.txt"],
# delete-terms = ["EXCLUSIONS"] and change-sets = ["OUTAGE"].
{tables}"""
