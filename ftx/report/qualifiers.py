"""What must be said beside a number: what it is the value of, and what it leaves out."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol

from ftx.core.diagnostics import Assumption
from ftx.core.wording import listed
from ftx.model.conventions import CONVENTIONS, PLAIN
from ftx.report.text import styled

_EACH_KIND = 3
AFTER_RULES = "Values are after the model's rules; `Logic alone` is without them."
NEGATIONS = "The logic has negations; cut sets list failures only, as with delete-term."


class Qualified(Protocol):
    """A result or a total."""

    @property
    def unapplied_rules(self) -> tuple[str, ...] | None: ...
    @property
    def inferred_flag_sets(self) -> tuple[str, ...] | None: ...


def marks(found: Qualified) -> str:
    """The signs that tie a row of a table to its `footnotes`."""
    return "!" * bool(found.unapplied_rules) + "?" * bool(found.inferred_flag_sets)


def marked(name: str, found: Qualified) -> str:
    """A name with those signs."""
    return f"{name} {marks(found)}".rstrip()


def footnotes(results: Iterable[Qualified], signs: bool = True) -> Iterator[str]:
    """The sentences that qualify some results."""
    rules: dict[str, None] = {}
    flag_sets: dict[str, None] = {}
    for each in results:
        rules.update(dict.fromkeys(each.unapplied_rules or ()))
        flag_sets.update(dict.fromkeys(each.inferred_flag_sets or ()))
    for rule in rules:
        text = f"Leaves out {rule}, which ftx cannot apply: the tool's own value may differ."
        yield styled("! " * signs + text, "warn")
    if flag_sets:
        names = listed(list(flag_sets))
        text = f"Rests on flag sets that no file defines, inferred from stored cut sets: {names}."
        yield styled("? " * signs + text, "warn")


def assumption_lines(assumptions: Sequence[Assumption] | None, gap: bool = True) -> Iterator[str]:
    """What the numbers rest on, the first few of each kind."""
    if assumptions and gap:
        yield ""
    seen: Counter[str] = Counter()
    for code, message in assumptions or ():
        seen[code] += 1
        if seen[code] <= _EACH_KIND:
            yield message
    if more := sum(max(0, count - _EACH_KIND) for count in seen.values()):
        yield styled(f"And {more:,} more of those kinds; --json lists all.", "dim")


def convention_text(name: str, coherent: bool = False) -> str:
    """How negation was treated in the cut sets. Empty where there is nothing to say."""
    if name == PLAIN.name:
        return "" if coherent else NEGATIONS
    return f"Cut sets follow {CONVENTIONS[name].title}'s convention (--convention {name})."
