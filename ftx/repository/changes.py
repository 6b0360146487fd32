"""Differences between two models, in words for a reviewer."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ftx.analysis.sameness.changes import ChangedFact as Fact
from ftx.analysis.sameness.changes import contrasted
from ftx.core.wording import listed
from ftx.repository.results import Change
from ftx.repository.snapshot import places, top_key

if TYPE_CHECKING:
    from ftx.analysis.diff.results import Difference, GateDifference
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


def described(found: Difference, new: Model) -> tuple[list[Change], dict[str, float]]:
    """The changes, placed in the second model, and the value of each top in the first."""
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
    before = {}
    for top in (top for top in found.results if not top.only_in):
        key = top_key(top.name_b or top.name, top.kind, top.initiator, top.alignment)
        old, now = top.values
        if old is not None:
            before[key] = old
        if top.counterexample is not None:
            events = listed(top.counterexample, 10) or "no event"
            outcome = "no longer occurs" if top.true_in == "a" else "now occurs"
            houses = ", ".join(f"{x}={shown(y)}" for x, y in (top.setting or {}).items())
            message = f"{key} {outcome} with {events} true{houses and f', when {houses}'}"
            changes.append(Change("logic", message, *at(top.name)))
        if top.relative_change:
            changes.append(Change("result", f"{key} went {moved(old, now)}", *at(top.name)))
        elif top.equivalent is not True:
            state = "keeps its value" if top.relative_change == 0 else "was not quantified in both"
            changes.append(Change("result", f"{key} {state}", *at(top.name)))
    return changes, before


def _gate(gate: GateDifference) -> str:
    parts = []
    if gate.operator_a != gate.operator_b:
        parts.append(f"changed from {gate.operator_a} to {gate.operator_b}")
    parts += [f"lost {listed(gate.only_a)}"] if gate.only_a else []
    parts += [f"gained {listed(gate.only_b)}"] if gate.only_b else []
    return f"gate {gate.name_b or gate.name} {' and '.join(parts) or 'changed'}"
