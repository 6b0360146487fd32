"""A model's tops and totals as a worker gives them, and how far each has moved."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from ftx.analysis.shifts import NO_CHANGE, Interval, Shift, difference, shift
from ftx.analysis.values import AfterRules, ExactValue, Total
from ftx.repository.results import TopOutcome
from ftx.repository.snapshot import top_key

Figure = dict[str, Any]
"""The values of a top or a total, in plain JSON values."""
Shifts = dict[str, Shift]
"""By the key of each top and total."""

VALUES = ("exact", "probability", "frequency", "bounds", "frequency_bounds")
ROUNDING = 1e-9
"""Another variable order or another machine rounds differently."""


def figure(found: ExactValue | Total) -> Figure:
    """The values that count. Where those are after rules, `logic` has those without them."""
    fields = {key: getattr(found.after_rules or found, key) for key in VALUES}
    if found.after_rules:
        fields["logic"] = {key: getattr(found, key) for key in VALUES}
    if isinstance(found, Total):
        fields |= {"role": found.role, "summed": bool(found.overlap and not found.overlap.removed)}
    else:
        fields["initiator"] = found.initiator
    return fields | {key: getattr(found, key) for key in ("name", "kind", "alignment", "withheld")}


def total_key(name: str, kind: str, role: str | None, alignment: str | None) -> str:
    """What tells a total from all others, and from the tops."""
    return top_key(f"{'total' if role == 'total' else kind}:{name}", "total", None, alignment)


def key_of(found: Figure) -> str:
    """The key of a top or a total."""
    if is_total(found):
        return total_key(found["name"], found["kind"], found["role"], found["alignment"])
    return top_key(found["name"], found["kind"], found["initiator"], found["alignment"])


def is_total(found: Figure) -> bool:
    return found["kind"] not in ("gate", "sequence")


def title(found: Figure) -> str:
    """Its name in a message."""
    return top_key(found["name"], found["kind"], found.get("initiator"), found["alignment"])


def exact_value(found: Figure) -> float | None:
    """The exact frequency if there is one, else the exact probability."""
    value: float | None = found["probability" if found["frequency"] is None else "frequency"]
    return value if found["exact"] else None


def is_frequency(found: Figure) -> bool:
    """Whether its value is known to be one."""
    return found["frequency"] is not None or bool(found["frequency_bounds"])


def owner(found: Figure) -> str:
    """What its being a frequency depends on: the initiator of a sequence, or else itself."""
    return found["initiator"] if found["kind"] == "sequence" else key_of(found)


def unlike(figures: Mapping[str, Figure], was_frequency: Mapping[str, bool]) -> dict[str, bool]:
    """Those that were a probability and are a frequency (true), or the reverse (false)."""
    now = {key: is_frequency(each) for key, each in figures.items() if known(each)}
    return {key: x for key, x in now.items() if was_frequency.get(key, x) != x}


def bounds(found: Figure) -> Interval:
    """The least and the most that its value can be."""
    value = exact_value(found)
    low, high = found["frequency_bounds"] or found["bounds"] or (0, math.inf)
    return (low, high) if value is None else (value, value)


def known(found: Figure) -> Interval | None:
    """Those bounds, if there are any. A sum of sequences that may overlap is only the upper one."""
    low, high = bounds(found)
    return None if math.isinf(high) else (0.0 if found.get("summed") else low, high)


def as_interval(stored: Any) -> Interval | None:
    """A number or a pair of bounds, as JSON has them."""
    if stored is None:
        return None
    return (stored[0], stored[1]) if isinstance(stored, list | tuple) else (stored, stored)


def unmoved(figures: Mapping[str, Figure]) -> Shifts:
    """For a model that is known to be the same."""
    return {key: shift(known(x), known(x), NO_CHANGE) for key, x in figures.items()}


def since_base(figures: Mapping[str, Figure], answer: Mapping[str, Any]) -> Shifts:
    """From the answer of a comparison. What that proved to be the same has no change."""
    same = {*answer.get("same", ())}
    if answer.get("equivalent"):
        same |= figures.keys()
    found = {}
    for key, each in figures.items():
        before = as_interval(answer.get("before", {}).get(key))
        found[key] = shift(before, known(each), difference(before, known(each)))
    for key, (before, after) in answer.get("compared", {}).items():
        found[key] = shift(as_interval(before), as_interval(after))
    found |= unmoved({key: x for key, x in figures.items() if key in same})
    other = unlike(figures, answer.get("was_frequency", {}))
    return found | {key: Shift(None, known(figures[key])) for key in other}


def since_baseline(figures: Mapping[str, Figure], entry: Mapping[str, Any], same: bool) -> Shifts:
    """From a baseline's entry. If the model is the `same`, other bounds are no change."""
    found = {}
    for key, each in figures.items():
        stored = (
            entry.get("totals", {}) if is_total(each) else entry["tops"] if each["exact"] else {}
        )
        before, after = as_interval(stored.get(key)), known(each)
        found[key] = shift(before, after, difference(before, after, ROUNDING))
        if same and not found[key].moved and (before or not is_total(each)):
            found[key] = shift(before or after, after, NO_CHANGE)
    other = unlike(figures, recorded_as_frequency(figures, entry))
    return found | {key: Shift(None, known(figures[key])) for key in other}


def recorded_as_frequency(
    figures: Mapping[str, Figure], entry: Mapping[str, Any]
) -> dict[str, bool]:
    """For those that have a value in a baseline's entry. Version 1 does not tell."""
    values = entry["tops"] | entry.get("totals", {}) if "facts" in entry else {}
    rated = set(entry.get("frequencies", ()))
    return {key: owner(x) in rated for key, x in figures.items() if values.get(key) is not None}


def outcome(model: str, found: Figure, moved: Shift | None) -> TopOutcome:
    """A top or a total as a result. Only a total keeps a shift that says nothing but `before`."""

    def kept(values: Figure, keys: Iterable[str]) -> Figure:
        present = {key: values[key] for key in keys if key in values}
        return {key: tuple(x) if isinstance(x, list) else x for key, x in present.items()}

    after = AfterRules(**kept(found, AfterRules._fields)) if "logic" in found else None
    fields = kept(found | found.get("logic", {}), TopOutcome._fields)
    low, high = (moved and moved.before) or (None, None)
    if moved and not is_total(found) and moved.absolute in (None, NO_CHANGE):
        moved = None
    before = low if low == high else None
    return TopOutcome(model, before=before, after_rules=after, shift=moved, **fields)
