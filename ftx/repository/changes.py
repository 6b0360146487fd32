"""Differences between two models, in words for a reviewer."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ftx.analysis.sameness.changes import ChangedFact as Fact
from ftx.analysis.sameness.changes import contrasted
from ftx.analysis.shifts import NO_CHANGE, Interval, Shift, middle
from ftx.core.wording import listed
from ftx.repository.figures import total_key
from ftx.repository.results import Change
from ftx.repository.snapshot import places, top_key

if TYPE_CHECKING:
    from ftx.analysis.diff.results import Comparison, Difference, GateDifference
    from ftx.model.model import Model

_PRESENT = ("substitution", "delete-term")
_OWN_NAMES = (*_PRESENT, "rule", "total", "flag", "flag-set", "change-set", "setting")
"""Kinds of change whose name is that of the thing itself, and not of what has it."""


def shown(value: object, digits: int = 14) -> str:
    """A datum as text."""
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return (
        "no value" if value is None else str(value).lower() if type(value) is bool else str(value)
    )


def moved(old: float | None, new: float | None) -> str:
    """Two values of a top, with enough digits to tell them apart."""
    digits = next((n for n in (6, 9) if shown(old, n) != shown(new, n)), 12)
    share = f" ({100 * (new - old) / old:+.3g}%)" if old and new is not None else ""
    return f"from {shown(old, digits)} to {shown(new, digits)}{share}"


def shifted(shift: Shift) -> str:
    """What happened to a value that may have changed."""
    if shift.absolute == NO_CHANGE:
        return "keeps its value"
    if not (shift.before and shift.after and shift.relative):
        return "was not quantified in both"
    if shift.before[0] == shift.before[1] and shift.after[0] == shift.after[1]:
        return f"went {moved(shift.before[0], shift.after[0])}"
    if not shift.moved:
        return (
            f"is {_about(shift.after)}, and its bounds show no change from {_about(shift.before)}"
        )
    shares = " to ".join(dict.fromkeys(f"{100 * x:+.3g}%" for x in shift.relative))
    return f"went from {_about(shift.before)} to {_about(shift.after)} ({shares})"


def _about(value: Interval) -> str:
    low, high = (shown(x, 4) for x in value)
    return (
        f"about {shown(middle(value), 4)}" if value[1] <= 1.001 * value[0] else f"[{low}, {high}]"
    )


def became(frequency: bool) -> str:
    """What happened to a value that cannot be set against its earlier one."""
    old, new = ("probability", "frequency") if frequency else ("frequency", "probability")
    return f"was a {old} and is now a {new}"


def of_results(
    answer: Mapping[str, Any], shifts: Mapping[str, Shift], unlike: Mapping[str, bool]
) -> list[Change]:
    """A change for each top that a comparison did not show to be the same, the largest first."""
    places = answer.get("differing", {})
    found = {key: shifts.get(key, Shift()) for key in places}
    order = sorted(found, key=lambda key: (not found[key].moved, "/" not in key, -found[key].size))
    words = {key: became(unlike[key]) if key in unlike else shifted(found[key]) for key in order}
    return [Change("result", f"{key} {words[key]}", *places[key]) for key in order]


def worded(change: Fact) -> str:
    """A changed datum or fact as a sentence."""
    kind, name, a, b = change.kind.replace("-", " "), *change[1:]
    old, new = contrasted(shown(a), shown(b))
    if change.kind in _OWN_NAMES:
        if a is None or b is None or (change.kind in _PRESENT and isinstance(a, bool)):
            gone, text = b in (None, False) and a is not None, old if b is None else new
            detail = "" if change.kind in (*_PRESENT, "flag-set") else f" ({text})"
            return f"{kind} {name} was {'removed' if gone else 'added'}{detail}"
        return f"{kind} {name} changed from {old} to {new}"
    if change.kind == "initiator" and isinstance(a, bool):
        return f"{name} is {'now' if b else 'no longer'} an initiator"
    return f"{kind} of {name} changed from {old} to {new}"


def described(found: Difference, new: Model) -> list[Change]:
    """The changes of logic and data, placed in the second model."""
    where = places(new)
    names = {match.a: match.b for match in found.renamed}

    def at(name: str) -> tuple[str | None, int | None]:
        return where.get(names.get(name, name)) or (None, None)

    changes = [Change("logic", _gate(gate), *at(gate.name)) for gate in found.gates]
    for each in found.changes:
        place = at(f"rule {each.name}" if each.kind == "rule" else each.name)
        changes.append(Change("data", worded(each), *place))
    for kind, name, side in found.unmatched:
        message = f"{kind} {name} was {'removed' if side == 'a' else 'added'}"
        changes.append(Change("logic", message, *at(name)))
    if names:
        changes.append(Change("logic", "renamed: " + listed([f"{a} to {names[a]}" for a in names])))
    for top in found.results:
        if top.counterexample is not None:
            events = listed(top.counterexample, 10) or "no event"
            outcome = "no longer occurs" if top.true_in == "a" else "now occurs"
            houses = ", ".join(f"{x}={shown(y)}" for x, y in (top.setting or {}).items())
            key = _key(top, top.name_b)
            message = f"{key} {outcome} with {events} true{houses and f', when {houses}'}"
            changes.append(Change("logic", message, *at(top.name)))
    return changes


def compared(found: Difference, new: Model) -> dict[str, Any]:
    """By their new keys: the results that are the `same`, and the places of the `differing` tops.

    `compared` has both values of a top, `was_frequency` what its old value is, and `renamed` the
    new key for an old one.
    """
    where, starts = places(new), {m.a: m.b for m in found.renamed if m.kind == "initiator"}
    tops = [top for top in found.results if top.kind != "total" and not top.only_in]
    shared = [*tops, *(total for total in found.totals or () if not total.only_in)]

    def key(top: Comparison) -> str:
        initiator = starts.get(top.initiator or "", top.initiator)
        return _key(replace(top, initiator=initiator), top.name_b)

    return {
        "same": [key(top) for top in shared if top.equivalent],
        "differing": {
            key(top): where.get(top.name_b or top.name) or () for top in tops if not top.equivalent
        },
        "compared": {key(top): top.values for top in tops if None not in top.values},
        "was_frequency": {
            key(top): top.frequency_a is not None for top in tops if None not in top.values
        },
        "renamed": {_key(top): key(top) for top in shared if _key(top) != key(top)},
    }


def _key(top: Comparison, name: str | None = None) -> str:
    if top.kind in ("gate", "sequence"):
        return top_key(name or top.name, top.kind, top.initiator, top.alignment)
    return total_key(name or top.name, top.kind, top.role, top.alignment)


def _gate(gate: GateDifference) -> str:
    parts = []
    if gate.operator_a != gate.operator_b:
        parts.append(f"changed from {gate.operator_a} to {gate.operator_b}")
    parts += [f"lost {listed(gate.only_a)}"] if gate.only_a else []
    parts += [f"gained {listed(gate.only_b)}"] if gate.only_b else []
    return f"gate {gate.name_b or gate.name} {' and '.join(parts) or 'changed'}"
