"""Which facts differ."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import NamedTuple

from ftx.analysis.sameness.facts import PRESENT, Facts
from ftx.analysis.sameness.laws import NUMBER

Value = float | bool | str | None

_NOISE = 1e-12
_WHOLE_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?")
_NUMERICAL = ("law", "instructions", "process-flag", "change-set", "mission")
_UNSTATED = {"law": "a constant", "correlation": "independent"}


class ChangedFact(NamedTuple):
    """A datum that differs. None means that a model does not give it."""

    kind: str
    name: str
    a: Value
    b: Value


def alike(a: Value, b: Value) -> bool:
    """Equality, but for the last digits of a number."""
    if isinstance(a, int | float) and isinstance(b, int | float):
        return math.isclose(a, b, rel_tol=_NOISE)
    return a == b


def same_shape(a: str, b: str) -> bool:
    """Whether two laws differ in nothing but their numbers."""
    return NUMBER.split(a) == NUMBER.split(b)


def same_law(a: str, b: str) -> bool:
    """Whether two laws are one, but for the last digits of their numbers."""
    pairs = zip(NUMBER.findall(a), NUMBER.findall(b), strict=False)
    return a == b or (same_shape(a, b) and all(alike(float(x), float(y)) for x, y in pairs))


def contrasted(a: str, b: str, most: int = 160) -> tuple[str, str]:
    """Two texts for a reader. Of long ones, only the words that differ and a few around them."""
    if max(len(a), len(b)) <= most:
        return a, b
    from difflib import SequenceMatcher

    words = a.split(), b.split()
    groups = list(SequenceMatcher(None, *words).get_grouped_opcodes(4))

    def excerpt(own: list[str], at: int) -> str:
        spans = [(group[0][at], group[-1][at + 1]) for group in groups] or [(0, len(own))]
        text = " … ".join(" ".join(own[int(i) : int(j)]) for i, j in spans)
        cut = len(text) > most or spans[-1][1] != len(own)
        return "… " * (spans[0][0] != 0) + text[:most] + " …" * cut

    return excerpt(words[0], 1), excerpt(words[1], 3)


def changed_facts(a: Facts, b: Facts) -> list[ChangedFact]:
    """Each fact that is not the same in both. Rules are lined up, so a new one is one change."""
    found: list[ChangedFact] = []
    for kind in a | b:
        old, new = a.get(kind, {}), b.get(kind, {})
        if kind == "rule":
            found += _changed_rules(old, new)
            continue
        for name in old | new:
            x, y = old.get(name), new.get(name)
            if x == y or (x and y and kind in _NUMERICAL and same_law(f"({x})", f"({y})")):
                continue
            if PRESENT in (x, y):
                found.append(ChangedFact(kind, name, x is not None, y is not None))
            else:
                found.append(ChangedFact(kind, name, _value(kind, name, x), _value(kind, name, y)))
    return found


def _value(kind: str, name: str, text: str | None) -> Value:
    if text is None:
        return _UNSTATED.get(kind)
    if kind in ("flag", "change-set") and text in ("true", "false"):
        return text == "true"
    is_number = kind in _NUMERICAL and _WHOLE_NUMBER.fullmatch(text) and not name.endswith(", top")
    return float(text) if is_number else text


def _changed_rules(a: Mapping[str, str], b: Mapping[str, str]) -> Iterator[ChangedFact]:
    """A rule is named by its number in the second model, or in the first if it is gone."""
    old, new = list(a.values()), list(b.values())
    if old == new:
        return
    from difflib import SequenceMatcher

    for tag, i, i_end, j, j_end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        for x, y in () if tag == "equal" else zip_longest(range(i, i_end), range(j, j_end)):
            before, after = None if x is None else old[x], None if y is None else new[y]
            yield ChangedFact("rule", str(1 + (x if y is None else y)), before, after)
