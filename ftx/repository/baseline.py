"""The committed record of each model's exact values, data and logic."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from types import MappingProxyType
from typing import Any

from ftx.analysis.sameness.changes import ChangedFact as Fact
from ftx.analysis.sameness.changes import changed_facts, same_shape
from ftx.analysis.shifts import Interval, Shift, difference, shift
from ftx.core.diagnostics import Diagnostic, Location, error, note, warning
from ftx.core.errors import ModelError
from ftx.core.wording import listed
from ftx.formats.source import Source
from ftx.repository.changes import became, moved, shifted, shown, worded
from ftx.repository.figures import (
    ROUNDING,
    Figure,
    as_interval,
    exact_value,
    is_frequency,
    known,
    owner,
)
from ftx.repository.first_version import as_recorded
from ftx.repository.results import Change

Entry = dict[str, Any]
"""The sections of one model. An entry of version 1 has no "facts"."""

ACCEPT = "if this is intended, run `ftx ci --update-baseline` and commit the baseline"
_CORRECTED = "if the model is unchanged, the ftx that wrote the baseline misread it, as with units"
_RENEW = "run `ftx ci --update-baseline` and commit the baseline"
OUTDATED = note(
    "baseline-version-1",
    "the baseline has version 1, so laws, distributions, totals, rules and flags are not guarded, "
    "and cut sets are judged by the plain convention",
    fix=_RENEW,
)

_FORMAT, _VERSION = "ftx-baseline", 2
_NUMBER = (float, int, type(None))
_SECTIONS = {"tops": _NUMBER, "events": (*_NUMBER, bool), "gates": (str,), "sequences": (str,)}
_LATER = ("logic", "facts", "cutoff")
_UNSEEN = ("total", "change-set", "correlation", "instructions", "process-flag", "convention")
"""Kinds of fact that the exact values of tops do not show, so that no tolerance covers them."""
_NOISE = {"tops": ROUNDING, "events": 1e-12}
_MOST_ERRORS = 20


def load(root: Path, name: str) -> dict[str, Entry] | None:
    """The entries by model, or None without a file. Raises `ModelError` if it is damaged."""
    if not (root / name).exists():
        return None

    def refusal(cause: str, line: int | None = None, fix: str | None = None) -> ModelError:
        fix = fix or "restore it, or delete it and run `ftx ci --update-baseline`"
        return ModelError(error("baseline-unreadable", cause, Location(name, line), fix))

    try:
        document = json.loads(Source.open(root / name).text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as problem:
        cause = f"the baseline is damaged: {getattr(problem, 'msg', problem)}"
        raise refusal(cause, getattr(problem, "lineno", None)) from None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise refusal("this is not a baseline of ftx")
    if document.get("version") not in (1, _VERSION):
        raise refusal(f"the baseline has version {document.get('version')}", fix="upgrade ftx")
    models = document.get("models")
    if not isinstance(models, dict):
        raise refusal("the baseline lists no models")
    for model, entry in models.items():
        for section, types in _SECTIONS.items():
            part = entry.get(section) if isinstance(entry, dict) else None
            if not isinstance(part, dict) or any(type(x) not in types for x in part.values()):
                raise refusal(f"the {section} of {model} are damaged")
        if any(section in entry for section in _LATER) and not _whole(entry):
            raise refusal(f"the facts of {model} are damaged")
        totals = entry.get("totals", {})
        if not isinstance(totals, dict) or not all(map(_is_total, totals.values())):
            raise refusal(f"the totals of {model} are damaged")
        rated = entry.get("frequencies", [])
        if not isinstance(rated, list) or any(type(x) is not str for x in rated):
            raise refusal(f"the frequencies of {model} are damaged")
    return models


def is_outdated(root: Path, name: str) -> bool:
    """Whether there is a baseline of version 1. Only its start is read."""
    with suppress(OSError, ValueError), (root / name).open("rb") as file:
        return bool(re.search(rb'"version"\s*:\s*1\s*,', file.read(200).replace(b"\0", b"")))
    return False


def _whole(entry: Entry) -> bool:
    facts = entry.get("facts")
    if not isinstance(facts, dict) or type(entry.get("cutoff")) not in _NUMBER:
        return False
    parts = (entry.get("logic"), *facts.values())
    return all(isinstance(x, dict) and all(type(y) is str for y in x.values()) for x in parts)


def _is_total(value: Any) -> bool:
    ends = value if isinstance(value, list) else [value, value]
    numbers = len(ends) == 2 and all(type(x) in (int, float) for x in ends)
    return value is None or (numbers and 0 <= ends[0] <= ends[1] < math.inf)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"{key} is listed twice")
        found[key] = value
    return found


def entry(snapshot: Entry, tops: Mapping[str, Figure], totals: Mapping[str, Figure]) -> Entry:
    """What would be recorded of a model. A total that is not exact has its bounds."""
    return {
        **snapshot,
        "tops": {key: exact_value(top) for key, top in tops.items()},
        "totals": {key: known(total) for key, total in totals.items()},
        "frequencies": {owner(x) for x in (*tops.values(), *totals.values()) if is_frequency(x)},
    }


def render(models: Mapping[str, Entry]) -> str:
    """The text of the file: sorted, with a line for each fact."""
    ordered = {name: _ordered(models[name]) for name in sorted(models)}
    return json.dumps({"format": _FORMAT, "version": _VERSION, "models": ordered}, indent=2) + "\n"


def _ordered(entry: Entry) -> Entry:
    found: Entry = {section: dict(sorted(entry[section].items())) for section in _SECTIONS}
    if entry.get("totals"):
        found = {"totals": dict(sorted(entry["totals"].items())), **found}
    if entry.get("frequencies"):
        found["frequencies"] = sorted(entry["frequencies"])
    if "facts" in entry:
        found["logic"] = dict(sorted(entry["logic"].items()))
        found["facts"] = {
            kind: stated if kind == "rule" else dict(sorted(stated.items()))
            for kind, stated in sorted(entry["facts"].items())
        }
        found |= {} if entry.get("cutoff") is None else {"cutoff": entry["cutoff"]}
    return found


def updated(old: Entry | None, new: Entry) -> Entry:
    """The entry to write. A top keeps its value if only rounding moved it, or it has none now."""
    had = old["tops"] if old else {}
    tops = {key: x if x is None else float(f"{x:.14g}") for key, x in new["tops"].items()}
    kept = {k: had[k] for k, x in tops.items() if k in had and _same("tops", had[k], x)}
    totals = {
        key: _written(value, (old or {}).get("totals", {}).get(key))
        for key, value in new["totals"].items()
    }
    stopped = (key for key, x in kept.items() if x is not None and tops[key] is None)
    owners = {x for key in stopped for x in (key, key.partition("/")[0])}
    rated = {*new["frequencies"], *owners.intersection((old or {}).get("frequencies", ()))}
    return {**new, "tops": tops | kept, "totals": totals, "frequencies": rated}


def _written(total: Interval | None, old: Any) -> Any:
    if total is None:
        return None
    before = as_interval(old)
    if before and all(_same("tops", x, y) for x, y in zip(before, total, strict=True)):
        return old
    low, high = (float(f"{x:.14g}") for x in total)
    return low if low == high else [low, high]


def _totals(old: Entry, new: Entry) -> dict[str, Shift]:
    """Those of both. The settings can add a total, and the facts tell of the model's own."""
    pairs = (
        (key, as_interval(x), new["totals"].get(key)) for key, x in old.get("totals", {}).items()
    )
    return {
        key: shift(a, b, difference(a, b, ROUNDING)) for key, a, b in pairs if key in new["totals"]
    }


def _same(section: str, old: Any, new: Any) -> bool:
    if section == "tops" and new is None:  # the run was stopped, which is reported as such
        return True
    if all(type(x) in (int, float) for x in (old, new)):
        return math.isclose(old, new, rel_tol=_NOISE[section])
    return bool(old == new and type(old) is type(new))


def _differences(section: str, old: Entry, new: Entry) -> Iterator[tuple[str, str]]:
    """Each name that differs, with what happened to it."""
    a, b = old[section], new[section]
    for name in sorted(b):
        if name not in a:
            yield name, f"is new ({shown(b[name], 6)})"
        elif not _same(section, a[name], b[name]):
            if section == "tops":
                yield name, f"went {moved(a[name], b[name])}"
            else:
                yield name, f"changed from {shown(a[name])} to {shown(b[name])}"
    yield from ((name, f"is gone (was {shown(a[name], 6)})") for name in sorted(a) if name not in b)


def compare(
    old: Entry,
    new: Entry,
    places: Mapping[str, Any],
    tolerance: float | None = None,
    unlike: Mapping[str, bool] = MappingProxyType({}),
) -> tuple[list[Change], list[Diagnostic]]:
    """What differs from the baseline.

    With a `tolerance`, what the values of the tops can show is an error only if one moves more.
    The `unlike` values have become frequencies, or ceased to be, and are not set against the old.
    """

    def at(name: str) -> tuple[str | None, int | None]:
        # A common-cause event stands with its group, and a sequence is keyed with its initiator.
        bare = name.partition(" in ")[0].removesuffix(" (frequency)")
        names = (name, bare, bare.partition("[")[0], bare.partition("/")[2])
        file, line = next((places[x] for x in names if places.get(x)), (None, None))
        return file, line

    found = list(_remarks(old, new))
    totals = {key: moved for key, moved in _totals(old, new).items() if key not in unlike}
    if "facts" not in old:
        new = as_recorded(old, new)
    causes = [Change("logic", f"gate {x} {y}", *at(x)) for x, y in _differences("gates", old, new)]
    if causes and _same_logic(old, new):
        message = f"gates were renamed or rearranged, and mean the same: {causes[0].message}"
        found.append(note("baseline-reworded", message, fix=_RENEW))
        causes = []
    data = dict(_differences("events", old, new))
    facts = [
        fact
        for fact in changed_facts(old.get("facts", {}), new.get("facts", {}))
        if not _follows(fact, data, old, new)
    ]
    for fact in facts:
        place = at(f"rule {fact.name}" if fact.kind == "rule" else fact.name)
        causes.append(Change("data", worded(fact), *place))
    if not causes:  # a changed gate or flag changes every sequence above it
        causes = [
            Change("logic", f"the logic of {noun} {x} changed", *at(x))
            for section, noun in (("sequences", "sequence"), ("logic", "gate"))
            if section in old
            for x, _ in _differences(section, old, new)
            if x in old[section] and x in new[section]
        ]
    causes[:0] = [Change("data", f"event {x} {y}", *at(x)) for x, y in data.items()]
    causes.sort(key=lambda change: " changed" not in change.message)
    tops = dict(_largest_first(old, new))
    tops |= {key: became(now) for key, now in unlike.items() if key in new["tops"]}
    results = [Change("result", f"{x} {y}", *at(x)) for x, y in tops.items()]
    order = sorted(totals, key=lambda key: (not key.startswith("total:"), -totals[key].size))
    sums = [
        Change("result", f"{name} {shifted(totals[key])}", *at(name))
        for key in order
        if totals[key].moved and (name := key.partition(":")[2])
    ]
    unseen = any(f.kind in _UNSEEN or (f.kind == "law" and f.name not in data) for f in facts)
    unseen |= bool(unlike)
    effect = listed([change.message for change in sums[:1] + results], 3)
    if None in new["tops"].values():
        effect = effect or "not every top has an exact value to compare"
    elif new["tops"]:
        kept = [f"{key} stays {shown(value, 6)}" for key, value in new["tops"].items()]
        effect = effect or listed(kept, 3)
    fix = ACCEPT if "facts" in old else f"{_CORRECTED}; {ACCEPT}"
    tolerated = tolerance is not None and not unseen and _within(old, new, totals, tolerance)
    report = warning if tolerated else error
    results = results if causes or results else sums
    for change in (causes or results)[:_MOST_ERRORS]:
        message = f"{change.message}; {effect}" if causes and effect else change.message
        where = Location(change.file, change.line) if change.file else None
        found.append(report("baseline-mismatch", message, where, fix))
    if (more := len(causes or results) - _MOST_ERRORS) > 0:
        found.append(report("baseline-mismatch", f"{more:,} more differences from the baseline"))
    remarks = [Change("model", d.message) for d in found if d.severity == "note"]
    return remarks + causes + results, found


def _largest_first(old: Entry, new: Entry) -> list[tuple[str, str]]:
    """The tops that differ. Sequences go before the fault trees that they use."""

    def size(key: str) -> float:
        return float(abs((new["tops"].get(key) or 0) - (old["tops"].get(key) or 0)))

    found = _differences("tops", old, new)
    return sorted(found, key=lambda each: (each[0] not in new["sequences"], -size(each[0])))


def _remarks(old: Entry, new: Entry) -> Iterator[Diagnostic]:
    if "facts" in old and old.get("cutoff") != new["cutoff"]:
        message = f"the model's cut-off changed from {shown(old.get('cutoff'))} to "
        yield note("changed-cutoff", message + shown(new["cutoff"]), fix=_RENEW)


def _same_logic(old: Entry, new: Entry) -> bool:
    """Whether the fingerprints, in which gates have no names, vouch for all the logic."""
    missions = (
        {x: y for x, y in e["gates"].items() if x.endswith(" (mission)")} for e in (old, new)
    )
    same = all(old.get(section) == new.get(section) for section in ("logic", "sequences"))
    return bool(old.get("logic")) and same and next(missions) == next(missions)


def _follows(fact: Fact, data: Mapping[str, str], old: Entry, new: Entry) -> bool:
    """Whether the change of an event's value already tells of this one."""
    if fact.kind not in ("law", "initiator") or fact.name not in data:
        return False
    both = fact.name in old["events"] and fact.name in new["events"]
    return not both or (fact.kind == "law" and same_shape(str(fact.a), str(fact.b)))


def _within(old: Entry, new: Entry, totals: Mapping[str, Shift], tolerance: float) -> bool:
    if any(x.moved and min(map(abs, x.relative or ())) > tolerance for x in totals.values()):
        return False
    a, b = old["tops"], new["tops"]
    if not a or a.keys() != b.keys() or None in (*a.values(), *b.values()):
        return False
    return all(abs(b[key] - a[key]) <= max(tolerance, _NOISE["tops"]) * a[key] for key in a)
