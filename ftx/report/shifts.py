"""The change in totals, in the words that `diff` and `ci` share."""

from collections.abc import Iterable, Iterator

from ftx.analysis.shifts import NO_CHANGE, Interval, Shift, middle
from ftx.core.codes import UNSUPPORTED_SUBSTITUTION
from ftx.core.diagnostics import Diagnostic
from ftx.report.text import number, percent

_KINDS = {
    "all": "all sequences",
    "consequence-group": "consequence group",
    "consequence": "consequence",
    "event-tree-group": "group of event trees",
    "initiator-group": "initiator group",
    "initiator": "initiator",
}
_CLOSE = 0.01
"""Bounds that are within this share of each other are shown by their middle."""


def kind_text(kind: str, role: str | None) -> str:
    """What a total adds up, in the words of the model's own tool."""
    return role.replace("-", " ") if role else _KINDS.get(kind, kind)


def importance(kind: str, role: str | None, shift: Shift) -> tuple[bool, bool, int, float]:
    """Sorts the user's own totals first, then wide kinds before narrow, then large changes."""
    place = list(_KINDS).index("consequence-group" if role or kind not in _KINDS else kind)
    return role != "total", shift.absolute == NO_CHANGE, place, -shift.size


def qualifications(diagnostics: Iterable[Diagnostic]) -> Iterator[str]:
    """What must be said beside the totals, and not only in a warning."""
    codes = {each.code for each in diagnostics}
    if codes & {"rule-not-applied", UNSUPPORTED_SUBSTITUTION}:
        yield "values leave out a rule that ftx cannot apply, so the tool's own may differ"
    if codes & {"inferred-flag-set", "inferred-flag-sets"}:
        yield "values may rest on flag sets that no file defines, inferred from stored cut sets"


def bounded_text(value: Interval | None, missing: str = "not computed") -> str:
    """A value, the middle of close bounds, or wider bounds."""
    if value is None:
        return missing
    low, high = value
    if low == high:
        return number(low)
    return f"≈{middle(value):.3e}" if high <= low * (1 + _CLOSE) else f"{low:.2e} to {high:.2e}"


def change_cells(shift: Shift) -> list[str]:
    """The absolute and the relative change. Bounds that allow no change show no direction."""
    if shift.absolute is None or shift.absolute == NO_CHANGE:
        return ["0" if shift.absolute else "unknown", ""]
    low, high = shift.absolute
    absolute = f"{middle(shift.absolute):+.3e}"
    if low != high:
        absolute = f"≈{middle(shift.absolute):+.2e}"
        if high - low > _CLOSE * shift.size:
            absolute = f"{low:+.2e} to {high:+.2e}"
    return [absolute, _relative_text(shift)]


def _relative_text(shift: Shift) -> str:
    if shift.relative is None:
        return ""
    low, high = shift.relative
    if shift.moved and high - low <= _CLOSE * abs(low):
        return "≈" * (percent(low) != percent(high)) + percent(middle(shift.relative))
    return " to ".join(dict.fromkeys(map(percent, shift.relative)))
